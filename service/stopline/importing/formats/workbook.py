"""Excel workbooks (xlsx)."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string, get_column_letter

from stopline.errors import Refusal
from stopline.importing.formats.archive import check_archive, search_part
from stopline.importing.formats.sheet_cells import to_cell
from stopline.importing.formats.sheets import Merge, Sheet, unmerged
from stopline.importing.limits import MAX_CELLS, MAX_EVENTS, too_many
from stopline.importing.problems import bad_file
from stopline.importing.values.cells import Cell, Row

_ROWS_IN_A_SHEET = 1_048_576
_AGGREGATES = "SUM|SUBTOTAL|AVERAGE|MEDIAN|COUNTA?|COUNTIF|SUMIF|MAX|MIN"
_FORMULA_TO_LOOK_AT = re.compile(
    rf"(</f>|<f [^<>]*/>)(<v ?/>|<v>0?</v>)?</c>|>({_AGGREGATES})\(".encode()
)
_AGGREGATE = re.compile(rf"=({_AGGREGATES})\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\2\$?\d+")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d{1,7})"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


@contextmanager
def open_xlsx(data: bytes) -> Iterator[list[Sheet]]:
    try:
        check_archive(data)
        formulas = cache(partial(_open, data, computed=False))
        with closing(_open(data, computed=True)) as book:
            sheets: list[Any] = book.worksheets
            yield [
                Sheet(
                    "xlsx",
                    s.title,
                    s.sheet_state == "visible",
                    partial(_rows, data, s, formulas),
                    partial(_hidden_rows, data, s._worksheet_path),
                )
                for s in sheets
            ]
    except Refusal:
        raise
    except Exception as error:  # zipfile, zlib, expat and openpyxl share no narrower base
        raise bad_file(
            "workbook_unreadable",
            "The file is a zip archive, but not an xlsx workbook that can be read. Open it in a "
            "spreadsheet and save it as xlsx or CSV.",
        ) from error


def _open(data: bytes, *, computed: bool) -> openpyxl.Workbook:
    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=computed, keep_links=False
    )


def _rows(data: bytes, sheet: Any, formulas: Callable[[], openpyxl.Workbook]) -> Iterator[Row]:
    part = sheet._worksheet_path
    if any(search_part(data, part, _FORMULA_TO_LOOK_AT)):
        # A script that cannot calculate writes 0 for each formula, and asks to have it redone.
        zeros_are_stale = any(search_part(data, "xl/workbook.xml", _CALCULATE_ON_LOAD))
        pairs = zip(_lines(sheet, False), _lines(formulas()[sheet.title], True), strict=True)
        lines = (_with_formulas(*pair, zeros_are_stale) for pair in pairs)
    else:
        lines = (list(map(to_cell, line)) for line in _lines(sheet, True))
    rows = ((number, _trimmed(cells)) for number, cells in enumerate(lines, 1))
    merges = _merges(data, part)
    return unmerged(rows, merges) if merges else rows


def _lines(sheet: Any, values_only: bool) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some writers declare a range that leaves rows out
    cells_seen = 0
    for number, line in enumerate(sheet.iter_rows(values_only=values_only), 1):
        cells_seen += len(line)
        if cells_seen > MAX_CELLS:
            raise too_many(MAX_CELLS, "cells")
        if number > _ROWS_IN_A_SHEET:
            raise too_many(_ROWS_IN_A_SHEET, "rows")
        yield line


def _with_formulas(
    computed: tuple[Any, ...], written: tuple[Any, ...], zeros_are_stale: bool
) -> list[Cell]:
    """Show a formula that has no value as its text, so that it is refused where it matters."""
    cells = []
    for column, (cell, formula) in enumerate(zip(computed, written, strict=False), 1):
        value = to_cell(cell.value)
        if isinstance(formula, str) and formula.startswith("=") and formula != value:
            if (sums := _AGGREGATE.match(formula)) and sums[2] == get_column_letter(column):
                return ["Total"]
            is_missing = value == "" and cell.data_type != "str"
            if is_missing or (zeros_are_stale and value == "0"):
                value = formula
        cells.append(value)
    return cells


def _trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _hidden_rows(data: bytes, part: str) -> set[int]:
    return {int(found[1]) for found in search_part(data, part, _HIDDEN_ROW)}


def _merges(data: bytes, part: str) -> set[Merge]:
    found = islice(search_part(data, part, _MERGED), MAX_EVENTS)
    merges = ((int(m[2]), int(m[3]), column_index_from_string(m[1].decode()) - 1) for m in found)
    return {merge for merge in merges if merge[1] > merge[0]}
