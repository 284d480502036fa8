"""Statements that take a list of names, of any length, as one JSON parameter."""

from typing import Any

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


class Lookup:
    """A statement narrowed to the rows whose column holds one of some names."""

    def __init__(self, construct: _Query | Update, column: ColumnElement[str]) -> None:
        names = bindparam("names", type_=Text)
        on_sqlite = func.json_each(names).table_valued("value")
        wanted = func.json_array_elements_text(cast(names, JSON)).table_valued("value")
        on_postgresql: _Query | Update = construct.where(column == wanted.c.value)
        if isinstance(on_postgresql, Select):
            # OFFSET 0 keeps it one search for each name, however few rows the planner expects.
            found = on_postgresql.correlate(wanted).offset(literal_column("0")).lateral()
            on_postgresql = select(found).select_from(wanted.join(found, true()))
        self.one = Statement(construct.where(column == bindparam("name")))
        self.many = Statement(
            construct.where(column.in_(select(on_sqlite.c.value))), on_postgresql=on_postgresql
        )
