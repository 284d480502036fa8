"""CSV, TSV and other text whose columns are separated by one character."""

import csv
import io
import re
from collections.abc import Iterator, Set
from contextlib import suppress
from itertools import islice

from stopline.errors import InvalidInput
from stopline.importing.formats.aligned import find_aligned_header, split_aligned
from stopline.importing.formats.header import HEADER_SEARCH_ROWS, HeaderScore, likely_header
from stopline.importing.formats.table import Progress, Source, Table, build_table, filled
from stopline.importing.limits import MAX_EVENTS, MAX_LINE_BYTES, MB, too_many
from stopline.importing.options import ImportOptions
from stopline.importing.problems import bad_option, bad_row
from stopline.importing.values.cells import Row, as_text, quoted

DELIMITERS = (",", ";", "\t", "|")

_NAMED = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
# A file of one column is split on a character that it never holds, so 12,5 stays whole.
_NO_DELIMITER = "\x1f"
_EXCEL_HINT = re.compile(rb'"?sep=([,;|\t])"?[\r\n]', re.IGNORECASE)
_SAMPLE_BYTES = 100_000


def read_delimited(
    text: bytes, encoding: str, options: ImportOptions, named: Set[str], progress: Progress
) -> Table:
    sample, header_row = text[:_SAMPLE_BYTES], options.header_row
    delimiter = _checked(options.delimiter) if options.delimiter else _detect(sample, named)
    if header_row == 0 and delimiter == _NO_DELIMITER:
        delimiter = max(DELIMITERS, key=lambda each: sample.count(each.encode()))
        delimiter = delimiter if delimiter.encode() in sample else " "
    _check_size(text, delimiter)
    may_be_aligned = delimiter == " " or _may_be_aligned(sample, delimiter, named)
    header = find_aligned_header(_lines(sample), header_row, named) if may_be_aligned else None
    if header:
        delimiter, rows = " ", split_aligned(_lines(text), header)
        header_row = header.row if header_row is None else header_row
    else:
        rows = split_rows(text, delimiter)
    source = Source("csv", encoding, None if delimiter == _NO_DELIMITER else delimiter)
    return build_table(source, rows, header_row, named, progress)


def _checked(delimiter: str) -> str:
    character = _NAMED.get(delimiter.lower(), delimiter)
    if len(character) != 1 or character.isalnum() or character in '"\r\n\x00':
        message = (
            f"{quoted(delimiter)} cannot separate columns. Give one punctuation mark, or comma, "
            "semicolon, tab or space."
        )
        raise bad_option("delimiter", delimiter, "unknown_delimiter", message)
    return character


def _detect(sample: bytes, named: Set[str]) -> str:
    """Return the delimiter under which the header makes most sense."""
    if hint := _EXCEL_HINT.match(sample):
        return hint[1].decode()

    def score(delimiter: str) -> HeaderScore:
        return likely_header(_first_rows(sample, delimiter), named)[0]

    return max((_NO_DELIMITER, *DELIMITERS), key=score)


def _may_be_aligned(sample: bytes, delimiter: str, named: Set[str]) -> bool:
    """Whether the delimiter gives one column, or is a tab that is repeated to line columns up."""
    top = _first_rows(sample, delimiter)
    score, place = likely_header(top, named)
    if delimiter != "\t" or place is None:
        return delimiter == _NO_DELIMITER or score.cells < 2
    patterns = {tuple(bool(as_text(cell).strip()) for cell in cells) for _, cells in top[place:]}
    is_ragged = len({len(pattern) for pattern in patterns}) > 1
    is_full = {sum(pattern) for pattern in patterns} == {score.cells}
    return score.cells < 2 or (is_ragged and is_full)


def _first_rows(sample: bytes, delimiter: str) -> list[Row]:
    top: list[Row] = []
    with suppress(InvalidInput):  # under the wrong delimiter, quotes do not end where they should
        top += islice(filled(split_rows(sample, delimiter)), HEADER_SEARCH_ROWS)
    return top


def _check_size(text: bytes, delimiter: str) -> None:
    """Refuse an endless line, or too many rows, before any row is kept."""
    for start in range(0, len(text) - MAX_LINE_BYTES, MAX_LINE_BYTES):
        stretch = text[start : start + MAX_LINE_BYTES]
        if b"\n" not in stretch and b"\r" not in stretch:
            raise too_many(MAX_LINE_BYTES // MB, "MB a line", code="line_too_long")
    most = MAX_EVENTS + HEADER_SEARCH_ROWS
    if max(text.count(b"\n"), text.count(b"\r")) > most:
        rows = filter(any, csv.reader(_lines(text), delimiter=delimiter))
        with suppress(csv.Error):  # reported, with its row, when the rows are read
            if next(islice(rows, most, None), None):
                raise too_many(MAX_EVENTS, "events")


def _lines(text: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", errors="replace", newline="")


def split_rows(text: bytes, delimiter: str) -> Iterator[Row]:
    """Yield rows, numbered as a spreadsheet shows them: a line break within quotes adds none."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells:
                yield number, cells
    except csv.Error:
        raise bad_row(
            number + 1,
            "quote_not_closed",
            'a quoted cell does not end where it should. Close the quote, and write "" for a '
            "quote within a cell.",
        ) from None
