"""The event log as CSV that is safe in a spreadsheet and imports back unchanged."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import islice

from stopline.importing.formats.table import Table

COLUMNS = (
    *("seq", "id", "type", "unit", "at", "duration", "meter", "age"),
    *("relevant", "target", "note", "received_at", "sent_by"),
    *("found", "failures", "group", "passed", "failed", "replaces", "reason", "by_service"),
    *("mode", "severity", "reference", "action", "pending", "lot", "on_test"),
)
EXPORT_ROLES = {
    **{column: column for column in COLUMNS},
    **dict.fromkeys(("seq", "received_at", "sent_by", "sent_by_name"), "ignore"),
    "failed": "failures",
}
_ROWS_A_CHUNK = 1_000

# A spreadsheet runs a cell that starts like a formula; an apostrophe before it makes it text.
# Text that is empty or starts with an apostrophe or a space gets one too, to come back as it was.
_NEEDS_GUARD = re.compile(r"[=+\-@＝＋－＠'\s\x00-\x1f]|\Z")


def write_csv(events: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """Yield the file in chunks. It opens with a byte-order mark, by which Excel knows UTF-8."""
    yield "\ufeff" + _lines([COLUMNS])
    rows = ([_cell(event.get(column)) for column in COLUMNS] for event in events)
    while chunk := _lines(islice(rows, _ROWS_A_CHUNK)):
        yield chunk


def is_export(table: Table) -> bool:
    """Whether the table is a log that `write_csv` wrote, or a page of the API's events."""
    return {"seq", "received_at"} <= set(table.headings)


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text


def _lines(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return "'" + value if _NEEDS_GUARD.match(value) else value
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    return str(value).lower()
