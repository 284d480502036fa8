"""Stores a campaign's doubts, and the index of look-names_by_key unit names.

The column `shelf` holds a doubt's `stored_category`, and `spelling` holds a unit's `name_key`.
"""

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
_IN_CATEGORY = Statement(
    select(doubts)
    .where(campaign_in_index == _key, _d.shelf == bindparam("category"))
    .where(tuple_(_d.instant, _d.id) > _after)
    .order_by(_d.instant, _d.id)
    .limit(bindparam("limit", type_=Integer))
)
_ALL = Statement(select(doubts).where(_d.campaign == _key))
_REMOVE = Statement(delete(doubts).where(_d.campaign == _key, _d.id == bindparam("doubt")))

_name_keys = select(_s.spelling, _s.unit).where(_s.campaign == _key)
_NAMES_BY_KEY, _ALL_NAME_KEYS = Lookup(_name_keys, _s.spelling), Statement(_name_keys)
_REMOVE_NAME = Statement(
    delete(spellings).where(
        _s.campaign == _key, _s.spelling == bindparam("as_"), _s.unit == bindparam("name")
    )
)


def by_id(tx: Transaction, key: int, ids: Collection[str]) -> dict[str, Doubt]:
    """Return the doubts that have these ids, by id."""
    return {row[1]: rows.decode_doubt(row) for row in tx.look_up(_BY_ID, ids, key=key)}


def in_category(
    tx: Transaction, key: int, category: DoubtCategory, after: tuple[int, str], limit: int
) -> list[Doubt]:
    """Return the doubts of a category that follow an instant and an id, in that order."""
    instant, id_ = after
    found = tx.rows(
        _IN_CATEGORY, key=key, category=category, instant=instant, after=id_, limit=limit
    )
    return list(map(rows.decode_doubt, found))


def all_rows(tx: Transaction, key: int) -> dict[str, object]:
    """Return the undecoded row of every doubt, by id."""
    return {row[1]: tuple(row) for row in tx.rows(_ALL, key=key)}


def save(tx: Transaction, key: int, changed: Mapping[str, Doubt | None]) -> None:
    """Save doubts by id. None removes one."""
    tx.upsert(doubts, [rows.encode_doubt(key, doubt) for doubt in changed.values() if doubt])
    for id_ in (id_ for id_, doubt in changed.items() if doubt is None):
        tx.run(_REMOVE, key=key, doubt=id_)


def update_name_keys(
    tx: Transaction, key: int, added: Mapping[str, str], removed: Mapping[str, str]
) -> dict[str, list[str]]:
    """Add and remove units (name to key), and return the names now under each of those keys."""
    for name, spelling in removed.items():
        tx.run(_REMOVE_NAME, key=key, as_=spelling, name=name)
    names_by_key = defaultdict(list)
    for spelling, name in tx.look_up(_NAMES_BY_KEY, {*added.values(), *removed.values()}, key=key):
        names_by_key[spelling].append(name)
    for name, spelling in added.items():
        names_by_key[spelling].append(name)
    tx.insert(spellings, [(key, spelling, name) for name, spelling in added.items()])
    return names_by_key


def all_name_keys(tx: Transaction, key: int) -> dict[str, str]:
    """Return each unit's name key, by the unit's name."""
    return {name: spelling for spelling, name in tx.rows(_ALL_NAME_KEYS, key=key)}
