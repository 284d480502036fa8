"""SQLAlchemy statements, compiled once and then run on the driver's own cursor.

Executing through SQLAlchemy costs several times what the small queries of an ingest do. Every
column is plain text or an integer, so there is no type conversion to miss.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from sqlalchemy import Table, insert
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import Dialect
from sqlalchemy.sql import ClauseElement
from sqlalchemy.sql.compiler import SQLCompiler

_DRIVERS: dict[str, tuple[Callable[..., Dialect], str, str]] = {
    "sqlite": (sqlite.pysqlite.dialect, "named", "qmark"),
    "postgresql": (postgresql.psycopg.dialect, "pyformat", "format"),
}


@cache
def _dialect(backend: str, positional: bool = False) -> Dialect:
    driver, by_name, by_position = _DRIVERS[backend]
    return driver(paramstyle=by_position if positional else by_name)


class Statement:
    """A query whose `bindparam`s are given by name when it is run."""

    def __init__(
        self, construct: ClauseElement, *, on_postgresql: ClauseElement | None = None
    ) -> None:
        self._constructs = {
            "sqlite": construct,
            "postgresql": construct if on_postgresql is None else on_postgresql,
        }
        self._compiled: dict[str, tuple[str, dict[str, Any]]] = {}

    def bind(self, backend: str, values: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
        if backend not in self._compiled:
            compiled = self._constructs[backend].compile(dialect=_dialect(backend))
            assert isinstance(compiled, SQLCompiler)
            constants = {
                name: parameter.effective_value
                for parameter, name in compiled.bind_names.items()
                if not parameter.required
            }
            self._compiled[backend] = str(compiled), constants
        sql, constants = self._compiled[backend]
        return sql, {**constants, **values} if constants else values


@cache
def insert_sql(backend: str, table: Table, rows: int = 1) -> str:
    statement = insert(table).values([{column.name: 0 for column in table.c}] * rows)
    return str(statement.compile(dialect=_dialect(backend, positional=True)))


@cache
def upsert_sql(backend: str, table: Table, width: int) -> str:
    """Insert the table's first `width` columns, or overwrite them where the key exists."""
    columns = list(table.columns)[:width]
    statement = sqlite.insert(table) if backend == "sqlite" else postgresql.insert(table)
    upsert = statement.on_conflict_do_update(
        index_elements=list(table.primary_key),
        set_={c.name: statement.excluded[c.name] for c in columns if not c.primary_key},
    )
    dialect = _dialect(backend, positional=True)
    return str(upsert.compile(dialect=dialect, column_keys=[c.name for c in columns]))


@cache
def copy_sql(table: Table) -> str:
    quote = _dialect("postgresql").identifier_preparer.quote
    return f"COPY {quote(table.name)} ({', '.join(quote(c.name) for c in table.c)}) FROM STDIN"
