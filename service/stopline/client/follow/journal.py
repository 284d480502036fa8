"""What a follower must remember: its place in the file, the file's lines, and what it sent."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from stopline.client.spool import DURABILITY_PRAGMAS, SpoolError, connect

_APPLICATION_ID = int.from_bytes(b"Foll", "big")
_LOCK_SECONDS = 2
_SCHEMA = (
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE files (
        file INTEGER PRIMARY KEY, name TEXT NOT NULL,
        after_rotation INTEGER, began_short INTEGER)""",
    """CREATE TABLE lines (
        file INTEGER, number INTEGER, data BLOB NOT NULL, PRIMARY KEY (file, number))""",
    # A row is `met` in the file being sent, `due` further down that file, or `past`.
    """CREATE TABLE sent (
        seq INTEGER PRIMARY KEY, key TEXT NOT NULL, number INTEGER NOT NULL, event TEXT NOT NULL,
        state TEXT NOT NULL, UNIQUE (key, number))""",
    "CREATE INDEX sent_by_state ON sent (state, key, number)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
)


class File(NamedTuple):
    """One of the files that have borne the log's name, numbered in their order."""

    number: int
    name: str
    after_rotation: bool
    """The file before it was found under another name."""
    began_short: bool
    """It was first seen shorter than the file before it."""


class Sent(NamedTuple):
    """The `number`th row that had this `key`."""

    seq: int
    key: str
    number: int
    event: dict[str, Any]


class Journal:
    """A SQLite file, locked for as long as it is open: two followers would count rows twice."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explaining():
            self._db = connect(path, _LOCK_SECONDS)
            self._db.executescript(f"PRAGMA locking_mode = EXCLUSIVE; {DURABILITY_PRAGMAS}")
        with self.changing():
            if not self._rows("SELECT 1 FROM sqlite_master"):
                for statement in _SCHEMA:
                    self._rows(statement)
            elif self._rows("PRAGMA application_id") != [(_APPLICATION_ID,)]:
                raise sqlite3.DatabaseError("it is another program's database")

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """All of the block's changes are on disk at its end, or none is."""
        if self._db.in_transaction:
            yield
            return
        with self._explaining(), self._db:
            self._db.execute("BEGIN EXCLUSIVE")
            yield

    def fact(self, name: str) -> Any:
        rows = self._rows("SELECT value FROM facts WHERE name = ?", name)
        return json.loads(rows[0][0]) if rows else None

    def note(self, name: str, value: object) -> None:
        self._rows("REPLACE INTO facts VALUES (?, ?)", name, json.dumps(value))

    def add_file(self, file: File) -> None:
        self._rows("INSERT INTO files VALUES (?, ?, ?, ?)", *file)

    def file(self, number: int) -> File | None:
        rows = self._rows("SELECT * FROM files WHERE file = ?", number)
        return File(*rows[0]) if rows else None

    def add_lines(self, file: int, first: int, lines: Sequence[bytes]) -> None:
        rows = [(file, number, line) for number, line in enumerate(lines, first)]
        self._db.executemany("REPLACE INTO lines VALUES (?, ?, ?)", rows)

    def lines(self, file: int, after: int, up_to: int) -> list[tuple[int, bytes]]:
        query = "SELECT number, data FROM lines WHERE file = ? AND number > ? AND number <= ?"
        return self._rows(f"{query} ORDER BY number", file, after, up_to)

    def count_lines_after(self, file: int, number: int) -> int:
        query = "SELECT count(*) FROM lines WHERE (file, number) > (?, ?)"
        return int(self._rows(query, file, number)[0][0])

    def drop_lines_before(self, file: int) -> None:
        self._rows("DELETE FROM lines WHERE file < ?", file)

    def meet(self, key: str) -> bool:
        """Whether a row with this key was sent from an earlier file, and is due in this one."""
        due = "SELECT seq FROM sent WHERE state = 'due' AND key = ? ORDER BY number LIMIT 1"
        update = f"UPDATE sent SET state = 'met' WHERE seq = ({due})"
        return self._db.execute(update, (key,)).rowcount > 0

    def times_sent(self, key: str) -> int:
        return int(self._rows("SELECT max(number) FROM sent WHERE key = ?", key)[0][0] or 0)

    def add_sent(self, key: str, number: int, event: str) -> None:
        self._rows("INSERT INTO sent VALUES (NULL, ?, ?, ?, 'met')", key, number, event)

    def keys_met(self) -> list[str]:
        return [key for (key,) in self._rows("SELECT key FROM sent WHERE state = 'met'")]

    def sent_from_this_file(self) -> list[Sent]:
        return self._sent("state IN ('met', 'due')")

    def sent_earlier(self, key: str) -> list[Sent]:
        return self._sent("state = 'past' AND key = ?", key)

    def expect(self, rows: Sequence[Sent]) -> None:
        """A new file begins, in which only these rows have been sent already."""
        self._rows("UPDATE sent SET state = 'past' WHERE state IN ('met', 'due')")
        update = "UPDATE sent SET state = 'due' WHERE seq = ?"
        self._db.executemany(update, [(row.seq,) for row in rows])

    def _sent(self, condition: str, *values: object) -> list[Sent]:
        query = f"SELECT seq, key, number, event FROM sent WHERE {condition} ORDER BY seq"
        return [Sent(seq, key, n, json.loads(e)) for seq, key, n, e in self._rows(query, *values)]

    def _rows(self, statement: str, *values: object) -> list[Any]:
        with self._explaining():
            return self._db.execute(statement, values).fetchall()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if "locked" in str(error):
                message = f"Another follow is using {self.path}. One is enough."
            else:
                message = f"Cannot keep the state in {self.path}: {error}. Give another --state."
            raise SpoolError(
                message,
                code="follow_state_unusable",
                params={"path": str(self.path), "reason": str(error)},
                field="--state",
                value=str(self.path),
            ) from error
