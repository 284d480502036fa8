"""A script: an xls or ods workbook comes in on stdin, and its rows go out as JSON Lines.

Calamine holds every cell of a sheet's range, so a few bytes can ask for gigabytes, and it aborts
when they are denied. Here that ends only this process.

Calamine gives an error cell as blank, and shows neither formulas nor hidden rows. A second pass
over the file finds those.
"""

import io
import json
import re
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import chain, islice, repeat
from xml.etree.ElementTree import Element, iterparse

TOO_MANY_CELLS = 3
TOO_LARGE = 4

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_OWN_COLUMN_TOTAL = re.compile(
    r"of:=(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|COUNTA?|COUNTIF|SUMIF|MAX|MIN)"
    r"\((?:\d+;)?\[\.\$?([A-Z])\$?\d+:\.\$?\1\$?\d+\]"
)
# LibreOffice may write a negative part: PT1000H0-1M59.999999999S.
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(\d{1,9})H0?(-?\d\d?)M(\d\d?(?:\.\d+)?)S")


@dataclass
class _Marks:
    """What calamine does not show of one sheet. Rows count from 1, and columns from 0."""

    errors: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    totals: set[int] = field(default_factory=set)


def main(memory: int, most_cells: int, most_bytes: int) -> int:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
    from sheet_cells import to_cell  # type: ignore[import-not-found]

    with suppress(ImportError, ValueError, OSError):  # no such limit, or a lower one is set
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    all_marks = _ods_marks(data) if data.startswith(b"PK") else _xls_marks(data)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.height * sheet.width > most_cells:
            return TOO_MANY_CELLS
        merges = [(a[0] + 1, b[0] + 1, a[1]) for a, b in sheet.merged_cell_ranges or ()]
        is_visible = about.visible == SheetVisibleEnum.Visible
        margin = [""] * (sheet.start or (0, 0))[1]
        marks = all_marks[about.name]
        facts = {"title": about.name, "is_visible": is_visible, "hidden": marks.hidden}
        print(json.dumps(facts | {"merges": merges}))
        rows = chain(sheet.iter_rows() if sheet.height else (), repeat([]))
        last = max([sheet.end[0] + 1 if sheet.end else 0, *marks.errors])
        for number, values in enumerate(islice(rows, last), 1):
            cells = _marked(margin + [to_cell(_as_in_xlsx(v)) for v in values], number, marks)
            if cells:
                most_bytes -= sys.stdout.write(json.dumps([number, cells]) + "\n")
            if most_bytes < 0:
                return TOO_LARGE
    return 0


def _marked(cells: list[object], number: int, marks: _Marks) -> list[object]:
    """Return the row with its error cells (such as #N/A) filled in, and no trailing blanks.

    A row that `marks` lists as a total is returned as the single cell "Total".
    """
    if number in marks.totals:
        return ["Total"]
    for index, text in marks.errors.get(number, {}).items():
        cells += [""] * (index + 1 - len(cells))
        cells[index] = text
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _xls_marks(data: bytes) -> dict[str, _Marks]:
    import xlrd

    marks: dict[str, _Marks] = defaultdict(_Marks)
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=sys.stderr
    )
    for sheet in book.sheets():
        found = marks[sheet.name]
        found.hidden = sorted(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
        for row in range(sheet.nrows):
            for index, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    text = xlrd.error_text_from_code.get(sheet.cell_value(row, index), "#N/A")
                    found.errors.setdefault(row + 1, {})[index] = text
    return marks


def _ods_marks(data: bytes) -> dict[str, _Marks]:
    marks: dict[str, _Marks] = defaultdict(_Marks)
    found, first = _Marks(), 1
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                rows = range(first, first + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                _mark_ods_rows(element, rows, found)
                first = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                marks[element.get(f"{_TABLE}name", "")], found, first = found, _Marks(), 1
    return marks


def _mark_ods_rows(row: Element, numbers: range, marks: _Marks) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible" and any(row.itertext()):
        marks.hidden += numbers
    first = 0
    for cell in row:
        indexes = range(first, first + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        total = _OWN_COLUMN_TOTAL.match(cell.get(f"{_TABLE}formula", ""))
        if total and ord(total[1]) - ord("A") == first:
            marks.totals.update(numbers)
        if cell.get(_CALC_TYPE) == "error":
            errors = dict.fromkeys(indexes, "".join(cell.itertext()).strip() or "#N/A")
            for number in numbers:
                marks.errors.setdefault(number, {}).update(errors)
        first = indexes.stop


def _as_in_xlsx(value: object) -> object:
    """Convert a value to the type that openpyxl gives for the same cell."""
    if isinstance(value, str) and (parts := _ISO_DURATION.fullmatch(value)):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return datetime.combine(value, datetime.min.time()) if type(value) is date else value


if __name__ == "__main__":
    try:
        sys.exit(main(*map(int, sys.argv[1:])))
    except MemoryError:
        sys.exit(TOO_LARGE)
