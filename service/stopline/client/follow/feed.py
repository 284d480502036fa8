"""Sends the journal's lines in order, and each once.

A line that is refused holds back those behind it. So the server always has the log's true
beginning, and never the hours that followed a failure without the failure.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Collection, Mapping

from stopline.client.connection import Connection, refused_event_index
from stopline.client.follow.journal import Journal
from stopline.client.follow.notes import Note
from stopline.client.follow.reader import (
    ABOUT_THE_TABLE,
    LINES_AT_ONCE,
    REQUEST_SECONDS,
    Cursor,
    NeedsWholeFile,
    Part,
    Reader,
    Row,
    reworded,
)
from stopline.client.follow.replacement import Replacements
from stopline.client.follow.succession import Kinship
from stopline.errors import Conflict, Forbidden, InvalidInput, Refusal

_EVENTS_AT_ONCE = 2000


class Feed:
    def __init__(
        self,
        journal: Journal,
        connection: Connection,
        options: Mapping[str, str],
        tell: Callable[[str], None],
        *,
        replaced: Kinship | None = None,
        skip: Collection[int] = (),
    ) -> None:
        self._journal, self._connection, self._tell = journal, connection, tell
        self._reader = Reader(journal, connection, options)
        self._replacements = Replacements(journal, connection, self._reader, tell, replaced)
        self._skip = set(skip)
        self._is_introduced = False
        self.added = self.known = 0
        """How many events were new to the server, and how many it held already."""

    @property
    def waiting(self) -> int:
        """Lines, not counting a header that has no rows below it yet."""
        cursor = self._cursor
        count = self._journal.count_lines_after(cursor.file, cursor.line)
        return 0 if self._journal.fact("idle") == [*cursor[:2], count] else count

    @property
    def _cursor(self) -> Cursor:
        return Cursor(*self._journal.fact("cursor") or (1,))

    def send(self) -> None:
        """Send all that waits, or raise what stopped it."""
        self._check_campaign()
        while self.waiting:
            cursor = self._cursor
            try:
                moved_on = self._send_some(cursor)
            except (InvalidInput, Conflict, Forbidden) as refusal:
                if self._skips(cursor, refusal):
                    continue
                if not self._replacements.mends(cursor, refusal):
                    raise self._naming_the_file(refusal, cursor) from None
                moved_on = False
            if not (moved_on or self._replacements.go_to_next_file(cursor)):
                with self._journal.changing():
                    self._journal.note("idle", [*cursor[:2], self.waiting])

    def _send_some(self, cursor: Cursor) -> bool:
        """After a refusal it tries half as many lines, to send the sound ones ahead of it."""
        if not cursor.line:
            self._replacements.take_over(cursor)
        most, refused = LINES_AT_ONCE, None
        while most:
            try:
                if not (part := self._reader.read(cursor, self._journal.times_sent, most)):
                    break
                self._post(part)
                return True
            except NeedsWholeFile:
                if not cursor.line:
                    raise
                raise _reads_differently() from None
            except (InvalidInput, Conflict, Forbidden) as refusal:
                # Fewer lines might pass, but only by hiding what made the table unclear.
                if refusal.field in ABOUT_THE_TABLE and not cursor.head:
                    raise
                refused, most = refusal, min(most, self.waiting) // 2
        if refused:
            raise refused
        return False

    def _post(self, part: Part) -> None:
        """The journal changes only if the server answers, so a repeat makes the same ids."""
        late = self._passed_over(part.earlier_rows) if part.is_from_the_top else []
        with self._journal.changing():
            fresh = self._number(late + part.rows)
            for start in range(0, len(fresh), _EVENTS_AT_ONCE):
                batch = fresh[start : start + _EVENTS_AT_ONCE]
                added = self._post_batch(batch)
                self.added, self.known = self.added + added, self.known + len(batch) - added
            self._journal.note("cursor", part.after)
        for note in part.notes:
            self._tell(Note.of(note))

    def _passed_over(self, earlier_rows: list[Row]) -> list[Row]:
        """Rows that looked like a footer while they were the last."""
        unmatched, late = Counter(self._journal.keys_met()), []
        for row in earlier_rows:
            unmatched[row.key] -= 1
            if unmatched[row.key] < 0:
                late.append(row)
        if +unmatched:
            raise _reads_differently()
        return late

    def _number(self, rows: list[Row]) -> list[Row]:
        """The rows not sent before, each with its id."""
        fresh = {}
        for index, row in sorted(enumerate(rows), key=lambda pair: pair[1].line):
            if not self._journal.meet(row.key):
                number = self._journal.times_sent(row.key) + 1
                fresh[index] = row._replace(event=row.numbered(number))
                self._journal.add_sent(row.key, number, json.dumps(fresh[index].event))
        return [fresh[index] for index in sorted(fresh)]

    def _post_batch(self, rows: list[Row]) -> int:
        ids, bodies = [row.event["id"] for row in rows], [json.dumps(row.event) for row in rows]
        try:
            return self._connection.post(ids, bodies, REQUEST_SECONDS)
        except Refusal as refusal:
            if (index := refused_event_index(refusal)) is not None:
                line = rows[index].line
                raise reworded(refusal, f"Row {line}: {refusal}", row=line) from None
            raise

    def _skips(self, cursor: Cursor, refusal: Refusal) -> bool:
        """Blank out the refused row, if the user gave up on it."""
        line = refusal.params.get("row")
        if not isinstance(line, int) or line not in self._skip or line <= cursor.line:
            return False
        self._skip.remove(line)
        ((_, data),) = self._journal.lines(cursor.file, line - 1, line)
        with self._journal.changing():
            # In UTF-16 a line's end takes two bytes.
            self._journal.add_lines(cursor.file, line, [data[-2:] if 0 in data[-2:] else b"\r\n"])
        self._tell(f"Skipped, and not sent: {refusal}")
        return True

    def _check_campaign(self) -> None:
        if self._is_introduced:
            return
        campaign = [self._connection.campaign, self._connection.created_at()]
        if self._journal.fact("campaign") not in (None, campaign):
            raise InvalidInput(
                f"{self._journal.path} is the state of another campaign, or of this id on another "
                "server. Check the id and the URL. To send the log afresh, delete that file.",
                code="follow_state_of_other_campaign",
                params={"path": str(self._journal.path)},
                field="--state",
            )
        with self._journal.changing():
            self._journal.note("campaign", campaign)
        self._is_introduced = True

    def _naming_the_file(self, refusal: Refusal, cursor: Cursor) -> Refusal:
        file = self._journal.file(cursor.file)
        assert file
        is_current = not self._journal.file(cursor.file + 1)
        name = file.name if is_current else f"an earlier {file.name}"
        if row := refusal.params.get("row"):
            advice = "Correct the row, or" if is_current else "Send it by hand, and"
            message = f"In {name}: {refusal} {advice} pass over it with --skip {row}."
            return reworded(refusal, message, file=file.name)
        return reworded(refusal, f"In {name}: {refusal}", file=file.name)


def _reads_differently() -> InvalidInput:
    return InvalidInput(
        "Its new rows show that the rows already sent were misread. Void those, delete the state "
        "file, and follow it again with --layout, --columns, --date-order or --decimal.",
        code="sent_rows_misread",
        field="layout",
    )
