"""SQLAlchemy statements, compiled once and then run on the driver's own cursor.

Executing through SQLAlchemy costs several times what the small queries of an ingest do. Every
column is plain text or an integer, so there is no type conversion to miss.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Select, Table, Text, insert
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import Dialect
from sqlalchemy.sql import ClauseElement
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.util import find_tables

# For each backend: its dialect, and its driver's named and positional parameter styles.
_DRIVERS: dict[str, tuple[Callable[..., Dialect], str, str]] = {
    "sqlite": (sqlite.pysqlite.dialect, "named", "qmark"),
    "postgresql": (postgresql.psycopg.dialect, "pyformat", "format"),
}


@cache
def _dialect(backend: str, positional: bool = False) -> Dialect:
    driver, by_name, by_position = _DRIVERS[backend]
    return driver(paramstyle=by_position if positional else by_name)


class Statement:
    """A statement whose `bindparam`s are given by name when it is run.

    `on_postgresql` replaces `construct` on PostgreSQL, where the two databases need different SQL.
    """

    def __init__(
        self, construct: ClauseElement, *, on_postgresql: ClauseElement | None = None
    ) -> None:
        self._constructs = {
            "sqlite": construct,
            "postgresql": construct if on_postgresql is None else on_postgresql,
        }
        self.is_query = isinstance(self._constructs["postgresql"], Select)
        self._compiled: dict[str, tuple[str, dict[str, Any]]] = {}

    def bind(self, backend: str, values: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
        """Return the SQL and parameters for the driver. The SQL is compiled on first use."""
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

    @cached_property
    def table_names(self) -> frozenset[str]:
        """The tables that the statement reads on SQLite. It does not look inside `text()`."""
        found = find_tables(self._constructs["sqlite"], check_columns=True)
        return frozenset(table.name for table in found if isinstance(table, Table))


@cache
def insert_sql(table: Table, rows: int = 1) -> str:
    """Return SQLite's INSERT for `rows` whole rows, with positional parameters.

    OR FAIL saves SQLite a statement journal. That is safe, because any error rolls back the whole
    change.
    """
    placeholders = [{column.name: 0 for column in table.c}] * rows
    statement = insert(table).prefix_with("OR FAIL").values(placeholders)
    return str(statement.compile(dialect=_dialect("sqlite", positional=True)))


@cache
def upsert_sql(table: Table, width: int) -> str:
    """Return SQLite's INSERT for the first `width` columns, which overwrites an existing row."""
    columns = list(table.columns)[:width]
    statement = sqlite.insert(table)
    upsert = statement.on_conflict_do_update(
        index_elements=list(table.primary_key),
        set_={c.name: statement.excluded[c.name] for c in columns if not c.primary_key},
    )
    dialect = _dialect("sqlite", positional=True)
    return str(upsert.compile(dialect=dialect, column_keys=[c.name for c in columns]))


class JsonWrite(NamedTuple):
    """A PostgreSQL INSERT that takes its rows as a JSON array, so one plan serves any number."""

    table: str
    sql: str
    key_of: Callable[[Sequence[Any]], object]
    """Gives the primary key of a row in an upsert."""


@cache
def json_write(table: Table, width: int, *, overwrite: bool) -> JsonWrite:
    """Build the `JsonWrite` for the first `width` columns. With `overwrite` it is an upsert."""
    columns, dialect = list(table.columns)[:width], _dialect("postgresql")
    names = [dialect.identifier_preparer.quote(column.name) for column in columns]
    kinds = ["text" if isinstance(c.type, Text) else c.type.compile(dialect) for c in columns]
    values = ", ".join(f"CAST(sent ->> {n} AS {kind})" for n, kind in enumerate(kinds))
    sql = (
        f"INSERT INTO {dialect.identifier_preparer.quote(table.name)} ({', '.join(names)}) "
        f"SELECT {values} FROM jsonb_array_elements(CAST(%s AS jsonb)) AS sent"
    )
    if not overwrite:
        return JsonWrite(table.name, sql, id)
    key = [n for n, column in enumerate(columns) if column.primary_key]
    changes = ", ".join(f"{name} = excluded.{name}" for n, name in enumerate(names) if n not in key)
    sql += f" ON CONFLICT ({', '.join(names[n] for n in key)}) DO UPDATE SET {changes}"
    return JsonWrite(table.name, sql, itemgetter(*key))


@cache
def merge_writes(*writes: str) -> str:
    """Combine PostgreSQL writes to different tables into one statement."""
    *earlier, last = writes
    steps = ", ".join(f"step{number} AS ({sql})" for number, sql in enumerate(earlier))
    return f"WITH {steps} {last}" if steps else last


@cache
def copy_sql(table: Table) -> str:
    """Return PostgreSQL's COPY for whole rows of the table."""
    quote = _dialect("postgresql").identifier_preparer.quote
    return f"COPY {quote(table.name)} ({', '.join(quote(c.name) for c in table.c)}) FROM STDIN"
