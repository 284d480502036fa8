"""A user's own boundary table, from a CSV file or a workbook as people save it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice, takewhile

from stopline.errors import InvalidInput
from stopline.importing.columns.keywords import keywords_in
from stopline.importing.formats.aligned import find_aligned_header, split_aligned
from stopline.importing.formats.delimited import DELIMITERS, split_rows
from stopline.importing.formats.encoding import to_utf8
from stopline.importing.formats.header import HEADER_SEARCH_ROWS
from stopline.importing.formats.sniffing import is_workbook, open_sheets
from stopline.importing.formats.table import Source, Table, filled, table_below
from stopline.importing.free_text import stated_time_unit
from stopline.importing.problems import bad_file, bad_row, questions_in
from stopline.importing.values.cells import Row, as_text, fold, listed, quoted
from stopline.importing.values.numbers import Numbers, shown_decimal_mark
from stopline.importing.values.time_units import UNIT_OF_WORD, conversion, standard_name

_COLUMNS = ("failures", "accept_at", "reject_until")
_PLAIN_FORM = "Save it as UTF-8 CSV, with commas between the columns and decimal points."

_Found = tuple[Table, list[int]]


def read_boundary(data: bytes, time_unit: str = "h") -> list[dict[str, float | None]]:
    """Read the rows of a campaign's `boundary` field. That field checks that they make a rule."""
    with _asking_for_the_plain_form():
        table, indexes = _find_table(data)
        cells = chain.from_iterable(map(table.column, indexes))
        mark = shown_decimal_mark(cells, usual=table.source.has_decimal_points)
        failures, accept_at, reject_until = indexes
        units = {index: _unit_of(table, index, time_unit) for index in (accept_at, reject_until)}
        # A unit that one heading states holds for the other too.
        either = units[accept_at] or units[reject_until]
        if not either:
            _check_no_unit_is_told(table, time_unit)
        numbers = Numbers(mark, standard_name(time_unit))

        def time(row: Row, index: int) -> float | None:
            heading = table.headings[index]
            return numbers.time(row[0], heading, row[1][index], units[index] or either)

        rows: list[dict[str, float | None]] = [
            {
                "failures": numbers.count(row[0], "failures", row[1][failures]),
                "accept_at": time(row, accept_at),
                "reject_until": time(row, reject_until),
            }
            for row in table.rows
        ]
        numbers.check_units_were_clear()
        return rows


def _unit_of(table: Table, index: int, time_unit: str) -> str:
    heading = table.headings[index]
    unit = keywords_in(heading, time_unit).time_unit
    bracketed = fold(heading.replace("[", "(").partition("(")[2])
    if conversion(unit, time_unit) is None if unit else bracketed:
        raise bad_row(
            table.header_row or 1,
            "time_unit_not_convertible",
            f"{quoted(heading)} is in {unit or quoted(bracketed)}, which cannot be converted to "
            f"{time_unit}. Write the times in {time_unit}, or set the time unit.",
            heading=heading,
        )
    return unit or ""


def _check_no_unit_is_told(table: Table, time_unit: str) -> None:
    """Refuse a table whose title, footer or extra column may give another unit of time."""
    stated = stated_time_unit(table, time_unit)
    told = [(stated.row, stated.text)] if stated else []
    for number, cells in (*table.free_text, *table.rows):
        for text in map(fold, map(as_text, cells)):
            if "multiples of" in text or (
                text in UNIT_OF_WORD and conversion(text, time_unit) != 1
            ):
                told.append((number, text))
    if told:
        number, text = told[0]
        message = (
            f"{quoted(text)} may give the unit of the times. Write them in {time_unit}, and put "
            "the unit in the headings."
        )
        raise bad_row(number, "time_unit_unclear", message, value=text)


def _find_table(data: bytes) -> _Found:
    if is_workbook(data):
        with open_sheets(data) as sheets:
            visible = [sheet for sheet in sheets if sheet.is_visible]
            tried = [_table_in(Source(s.format, sheet=s.title), s.rows) for s in visible]
        tables = [found for found in tried if found]
        if len(tables) > 1:
            titles = listed(str(table.source.sheet) for table, _ in tables)
            message = f"The sheets {titles} each hold a boundary. Keep one."
            raise bad_file("several_boundaries", message)
    else:
        text, encoding = to_utf8(data, None)
        ways = (
            _table_in(Source("csv", encoding, mark), partial(split_rows, text, mark))
            for mark in DELIMITERS
        )
        tables = list(islice(filter(None, ways), 1))
        lines = text.decode().splitlines()
        if not tables and (header := find_aligned_header(lines, None, frozenset())):
            aligned = _table_in(Source("csv", encoding, " "), partial(split_aligned, lines, header))
            tables = [aligned] if aligned else []
    if not tables:
        raise bad_file(
            "no_header",
            f"No row names the columns {', '.join(_COLUMNS)}. Give a CSV file or a workbook with "
            "that header, and leave a cell empty where there is no such time.",
        )
    return tables[0]


def _table_in(source: Source, rows: Callable[[], Iterator[Row]]) -> _Found | None:
    if not (found := _find_header(filled(rows()))):
        return None
    header, indexes = found
    below = (row for row in filled(rows()) if row[0] > header[0])
    table = table_below(source, header, below)
    titles = list(takewhile(lambda row: row[0] < header[0], filled(rows())))
    return replace(table, free_text=titles + table.free_text), indexes


def _find_header(rows: Iterator[Row]) -> tuple[Row, list[int]] | None:
    wanted = [_key(name) for name in _COLUMNS]
    with suppress(InvalidInput):  # under the wrong delimiter, quotes do not end where they should
        for row in islice(rows, HEADER_SEARCH_ROWS):
            keys = [_key(as_text(cell)) for cell in row[1]]
            if all(keys.count(key) == 1 for key in wanted):
                return row, [keys.index(key) for key in wanted]
    return None


def _key(heading: str) -> str:
    """Return the same key for `accept_at`, `acceptAt`, `accept_at_days` and `Accept at (h)`."""
    words = fold(heading.replace("[", "(").partition("(")[0]).split()
    return "".join(word for word in words if word not in UNIT_OF_WORD and word != "in")


@contextmanager
def _asking_for_the_plain_form() -> Iterator[None]:
    """Change a question's advice, because a boundary takes no options that could answer it."""
    try:
        yield
    except InvalidInput as refusal:
        if not (questions := questions_in(refusal)):
            raise
        is_of_unit = refusal.field == "file_time_unit"
        advice = "Give each its unit, in its cell or its heading." if is_of_unit else _PLAIN_FORM
        params = {name: value for name, value in refusal.params.items() if name != "option"}
        raise bad_file(refusal.code, f"{questions[0]['cause']} {advice}", **params) from None
