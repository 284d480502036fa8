"""Searches, filters and sorts the campaigns without loading them."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Text, bindparam, select, tuple_

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_END
from stopline.campaign.verdict.attention import CALM
from stopline.store.campaigns import StoredState
from stopline.store.lookups import is_among, names_parameter
from stopline.store.statements import Statement
from stopline.store.tables.audit_tables import listings
from stopline.store.tables.core import campaigns, standings
from stopline.store.transaction import SqlRow, Transaction

Sort = Literal["id", "attention", "name", "created", "updated", "deadline"]
OutcomeFilter = Literal["running", "accepted", "rejected", "undecided"]

# With an id it must fit into a cursor.
_SORTED_LETTERS = 80

_c, _s, _l = campaigns.c, standings.c, listings.c
_SORTED_BY: dict[Sort, ColumnElement[Any]] = {
    "id": _c.id,
    "attention": _s.urgency,
    "name": _l.name,
    "created": _c.created_at,
    "updated": _s.updated_at,
    "deadline": _l.deadline,
}
_ROW = Statement(select(listings).where(_l.campaign == bindparam("key")))


class Selection(NamedTuple):
    """None leaves a filter out."""

    closed: bool | None = None
    archived: bool = False
    attention: bool | None = None
    outcome: OutcomeFilter | None = None
    sort: Sort = "id"
    descending: bool = False


class Listed(NamedTuple):
    id: str
    sorted_by: int | str
    stored: StoredState


def row_of(key: int, campaign: Campaign, archived: bool) -> SqlRow:
    definition = campaign.definition
    details = definition.details.model_dump(exclude_none=True) if definition.details else {}
    words = " ".join((campaign.id, definition.name or "", *details.values())).casefold()
    deadline = CALENDAR_END if definition.end is None else definition.end
    return key, campaign.name.casefold()[:_SORTED_LETTERS], words, deadline, int(archived)


def save(tx: Transaction, key: int, campaign: Campaign, archived: bool) -> None:
    tx.upsert(listings, [row_of(key, campaign, archived)])


def stored_row(tx: Transaction, key: int) -> SqlRow | None:
    return tx.first(_ROW, key=key)


def page(
    tx: Transaction,
    selection: Selection,
    words: list[str],
    among: Collection[str] | None,
    after: tuple[int | str, str] | None,
    limit: int,
) -> list[Listed]:
    """The campaigns that hold every word, beyond the one with this sort value and id."""
    values: dict[str, Any] = {f"word{n}": _pattern(word) for n, word in enumerate(words)}
    values["value"], values["id"] = after or (None, None)
    statement = _query(selection, len(words), among is not None, after is not None)
    found = tx.rows(statement, names=names_parameter(among or ()), limit=limit, **values)
    return [Listed(row[0], row[1], StoredState(*row[2:])) for row in found]


def _pattern(word: str) -> str:
    literal = word.casefold().replace("/", "//").replace("%", "/%").replace("_", "/_")
    return f"%{literal}%"


@lru_cache(maxsize=256)
def _query(selection: Selection, words: int, is_narrowed: bool, is_resumed: bool) -> Statement:
    column = _SORTED_BY[selection.sort]
    conditions = [_l.archived == int(selection.archived)]
    conditions += [_l.words.like(bindparam(f"word{n}"), escape="/") for n in range(words)]
    if selection.closed is not None:
        conditions.append(_c.closed_at.is_not(None) if selection.closed else _c.closed_at.is_(None))
    if selection.attention is not None:
        conditions.append(_s.urgency < CALM if selection.attention else _s.urgency >= CALM)
    if selection.outcome is not None:
        conditions.append(_s.outcome == selection.outcome)
    order = [_c.id] if column is _c.id else [column, _c.id]
    if is_resumed:
        kind = Text if isinstance(column.type, Text) else column.type
        last = [bindparam("value", type_=kind), bindparam("id", type_=Text)][-len(order) :]
        place, since = tuple_(*order), tuple_(*last)
        conditions.append(place < since if selection.descending else place > since)
    query = (
        select(_c.id, column.label("sorted_by"), _s.state, _s.watch, _s.head)
        .join_from(campaigns, standings)
        .join(listings, _l.campaign == _c.key)
        .where(*conditions)
        .order_by(*(each.desc() if selection.descending else each for each in order))
        .limit(bindparam("limit"))
    )
    if not is_narrowed:
        return Statement(query)
    on_sqlite, on_postgresql = (query.where(each) for each in is_among(_c.id))
    return Statement(on_sqlite, on_postgresql=on_postgresql)
