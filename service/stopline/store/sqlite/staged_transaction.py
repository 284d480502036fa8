"""A transaction that takes SQLite's write lock as late as it can."""

from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Table

from stopline.store.sqlite.stages import STAGED_TABLES, Stage
from stopline.store.statements import Statement
from stopline.store.transaction import SqlRow, Transaction

_Write = Callable[[Table, Sequence[SqlRow]], None]


class StagedTransaction(Transaction):
    """New events and entries go to `put` at once. Other rows are held back for the last step.

    That step begins when a statement needs what is held, or changes rows itself. From then on this
    is an ordinary transaction, within the one that `finish` gives.
    """

    is_staged = True

    def __init__(
        self, reading: Transaction, stage: Stage, put: _Write, finish: Callable[[], Transaction]
    ) -> None:
        super().__init__(reading._cursor)
        self._stage, self._put, self._finish = stage, put, finish
        self._held: list[tuple[_Write, Table, Sequence[SqlRow]]] = []

    def insert(self, table: Table, rows: Sequence[SqlRow]) -> None:
        if self.is_staged and table in STAGED_TABLES:
            seq, last_seq = table.c.keys().index("seq"), self._stage.last_seq
            self._put(table, [row for row in rows if row[seq] > last_seq])
            rows = [row for row in rows if row[seq] <= last_seq]
        self._write(super().insert, table, rows)

    def upsert(self, table: Table, rows: Sequence[SqlRow]) -> None:
        self._write(super().upsert, table, rows)

    def flush(self) -> None:
        if self.is_staged:
            self._cursor, self.is_staged = self._finish()._cursor, False
            for write, table, rows in self._held:
                write(table, rows)

    def _write(self, write: _Write, table: Table, rows: Sequence[SqlRow]) -> None:
        if not self.is_staged:
            write(table, rows)
        elif rows:
            self._held.append((write, table, rows))

    def _execute(self, statement: Statement, values: dict[str, Any]) -> Any:
        held = (table.name for _, table, _ in self._held)
        if self.is_staged and (not statement.is_query or statement.names_any(held)):
            self.flush()
        return super()._execute(statement, values)
