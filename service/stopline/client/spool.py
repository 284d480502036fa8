"""The spool: a file on the rig that keeps its events, in order, until the server has them.

It is a SQLite database, because SQLite rolls back a half-finished write and locks the file between
threads and processes, on Windows too.
"""

from __future__ import annotations

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from stopline.client.event_encoding import EncodedEvent
from stopline.client.results import Receipt, ReceiptState
from stopline.errors import Conflict, Refusal

ACKNOWLEDGED_KEPT = 100_000
"""How many sent events are kept, so that a repeated call can reuse the first timestamp."""

_APPLICATION_ID = int.from_bytes(b"Stop", "big")
_LOCK_TIMEOUT_SECONDS = 10
DURABILITY_PRAGMAS = """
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


class SpooledEvent(NamedTuple):
    """An event that waits to be sent. `body` is its JSON."""

    seq: int
    id: str
    body: str


def connect(path: Path, lock_timeout: float) -> sqlite3.Connection:
    """Open a SQLite file in autocommit mode, waiting up to `lock_timeout` seconds for locks."""
    return sqlite3.connect(path, lock_timeout, isolation_level=None)


class Spool:
    """One campaign's events in a spool file. `seq` numbers the events and is never reused."""

    def __init__(self, path: Path, campaign: str) -> None:
        self.path, self._campaign = path.expanduser().resolve(), campaign
        # SQLite waits for its lock by polling, so one thread could starve another.
        self._lock = threading.Lock()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unusable(error) from error
        with self._transaction() as db:
            if not db.execute("SELECT 1 FROM sqlite_master").fetchall():
                for statement in _SCHEMA:
                    db.execute(statement)
            elif db.execute("PRAGMA application_id").fetchall() != [(_APPLICATION_ID,)]:
                raise self._unusable("it is another program's database")

    def add(self, event: EncodedEvent) -> None:
        """Write an event to disk.

        An id that the server has already answered for is queued again, and the server decides
        whether it is a repeat. A different event under an id that still waits raises `Conflict`.
        """
        key, body = (self._campaign, event.id), event.body
        with self._transaction() as db:
            query = "SELECT body, state FROM events WHERE campaign = ? AND id = ?"
            for earlier, state in db.execute(query, key).fetchall():
                if event.is_same_event(earlier):
                    if state == "spooled":
                        return
                    body = earlier
                elif state == "spooled":
                    message = f"Another event has the id {event.id!r}. Give this one a new id."
                    raise Conflict(
                        message,
                        code="event_id_taken",
                        params={"event": event.id},
                        field="id",
                        value=event.id,
                    )
            db.execute("REPLACE INTO events (campaign, id, body) VALUES (?, ?, ?)", (*key, body))

    def oldest(self, limit: int) -> list[SpooledEvent]:
        """Return the next events to send."""
        query = "SELECT seq, id, body FROM events WHERE campaign = ? AND state = 'spooled'"
        with self._open() as db:
            rows = db.execute(f"{query} ORDER BY seq LIMIT ?", (self._campaign, limit)).fetchall()
        return [SpooledEvent(*row) for row in rows]

    def acknowledge(self, seqs: Sequence[int]) -> None:
        """Mark events as stored by the server, and delete the oldest acknowledged ones."""
        with self._transaction() as db:
            db.executemany(
                "UPDATE events SET state = 'acknowledged', reason = NULL WHERE seq = ?",
                [(seq,) for seq in seqs],
            )
            db.execute(
                "DELETE FROM events WHERE state = 'acknowledged' AND campaign = ? AND seq <= ?",
                (self._campaign, seqs[-1] - ACKNOWLEDGED_KEPT),
            )

    def mark_refused(self, seq: int, reason: str) -> None:
        """Mark an event as refused by the server, so that it is not sent again."""
        with self._transaction() as db:
            db.execute(
                "UPDATE events SET state = 'refused', reason = ?"
                " WHERE seq = ? AND state = 'spooled'",
                (reason, seq),
            )

    def dismiss(self, event_id: str) -> bool:
        """Delete a spooled or refused event. Return whether there was one."""
        with self._transaction() as db:
            query = "DELETE FROM events WHERE campaign = ? AND id = ? AND state != 'acknowledged'"
            return db.execute(query, (self._campaign, event_id)).rowcount > 0

    def receipt(self, event_id: str) -> Receipt | None:
        return next(iter(self._receipts("id", event_id)), None)

    def receipts(self, state: ReceiptState) -> list[Receipt]:
        return self._receipts("state", state)

    def last_seq(self) -> int:
        """Return the number of the newest event in the file, or 0."""
        with self._open() as db:
            return int(db.execute("SELECT coalesce(max(seq), 0) FROM events").fetchall()[0][0])

    def count_unacknowledged(self, up_to_seq: int) -> dict[ReceiptState, int]:
        """Count the spooled and the refused events up to `up_to_seq`."""
        with self._open() as db:
            rows = db.execute(
                "SELECT state, count(*) FROM events WHERE state IN ('spooled', 'refused')"
                " AND campaign = ? AND seq <= ? GROUP BY state",
                (self._campaign, up_to_seq),
            )
            return {"spooled": 0, "refused": 0, **dict(rows)}

    def backlog_of_other_campaigns(self) -> dict[str, int]:
        """Count the unacknowledged events that other campaigns have in this file."""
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
        """Open a new connection, so that none is shared by threads or keeps the file open."""
        try:
            with self._lock, closing(connect(self.path, _LOCK_TIMEOUT_SECONDS)) as db:
                yield db
        except sqlite3.Error as error:
            raise self._unusable(error) from error

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Open a write transaction that is synced to disk when it commits."""
        with self._open() as db:
            db.executescript(f"{DURABILITY_PRAGMAS} BEGIN IMMEDIATE")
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
