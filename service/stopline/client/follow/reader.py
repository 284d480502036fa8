"""Has the server read some of a file's lines as it would read them in the whole file."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from stopline.client.connection import Connection
from stopline.client.follow.journal import Journal
from stopline.errors import Refusal

LINES_AT_ONCE = 2000
CONTEXT_LINES = 20
"""Sent again ahead of the new lines, because one line alone shows too little of its table."""
REQUEST_SECONDS = 60
ABOUT_THE_TABLE = ("layout", "columns")
"""The fields of refusals that blame no one line."""

_ROW_NUMBER = re.compile(r"\b([Rr]ow) (\d+)")
# The import's id for a row without one: what the row holds, and how often that has come so far.
_MADE_ID = re.compile(r"(file-[0-9a-f]+)-\d+")


class NeedsWholeFile(Exception):
    """What a row of this table means depends on all the others."""


class Row(NamedTuple):
    line: int
    key: str
    event: dict[str, Any]

    def numbered(self, number: int) -> dict[str, Any]:
        """The event under the id that an import of the whole log would give it."""
        has_own_id = self.key == self.event["id"]
        return self.event if has_own_id else {**self.event, "id": f"{self.key}-{number}"}


class Cursor(NamedTuple):
    file: int
    line: int = 0
    head: int = 0
    """The lines that go with every request. It is 0 while the whole file still does."""
    pins: Mapping[str, str] = {}
    """The options that keep the reading as it was settled."""


class Part(NamedTuple):
    rows: list[Row]
    """In the order in which to post them."""
    earlier_rows: list[Row]
    is_from_the_top: bool
    after: Cursor
    notes: list[str]


class Reader:
    def __init__(
        self, journal: Journal, connection: Connection, options: Mapping[str, str]
    ) -> None:
        self._journal, self._connection, self._options = journal, connection, options

    def read(
        self, cursor: Cursor, was_read: Callable[[str], object], most: int = LINES_AT_ONCE
    ) -> Part | None:
        """The lines after the cursor. None if there are none, or only a header.

        `was_read` knows the keys that the earlier lines gave. If those lines now give others, as
        when a unit is named only further up, the window was too short and the whole file is read.
        """
        try:
            part = self._read(cursor, most)
        except Refusal as refusal:
            # A few lines may look ambiguous where the whole file does not.
            if not cursor.head or refusal.field not in ABOUT_THE_TABLE:
                raise
            part = self._read(cursor._replace(head=0), most)
        if part and not part.is_from_the_top:
            agrees = all(was_read(row.key) for row in part.earlier_rows)
            if not (agrees and part.after.pins == cursor.pins):
                return self._read(cursor._replace(head=0), most)
        return part

    def _read(self, cursor: Cursor, most: int) -> Part | None:
        file, line, head, pins = cursor
        new = self._journal.lines(file, line, line + most)
        if not new:
            return None
        context_after = max(head, line - CONTEXT_LINES) if head else 0
        lines = self._journal.lines(file, 0, head) + self._journal.lines(file, context_after, line)
        numbers, texts = zip(*lines, *new)

        # The server numbers the lines of the request, and the user needs those of the file.
        in_file = dict(enumerate(numbers, 1))

        def with_true_rows(message: str) -> str:
            return _ROW_NUMBER.sub(lambda m: f"{m[1]} {in_file.get(int(m[2]), m[2])}", message)

        try:
            options = {**pins, **self._options}
            reply = self._connection.read_lines(b"".join(texts), options, REQUEST_SECONDS)
        except Refusal as refusal:
            true_rows = {
                name: in_file.get(value, value)
                for name, value in refusal.params.items()
                if name.split("_")[-1] == "row" and isinstance(value, int)
            }
            raise reworded(refusal, with_true_rows(refusal.message), **true_rows) from None
        if not reply["row_by_row"]:
            raise NeedsWholeFile
        rows = [_row(numbers[each["row"] - 1], each["event"]) for each in reply["events"]]
        if not (rows or line or len(new) == LINES_AT_ONCE):
            return None
        is_long = rows and len(numbers) >= 10 * CONTEXT_LINES
        if reply["options"] and (head or is_long or len({r.line for r in rows}) >= CONTEXT_LINES):
            # A row of units may stand below the header.
            head, pins = (reply["header_row"] or 0) + 1, reply["options"]
        return Part(
            [row for row in rows if row.line > line],
            [row for row in rows if row.line <= line],
            not cursor.head,
            Cursor(file, numbers[-1], head, pins),
            [with_true_rows(note) for note in reply["notes"]],
        )


def reworded(refusal: Refusal, message: str, **params: object) -> Refusal:
    """Copy a refusal with another message, and with `params` added to its own."""
    return type(refusal)(
        message,
        code=refusal.code,
        params={**refusal.params, **params},
        field=refusal.field,
        value=refusal.value,
    )


def _row(line: int, event: dict[str, Any]) -> Row:
    made = _MADE_ID.fullmatch(event["id"])
    return Row(line, made[1] if made else event["id"], event)
