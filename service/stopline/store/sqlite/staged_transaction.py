"""A transaction that takes SQLite's write lock as late as it can."""

from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Table

from stopline.store.sqlite.stages import STAGED_TABLES, Stage
from stopline.store.statements import Statement
from stopline.store.transaction import SqlRow, Transaction

_Write = Callable[[Table, Sequence[SqlRow]], None]


class StagedTransaction(Transaction):
    """Stores new events and timeline entries as staged rows, and defers all other writes.

    `write_staged` stores rows in short transactions of their own. `begin_last_step` takes the write
    lock and returns the transaction that will commit the change. It is called by `flush`, or
    earlier if a statement changes rows or reads a table with deferred writes. After that, this is
    an ordinary transaction.
    """

    is_staged = True

    def __init__(
        self,
        reading: Transaction,
        stage: Stage,
        write_staged: _Write,
        begin_last_step: Callable[[], Transaction],
    ) -> None:
        super().__init__(reading._cursor)
        self._stage, self._write_staged, self._begin_last_step = (
            stage,
            write_staged,
            begin_last_step,
        )
        self._deferred: list[tuple[_Write, Table, Sequence[SqlRow]]] = []

    def insert(self, table: Table, rows: Sequence[SqlRow]) -> None:
        if self.is_staged and table in STAGED_TABLES:
            seq, last_seq = table.c.keys().index("seq"), self._stage.last_seq
            self._write_staged(table, [row for row in rows if row[seq] > last_seq])
            rows = [row for row in rows if row[seq] <= last_seq]
        self._write_or_defer(super().insert, table, rows)

    def upsert(self, table: Table, rows: Sequence[SqlRow]) -> None:
        self._write_or_defer(super().upsert, table, rows)

    def flush(self) -> None:
        """Begin the last step, if it has not begun, and run the deferred writes in it."""
        if self.is_staged:
            self._cursor, self.is_staged = self._begin_last_step()._cursor, False
            for write, table, rows in self._deferred:
                write(table, rows)

    def _write_or_defer(self, write: _Write, table: Table, rows: Sequence[SqlRow]) -> None:
        if not self.is_staged:
            write(table, rows)
        elif rows:
            self._deferred.append((write, table, rows))

    def _execute(self, statement: Statement, values: dict[str, Any]) -> Any:
        deferred_tables = {table.name for _, table, _ in self._deferred}
        if not statement.is_query or deferred_tables & statement.table_names:
            self.flush()
        return super()._execute(statement, values)
