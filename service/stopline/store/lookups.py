"""Statements that take a list of names, of any length, as one JSON parameter."""

from collections.abc import Collection
from typing import Any

import orjson
from sqlalchemy import (
    JSON,
    ColumnElement,
    Select,
    Text,
    Update,
    bindparam,
    cast,
    func,
    literal_column,
    select,
    true,
)

from stopline.store.statements import Statement

_Query = Select[*tuple[Any, ...]]

_names = bindparam("names", type_=Text)
_ON_SQLITE = func.json_each(_names).table_valued("value")
_ON_POSTGRESQL = func.json_array_elements_text(cast(_names, JSON)).table_valued("value")


def names_parameter(names: Collection[str]) -> str:
    """Encode names as the value of a statement's `names` parameter."""
    return orjson.dumps([*names]).decode()


def is_among(column: ColumnElement[str]) -> list[ColumnElement[bool]]:
    """Return the condition `column IN names`, first for SQLite and then for PostgreSQL."""
    return [column.in_(select(names.c.value)) for names in (_ON_SQLITE, _ON_POSTGRESQL)]


class Lookup:
    """A statement limited to the rows whose `column` has one of the given names.

    Run it with `Transaction.look_up`, which picks `one` or `many` by the number of names.
    """

    def __init__(self, construct: _Query | Update, column: ColumnElement[str]) -> None:
        wanted = _ON_POSTGRESQL
        on_postgresql: _Query | Update = construct.where(column == wanted.c.value)
        if isinstance(on_postgresql, Select):
            # OFFSET 0 keeps it one search for each name, however few rows the planner expects.
            found = on_postgresql.correlate(wanted).offset(literal_column("0")).lateral()
            on_postgresql = select(found).select_from(wanted.join(found, true()))
        self.one = Statement(construct.where(column == bindparam("name")))
        self.many = Statement(construct.where(is_among(column)[0]), on_postgresql=on_postgresql)
