"""Finds titles, footers and remarks that contradict the table. They are never read as data."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from stopline.importing.formats.table import Table
from stopline.importing.values.cells import as_text, fold
from stopline.importing.values.time_units import UNIT_OF_WORD, conversion

# "All times in minutes" and "Time unit: days", but not "Test time: 42 days".
_TIME_UNIT = re.compile(
    r"(?:\b(?:times?|units?|durations?|values?|ages?|zeit\w*|temps|durees?|tiempos?|in|en)"
    r"(?: [a-z]+){0,3}? |^(?=[a-z]+$))"
    rf"({'|'.join(word for word in UNIT_OF_WORD if len(word) > 2)})\b(?! \d)"
)
_ITEMS = "units|samples|items|devices|parts|specimens"
_SAMPLE_SIZE = re.compile(
    rf"\b(?:sample size|(?:{_ITEMS}) (?:on test|tested)|(?:number|no) of (?:{_ITEMS})|^n)"
    rf" (\d{{1,9}})|\b(\d{{1,9}}) (?:{_ITEMS}) (?:on test|tested)"
)
_SURVIVORS = re.compile(r"\b(survived|survivors|still running|unfailed)\b")
_A_FAILURE = re.compile(r"(?<!none )(?<!no units )(?<!no unit )\bfailed (at|after) \d")


class Statement(NamedTuple):
    row: int
    text: str
    unit: str = ""


def stated_time_unit(table: Table, campaign_unit: str) -> Statement | None:
    """Find a line that gives the times another unit than the campaign's."""
    for line in _lines(table):
        stated = _TIME_UNIT.search(fold(line.text))
        if stated and conversion(stated[1], campaign_unit) != 1:
            return line._replace(unit=stated[1])
    return None


def stated_survivors(table: Table, failures: int) -> Statement | None:
    """Find a line that speaks of survivors, or of more units than failed."""
    for line in _lines(table):
        size = _SAMPLE_SIZE.search(fold(line.text))
        if _SURVIVORS.search(fold(line.text)) or (size and int(size[1] or size[2]) > failures):
            return line
    return None


def stated_failure(table: Table) -> Statement | None:
    return next((line for line in _lines(table) if _A_FAILURE.search(fold(line.text))), None)


def _lines(table: Table) -> Iterator[Statement]:
    for number, cells in table.free_text:
        yield Statement(number, " ".join(map(as_text, cells))[:500])
