"""SQLAlchemy statements, compiled once and then run on the driver's own cursor.

Executing through SQLAlchemy costs several times what the small queries of an ingest do. Every
column is plain text or an integer, so there is no type conversion to miss.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, Table, Text, Update, bindparam, insert
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.dialects.sqlite.base import SQLiteCompiler
from sqlalchemy.engine import Dialect
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import ClauseElement, FromClause
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

_DRIVERS: dict[str, tuple[Callable[..., Dialect], str, str]] = {
    "sqlite": (sqlite.pysqlite.dialect, "named", "qmark"),
    "postgresql": (postgresql.psycopg.dialect, "pyformat", "format"),
}


class _SQLiteWithHints(SQLiteCompiler):
    def get_from_hint_text(self, table: FromClause, text: str | None) -> str | None:
        return text


def through(index: str, query: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
    """With no statistics SQLite thinks a campaign is small, and would rather scan all its rows by
    the primary key than use an index that lacks some column."""
    return query.with_hint(query.get_final_froms()[0], f"INDEXED BY {index}", "sqlite")


@cache
def _dialect(backend: str, positional: bool = False) -> Dialect:
    driver, by_name, by_position = _DRIVERS[backend]
    dialect = driver(paramstyle=by_position if positional else by_name)
    if backend == "sqlite":
        dialect.statement_compiler = _SQLiteWithHints
    return dialect


class Statement:
    """A query whose `bindparam`s are given by name when it is run."""

    def __init__(self, construct: ClauseElement) -> None:
        self._construct = construct
        self._compiled: dict[str, tuple[str, dict[str, Any]]] = {}

    def bind(self, backend: str, values: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
        if backend not in self._compiled:
            compiled = self._construct.compile(dialect=_dialect(backend))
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
def insert_sql(backend: str, table: Table) -> str:
    return str(insert(table).compile(dialect=_dialect(backend, positional=True)))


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


class Lookup:
    """A statement narrowed to the rows whose column holds one of some names."""

    def __init__(
        self, construct: Select[*tuple[Any, ...]] | Update, column: ColumnElement[str]
    ) -> None:
        self.one = Statement(construct.where(column == bindparam("name")))
        self.many = Statement(construct.where(among(column, "names")))


class _Among(FunctionElement[bool]):
    inherit_cache = True


def among(column: ColumnElement[str], parameter: str) -> ColumnElement[bool]:
    """`column IN` a JSON array of strings: one statement serves a list of any length."""
    return _Among(column, bindparam(parameter, type_=Text))


@compiles(_Among, "sqlite")
def _among_on_sqlite(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, array = (compiler.process(clause, **options) for clause in element.clauses)
    return f"{column} IN (SELECT value FROM json_each({array}))"


@compiles(_Among, "postgresql")
def _among_on_postgresql(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, array = (compiler.process(clause, **options) for clause in element.clauses)
    return f"{column} = ANY (ARRAY(SELECT json_array_elements_text({array}::json)))"
