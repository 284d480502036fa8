"""Searches, filters and sorts the list of campaigns without loading their definitions."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Text, bindparam, select, tuple_

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_END
from stopline.campaign.verdict.attention import NO_ATTENTION_RANK
from stopline.store.campaigns import StoredState
from stopline.store.lookups import is_among, names_parameter
from stopline.store.statements import Statement
from stopline.store.tables.audit_tables import listings
from stopline.store.tables.core import campaigns, standings
from stopline.store.transaction import SqlRow, Transaction

Sort = Literal["id", "attention", "name", "created", "updated", "deadline"]
OutcomeFilter = Literal["running", "accepted", "rejected", "undecided"]

# Names sort by this many characters, so that a name and an id fit into a page cursor.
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
_SORTS_WITH_MANY_TIES = "attention", "deadline"
_NAME_AT_CURSOR = (
    select(_l.name)
    .join_from(listings, campaigns, _l.campaign == _c.key)
    .where(_c.id == bindparam("id", type_=Text))
    .correlate(None)
    .scalar_subquery()
)
_ROW = Statement(select(listings).where(_l.campaign == bindparam("key")))


class Selection(NamedTuple):
    """The filters and sort order of the list. A filter that is None is not applied."""

    closed: bool | None = None
    archived: bool = False
    attention: bool | None = None
    outcome: OutcomeFilter | None = None
    sort: Sort = "id"
    descending: bool = False


class Listed(NamedTuple):
    """A campaign in the list, with its value in the sort column."""

    id: str
    sorted_by: int | str
    stored: StoredState


def sort_name(name: str) -> str:
    """Return a key that sorts names in natural order: "Lot 2" before "lot 10".

    Each number loses its leading zeros, and is preceded by its count of digits.
    """
    start = name.casefold()[:_SORTED_LETTERS]
    key = re.sub(r"0*([0-9]+)", lambda number: f"{len(number[1]):02}{number[1]}", start)
    return key[:_SORTED_LETTERS]


def row_of(key: int, campaign: Campaign, archived: bool) -> SqlRow:
    """Build the campaign's row in `listings`: its sort name, search text and deadline."""
    definition = campaign.definition
    details = definition.details.model_dump(exclude_none=True) if definition.details else {}
    words = " ".join((campaign.id, definition.name or "", *details.values())).casefold()
    deadline = CALENDAR_END if definition.end is None else definition.end
    return key, sort_name(campaign.name), words, deadline, int(archived)


def save(tx: Transaction, key: int, campaign: Campaign, archived: bool) -> None:
    """Store the campaign's row in `listings`. Call it after an amendment or archiving."""
    tx.upsert(listings, [row_of(key, campaign, archived)])


def stored_row(tx: Transaction, key: int) -> SqlRow | None:
    """Return the campaign's row in `listings` as it is stored, for verification."""
    return tx.first(_ROW, key=key)


def page(
    tx: Transaction,
    selection: Selection,
    words: list[str],
    among: Collection[str] | None,
    after: tuple[int | str, str] | None,
    limit: int,
) -> list[Listed]:
    """Return a page of the campaigns that match `selection` and contain all of `words`.

    `among` limits the list to those ids. `after` is the sort value and id of the last campaign on
    the previous page.
    """
    values: dict[str, Any] = {f"word{n}": _pattern(word) for n, word in enumerate(words)}
    values["value"], values["id"] = after or (None, None)
    statement = _query(selection, len(words), among is not None, after is not None)
    found = tx.rows(statement, names=names_parameter(among or ()), limit=limit, **values)
    return [Listed(id_, sorted_by, StoredState(*state)) for id_, sorted_by, *state in found]


def _pattern(word: str) -> str:
    """Return a LIKE pattern that finds `word` literally, with `/` as the escape character."""
    literal = word.casefold().replace("/", "//").replace("%", "/%").replace("_", "/_")
    return f"%{literal}%"


@lru_cache(maxsize=256)
def _query(selection: Selection, words: int, has_ids: bool, has_cursor: bool) -> Statement:
    """Build the statement for `words` search words, an optional id list and an optional cursor."""
    column = _SORTED_BY[selection.sort]
    conditions = [_l.archived == int(selection.archived)]
    conditions += [_l.words.like(bindparam(f"word{n}"), escape="/") for n in range(words)]
    if selection.closed is not None:
        conditions.append(_c.closed_at.is_not(None) if selection.closed else _c.closed_at.is_(None))
    if selection.attention is not None:
        conditions.append(
            _s.urgency < NO_ATTENTION_RANK
            if selection.attention
            else _s.urgency >= NO_ATTENTION_RANK
        )
    if selection.outcome is not None:
        conditions.append(_s.outcome == selection.outcome)
    kind = Text if isinstance(column.type, Text) else column.type
    # Each sort column, with its value in the last row of the previous page.
    order: dict[ColumnElement[Any], ColumnElement[Any]] = {}
    if column is not _c.id:
        order[column] = bindparam("value", type_=kind)
    if selection.sort in _SORTS_WITH_MANY_TIES:
        order[_l.name] = _NAME_AT_CURSOR
    order[_c.id] = bindparam("id", type_=Text)
    if has_cursor:
        place, since = tuple_(*order), tuple_(*order.values())
        conditions.append(place < since if selection.descending else place > since)
    query = (
        select(_c.id, column.label("sorted_by"), _s.state, _s.watch, _s.head)
        .join_from(campaigns, standings)
        .join(listings, _l.campaign == _c.key)
        .where(*conditions)
        .order_by(*(each.desc() if selection.descending else each for each in order))
        .limit(bindparam("limit"))
    )
    if not has_ids:
        return Statement(query)
    on_sqlite, on_postgresql = (query.where(each) for each in is_among(_c.id))
    return Statement(on_sqlite, on_postgresql=on_postgresql)
