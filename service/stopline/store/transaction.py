"""What a query module may do with an open connection."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import orjson
from sqlalchemy import Table

from stopline.store.statements import Lookup, Statement, copy_sql, insert_sql, upsert_sql

Row = tuple[Any, ...]

_ROWS_WORTH_A_COPY = 8


class Transaction:
    def __init__(self, cursor: Any, backend: str) -> None:
        self._cursor = cursor
        self.backend = backend

    def rows(self, statement: Statement, /, **values: Any) -> list[Row]:
        self._cursor.execute(*statement.bind(self.backend, values))
        rows: list[Row] = self._cursor.fetchall()
        return rows

    def first(self, statement: Statement, /, **values: Any) -> Row | None:
        rows = self.rows(statement, **values)
        return rows[0] if rows else None

    def stream(self, statement: Statement, size: int) -> Iterator[list[Row]]:
        """The rows in lists of `size`. Run nothing else on this transaction meanwhile."""
        self._cursor.execute(*statement.bind(self.backend, {}))
        while rows := self._cursor.fetchmany(size):
            yield rows

    def look_up(self, lookup: Lookup, names: Collection[str], /, **values: Any) -> list[Row]:
        if len(names) > 1:
            return self.rows(lookup.many, names=orjson.dumps([*names]).decode(), **values)
        return [row for name in names for row in self.rows(lookup.one, name=name, **values)]

    def run(self, statement: Statement, /, **values: Any) -> int:
        """Run a statement that returns nothing, and count the rows it changed."""
        self._cursor.execute(*statement.bind(self.backend, values))
        return int(self._cursor.rowcount)

    def insert(self, table: Table, rows: Sequence[Row]) -> None:
        """Insert whole rows, given in the table's column order."""
        if self.backend == "postgresql" and len(rows) >= _ROWS_WORTH_A_COPY:
            with self._cursor.copy(copy_sql(table)) as copy:
                for row in rows:
                    copy.write_row(row)
        elif rows:
            self._run_each(insert_sql(self.backend, table), rows)

    def upsert(self, table: Table, rows: Sequence[Row]) -> None:
        """Insert or overwrite rows. Columns beyond those given keep their values."""
        if rows:
            self._run_each(upsert_sql(self.backend, table, len(rows[0])), rows)

    def _run_each(self, sql: str, rows: Sequence[Row]) -> None:
        if len(rows) == 1:
            self._cursor.execute(sql, rows[0])
        else:
            self._cursor.executemany(sql, rows)
