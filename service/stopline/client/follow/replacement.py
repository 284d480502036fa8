"""Carries what was sent over from one file to the next, so that no row counts twice."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable

from stopline.client.connection import Connection
from stopline.client.follow.journal import Journal, Sent
from stopline.client.follow.reader import Cursor, Reader, Row
from stopline.client.follow.succession import Comparison, Kinship, compare
from stopline.errors import Conflict, Refusal

_IDS_SHOWN = 5


class Replacements:
    """`told` is the user's word on a file that could be a new log or the same one."""

    def __init__(
        self,
        journal: Journal,
        connection: Connection,
        reader: Reader,
        tell: Callable[[str], None],
        told: Kinship | None,
    ) -> None:
        self._journal, self._connection, self._reader = journal, connection, reader
        self._tell, self._told = tell, told

    def go_to_next_file(self, cursor: Cursor) -> bool:
        """Whether there is one. Under the same header it is read in the same way."""
        following = cursor.file + 1
        if not self._journal.file(following):
            return False
        top = max(1, cursor.head - 1)
        header, next_header = (self._journal.lines(n, 0, top) for n in (cursor.file, following))
        keeps_pins = header == next_header or not (header and next_header)
        with self._journal.changing():
            self._journal.note("cursor", Cursor(following, pins=cursor.pins if keeps_pins else {}))
            self._journal.drop_lines_before(following)
        return True

    def mends(self, cursor: Cursor, refusal: Refusal) -> bool:
        """Whether the next file is this one put right, so that what waits here can be dropped."""
        following = self._journal.file(cursor.file + 1)
        if not following or following.after_rotation or refusal.field == "--replaced":
            return False
        these, those = (
            Counter(data.strip() for _, data in self._journal.lines(number, 0, sys.maxsize))
            for number in (cursor.file, following.number)
        )
        is_much_the_same = 2 * sum((these - those).values()) <= sum(these.values())
        is_first_try = cursor.file == 1 and not (cursor.line or following.began_short)
        if is_much_the_same or is_first_try:
            self._tell(f"{following.name} has changed since this refusal: {refusal}")
        return is_much_the_same or is_first_try

    def take_over(self, cursor: Cursor) -> None:
        """Before a file's first line is sent, find which of its rows were sent already."""
        file = self._journal.file(cursor.file)
        if not file or self._journal.fact("taken_over") == file.number:
            return
        old = self._journal.sent_from_this_file()
        new = self._read_all(cursor) if old else []
        if not new:
            return
        found = compare(old, new, file)
        if (found.kinship or self._told) == "same":
            self._check_corrected(found)
            known = found.kept
            self._tell(f"{file.name} was rewritten. {len(known):,} of its events were sent before.")
        elif found.kinship or self._told:
            known = []
            self._tell(f"{file.name} was begun afresh, so its rows count as new.")
        else:
            raise _undecidable(found)
        with self._journal.changing():
            self._journal.expect(known + self._from_older_files(new))
            self._journal.note("taken_over", file.number)

    def _read_all(self, cursor: Cursor) -> list[Row]:
        rows: list[Row] = []
        keys: Counter[str] = Counter()
        while part := self._reader.read(cursor, keys.get):
            keys.update(row.key for row in part.rows)
            rows += sorted(part.rows, key=lambda row: row.line)
            cursor = part.after
        return rows

    def _from_older_files(self, rows: list[Row]) -> list[Sent]:
        """Dated rows of a file that was rotated away, and has been put back."""
        counts = Counter(row.key for row in rows if "at" in row.event)
        earlier = (self._journal.sent_earlier(key) for key, count in counts.items() if count == 1)
        return [sent[0] for sent in earlier if len(sent) == 1]

    def _check_corrected(self, found: Comparison) -> None:
        """An edited row is a second event to the server, so the first must be withdrawn."""
        if not (found.gone or found.altered):
            return
        done = {(e["type"], e["target"]) for e in self._connection.events() if e.get("target")}
        for rows, act, what in [
            (found.gone, "void", "were edited or deleted"),
            (found.altered, "reclassify", "now have another ruling, or other figures under one id"),
        ]:
            if ids := [row.event["id"] for row in rows if (act, row.event["id"]) not in done]:
                more = f" and {len(ids) - _IDS_SHOWN:,} more" if ids[_IDS_SHOWN:] else ""
                raise Conflict(
                    f"Rows that were sent {what}: {', '.join(ids[:_IDS_SHOWN])}{more}. The file "
                    f"waits until they are put back, or an admin sends `{act}` for each.",
                    code="sent_rows_changed",
                    params={"event_ids": ids[:_IDS_SHOWN], "total": len(ids), "correction": act},
                )


def _undecidable(found: Comparison) -> Conflict:
    return Conflict(
        f"It was replaced, and may be a new log or the old one changed: it has {len(found.kept):,} "
        "of the rows that were sent. Follow it with --replaced new if all its rows are new, "
        "or with --replaced same.",
        code="ambiguous_log_replacement",
        params={"rows_sent_before": len(found.kept)},
        field="--replaced",
    )
