"""The rig's events on its own disk, in the order of the calls.

It is a SQLite file, because SQLite already rolls back a torn write and lets threads and processes
take turns, on Windows too.
"""

from __future__ import annotations

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from stopline.client.draft import Draft
from stopline.client.results import Receipt, State
from stopline.errors import Conflict, Refusal

ACKNOWLEDGED_KEPT = 100_000

_APPLICATION_ID = int.from_bytes(b"Stop", "big")
_LOCK_SECONDS = 10
DURABLY = """
    PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
"""
_SCHEMA = (
    """CREATE TABLE events (
        seq INTEGER PRIMARY KEY AUTOINCREMENT,
        campaign TEXT NOT NULL,
        id TEXT NOT NULL,
        body TEXT NOT NULL,
        state TEXT NOT NULL DEFAULT 'spooled',
        reason TEXT,
        UNIQUE (campaign, id))""",
    "CREATE INDEX events_by_state ON events (state, campaign, seq)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
)


class SpoolError(Refusal):
    """The spool cannot be read or written. An event whose call raises this was not recorded."""


def connect(path: Path, patience: float) -> sqlite3.Connection:
    return sqlite3.connect(path, patience, isolation_level=None)


class Spool:
    """One campaign's view of the file. `seq` numbers the events and is never used twice."""

    def __init__(self, path: Path, campaign: str) -> None:
        self.path, self._campaign = path.expanduser().resolve(), campaign
        # SQLite's own waiting is a poll, in which one thread could starve another.
        self._turn = threading.Lock()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unusable(error) from error
        with self._writing() as db:
            if not db.execute("SELECT 1 FROM sqlite_master").fetchall():
                for statement in _SCHEMA:
                    db.execute(statement)
            elif db.execute("PRAGMA application_id").fetchall() != [(_APPLICATION_ID,)]:
                raise self._unusable("it is another program's database")

    def add(self, draft: Draft) -> None:
        """On disk when this returns. A known id is queued again, for the server to tell."""
        key, body = (self._campaign, draft.id), draft.body
        with self._writing() as db:
            query = "SELECT body, state FROM events WHERE campaign = ? AND id = ?"
            for earlier, state in db.execute(query, key).fetchall():
                if draft.repeats(earlier):
                    if state == "spooled":
                        return
                    body = earlier
                elif state == "spooled":
                    message = f"Another event has the id {draft.id!r}. Give this one a new id."
                    raise Conflict(
                        message,
                        code="event_id_taken",
                        params={"event": draft.id},
                        field="id",
                        value=draft.id,
                    )
            db.execute("REPLACE INTO events (campaign, id, body) VALUES (?, ?, ?)", (*key, body))

    def oldest(self, limit: int) -> list[tuple[int, str, str]]:
        """The seq, id and body of the next events to send."""
        query = "SELECT seq, id, body FROM events WHERE campaign = ? AND state = 'spooled'"
        with self._open() as db:
            return db.execute(f"{query} ORDER BY seq LIMIT ?", (self._campaign, limit)).fetchall()

    def acknowledge(self, seqs: Sequence[int]) -> None:
        with self._writing() as db:
            db.executemany(
                "UPDATE events SET state = 'acknowledged', reason = NULL WHERE seq = ?",
                [(seq,) for seq in seqs],
            )
            db.execute(
                "DELETE FROM events WHERE state = 'acknowledged' AND campaign = ? AND seq <= ?",
                (self._campaign, seqs[-1] - ACKNOWLEDGED_KEPT),
            )

    def set_aside(self, seq: int, reason: str) -> None:
        with self._writing() as db:
            db.execute(
                "UPDATE events SET state = 'refused', reason = ?"
                " WHERE seq = ? AND state = 'spooled'",
                (reason, seq),
            )

    def dismiss(self, event_id: str) -> bool:
        with self._writing() as db:
            query = "DELETE FROM events WHERE campaign = ? AND id = ? AND state != 'acknowledged'"
            return db.execute(query, (self._campaign, event_id)).rowcount > 0

    def receipt(self, event_id: str) -> Receipt | None:
        return next(iter(self._receipts("id", event_id)), None)

    def receipts(self, state: State) -> list[Receipt]:
        return self._receipts("state", state)

    def last_seq(self) -> int:
        with self._open() as db:
            return int(db.execute("SELECT coalesce(max(seq), 0) FROM events").fetchall()[0][0])

    def unacknowledged(self, up_to_seq: int) -> dict[State, int]:
        with self._open() as db:
            rows = db.execute(
                "SELECT state, count(*) FROM events WHERE state IN ('spooled', 'refused')"
                " AND campaign = ? AND seq <= ? GROUP BY state",
                (self._campaign, up_to_seq),
            )
            return {"spooled": 0, "refused": 0, **dict(rows)}

    def left_by_other_campaigns(self) -> dict[str, int]:
        with self._open() as db:
            rows = db.execute(
                "SELECT campaign, count(*) FROM events WHERE state IN ('spooled', 'refused')"
                " AND campaign != ? GROUP BY campaign",
                (self._campaign,),
            )
            return dict(rows)

    def _receipts(self, column: str, value: str) -> list[Receipt]:
        query = f"SELECT id, state, body, reason FROM events WHERE campaign = ? AND {column} = ?"
        with self._open() as db:
            rows = db.execute(f"{query} ORDER BY seq", (self._campaign, value)).fetchall()
        return [Receipt(id_, state, json.loads(body), reason) for id_, state, body, reason in rows]

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        """A connection for each use: none is shared by threads or keeps the file open."""
        try:
            with self._turn, closing(connect(self.path, _LOCK_SECONDS)) as db:
                yield db
        except sqlite3.Error as error:
            raise self._unusable(error) from error

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._open() as db:
            db.executescript(f"{DURABLY} BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")

    def _unusable(self, cause: object) -> SpoolError:
        message = f"Cannot use the spool {self.path}: {cause}. Check the path and the disk."
        return SpoolError(
            message,
            code="spool_unusable",
            params={"path": str(self.path), "reason": str(cause)},
            field="spool",
            value=str(self.path),
        )
