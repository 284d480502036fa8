"""A campaign's doubts, and the spellings of its units' names."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from sqlalchemy import Integer, Text, bindparam, delete, select, tuple_

from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.core import campaign_in_index
from stopline.store.tables.tally_tables import doubts, spellings
from stopline.store.tally import rows
from stopline.store.transaction import Transaction

_d, _s = doubts.c, spellings.c
_key = bindparam("key", type_=Integer)
_after = tuple_(bindparam("instant", type_=_d.instant.type), bindparam("after", type_=Text))

_BY_ID = Lookup(select(doubts).where(_d.campaign == _key), _d.id)
_ON_SHELF = Statement(
    select(doubts)
    .where(campaign_in_index == _key, _d.shelf == bindparam("shelf"))
    .where(tuple_(_d.instant, _d.id) > _after)
    .order_by(_d.instant, _d.id)
    .limit(bindparam("limit", type_=Integer))
)
_ALL = Statement(select(doubts).where(_d.campaign == _key))
_REMOVE = Statement(delete(doubts).where(_d.campaign == _key, _d.id == bindparam("doubt")))

_spelled = select(_s.spelling, _s.unit).where(_s.campaign == _key)
_SPELLED, _ALL_SPELLINGS = Lookup(_spelled, _s.spelling), Statement(_spelled)
_UNSPELL = Statement(
    delete(spellings).where(
        _s.campaign == _key, _s.spelling == bindparam("as_"), _s.unit == bindparam("name")
    )
)


def by_id(tx: Transaction, key: int, ids: Collection[str]) -> dict[str, Doubt]:
    return {row[1]: rows.doubt_from(row) for row in tx.look_up(_BY_ID, ids, key=key)}


def on_shelf(
    tx: Transaction, key: int, shelf: DoubtCategory, after: tuple[int, str], limit: int
) -> list[Doubt]:
    """Those after an instant and an id, in that order."""
    found = tx.rows(_ON_SHELF, key=key, shelf=shelf, instant=after[0], after=after[1], limit=limit)
    return list(map(rows.doubt_from, found))


def all_rows(tx: Transaction, key: int) -> dict[str, object]:
    return {row[1]: tuple(row) for row in tx.rows(_ALL, key=key)}


def save(tx: Transaction, key: int, changed: Mapping[str, Doubt | None]) -> None:
    tx.upsert(doubts, [rows.doubt_row(key, doubt) for doubt in changed.values() if doubt])
    for id_ in (id_ for id_, doubt in changed.items() if doubt is None):
        tx.run(_REMOVE, key=key, doubt=id_)


def respell(
    tx: Transaction, key: int, added: Mapping[str, str], removed: Mapping[str, str]
) -> dict[str, list[str]]:
    for name, spelling in removed.items():
        tx.run(_UNSPELL, key=key, as_=spelling, name=name)
    alike = defaultdict(list)
    for spelling, name in tx.look_up(_SPELLED, {*added.values(), *removed.values()}, key=key):
        alike[spelling].append(name)
    for name, spelling in added.items():
        alike[spelling].append(name)
    tx.insert(spellings, [(key, spelling, name) for name, spelling in added.items()])
    return alike


def all_spellings(tx: Transaction, key: int) -> dict[str, str]:
    return {name: spelling for spelling, name in tx.rows(_ALL_SPELLINGS, key=key)}
