"""SQLite's one writing connection, on which writers that queue up share a trip to the disk.

Each writer works in a savepoint of its own, so it is still all or nothing, and none returns before
the commit that holds its work. A writer that is alone simply commits.
"""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sqlalchemy import Engine, PoolProxiedConnection, exc

from stopline.store.engines import LOCK_WAIT_SECONDS
from stopline.store.transaction import Transaction

_LARGEST_GROUP = 32
_PATIENCE_SECONDS = 0.1


class _Group:
    """The writers of one SQLite transaction."""

    def __init__(self, connection: PoolProxiedConnection) -> None:
        self.connection = connection
        self.cursor = connection.cursor()
        self.size = 0
        self.ended = threading.Event()
        self.failure: BaseException | None = None


class SqliteWriter:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._turn = threading.Lock()
        self._queue: set[int] = set()
        self._group: _Group | None = None

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        self._take_turn()
        try:
            group = self._group = self._group or _Group(self._engine.raw_connection())
            with self._own_part(group):
                yield Transaction(group.cursor)
        finally:
            self._pass_turn()
        # The writer that was next in the queue may have given up waiting.
        while not group.ended.wait(_PATIENCE_SECONDS):
            if self._turn.acquire(blocking=False):
                self._pass_turn()
        if group.failure:
            raise sqlite3.OperationalError(str(group.failure))

    def _take_turn(self) -> None:
        self._queue.add(threading.get_ident())
        has_turn = self._turn.acquire(timeout=2 * LOCK_WAIT_SECONDS)
        self._queue.discard(threading.get_ident())
        if not has_turn:
            raise exc.TimeoutError

    def _pass_turn(self) -> None:
        try:
            group = self._group
            if group and (not self._queue or group.size >= _LARGEST_GROUP):
                self._end(group)
        finally:
            self._turn.release()

    @contextmanager
    def _own_part(self, group: _Group) -> Iterator[None]:
        is_first, group.size = group.size == 0, group.size + 1
        try:
            group.cursor.execute("BEGIN IMMEDIATE" if is_first else "SAVEPOINT writer")
            yield
            if not is_first:
                group.cursor.execute("RELEASE writer")
        except BaseException as error:
            # After an error of its own, SQLite may have rolled back the whole transaction.
            if is_first or isinstance(error, sqlite3.Error):
                self._end(group, error)
            else:
                self._undo_last(group)
            raise

    def _undo_last(self, group: _Group) -> None:
        try:
            group.cursor.execute("ROLLBACK TO writer")
            group.cursor.execute("RELEASE writer")
        except sqlite3.Error as error:
            self._end(group, error)

    def _end(self, group: _Group, failure: BaseException | None = None) -> None:
        self._group = None
        try:
            if failure is None:
                # Not commit(), which does nothing if SQLite has ended the transaction itself.
                group.cursor.execute("COMMIT")
        except sqlite3.Error as error:
            failure = error
        if failure is not None:
            with suppress(sqlite3.Error):
                group.connection.rollback()
        group.failure = failure
        group.ended.set()
        group.connection.close()
