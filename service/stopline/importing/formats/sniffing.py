"""A file's format, told from its content, since a request's body has no file name."""

import re
from collections.abc import Set
from contextlib import AbstractContextManager
from dataclasses import replace

from stopline.importing.formats.archive import is_open_document
from stopline.importing.formats.delimited import read_delimited
from stopline.importing.formats.encoding import to_utf8
from stopline.importing.formats.json_records import looks_like_json, read_json
from stopline.importing.formats.sheets import (
    Sheet,
    SheetEntry,
    choose_sheet,
    describe_sheets,
    sheets_left_out,
)
from stopline.importing.formats.table import Progress, Source, Table, build_table
from stopline.importing.limits import check_file_size
from stopline.importing.options import ImportOptions
from stopline.importing.problems import bad_file, note_on_rows

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_UNREADABLE = {
    rb"\x1f\x8b": "compressed with gzip. Unpack it first",
    rb"%PDF": "a PDF document. Export the table as CSV",
    rb"(?i)--\S+\r\ncontent-disposition": "wrapped in a form. Send the file itself as the body, "
    "as curl --data-binary @FILE does",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def open_sheets(data: bytes) -> AbstractContextManager[list[Sheet]]:
    # The libraries are slow to load, and every command loads this package for its flags.
    if data.startswith(_OLD_OFFICE) or is_open_document(data):
        from stopline.importing.formats.other_workbooks import open_other

        return open_other(data, "xls" if data.startswith(_OLD_OFFICE) else "ods")
    from stopline.importing.formats.workbook import open_xlsx

    return open_xlsx(data)


def list_sheets(data: bytes) -> list[SheetEntry]:
    """List a workbook's sheets. Any other file has none."""
    check_file_size(len(data))
    if not is_workbook(data):
        return []
    with open_sheets(data) as sheets:
        return describe_sheets(sheets)


def read_table(data: bytes, options: ImportOptions, named: Set[str], progress: Progress) -> Table:
    """Parse a file of any format. `named` are the folded headings that the user gave roles."""
    check_file_size(len(data))
    if is_workbook(data):
        return _read_workbook(data, options, named, progress)
    for opening, what in _UNREADABLE.items():
        if re.match(opening, data):
            raise bad_file("format_not_supported", f"The file is {what}.")
    text, encoding = to_utf8(data, options.encoding)
    if looks_like_json(text):
        return read_json(text, encoding)
    return read_delimited(text, encoding, options, named, progress)


def _read_workbook(
    data: bytes, options: ImportOptions, named: Set[str], progress: Progress
) -> Table:
    with open_sheets(data) as sheets:
        entries = describe_sheets(sheets)
        sheet = choose_sheet(sheets, entries, options.sheet)
        source = Source(sheet.format, sheet=sheet.title)
        table = build_table(source, sheet.rows(), options.header_row, named, progress)
        notes = [*sheets_left_out(sheets, sheet), *table.notes]
        if hidden := sheet.hidden_rows():
            rows = [number for number, _ in table.rows if number in hidden]
            notes += note_on_rows("hidden_rows", "Hidden in the sheet, but read", rows)
    return replace(table, notes=notes, sheets=entries)
