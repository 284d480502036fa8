"""Small files for the import tests, and what they are read as."""

import io

import openpyxl
import pytest

from stopline.errors import InvalidInput
from stopline.importing import ImportOptions, read_events


def read(content, *, time_unit="h", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_events(data, ImportOptions(**options), time_unit=time_unit)


def refusal(content, **options):
    with pytest.raises(InvalidInput) as raised:
        read(content, **options)
    return raised.value


def values(reading, *fields):
    return [tuple(event.get(field) for field in fields) for event in reading.events]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
