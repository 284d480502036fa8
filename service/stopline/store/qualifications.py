"""Queries for qualifications.

One lock covers all qualifications. A shared commit decides several campaigns in any order, so a
lock for each qualification could deadlock. It is taken only for a change to a qualification or to
the verdict of one of its campaigns, and whoever holds it waits for no campaign's lock.
"""

from collections.abc import Collection
from typing import NamedTuple

import orjson
from sqlalchemy import Text, bindparam, delete, func, literal_column, select, union

from stopline.campaign.qualification.record import Qualification, QualificationEntry
from stopline.store.campaigns import StoredState
from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.audit_tables import links
from stopline.store.tables.core import campaigns, standings
from stopline.store.tables.qualification_tables import (
    qualification_audit,
    qualification_members,
    qualifications,
)
from stopline.store.transaction import Transaction

# The id of a PostgreSQL advisory lock: "QUAL" in ASCII.
_LOCK_ID = 0x5155414C


class StoredEntry(NamedTuple):
    """An audit entry as it is stored, with the digest of the chain up to it."""

    number: int
    body: str
    digest: str


class StoredMember(NamedTuple):
    """A campaign's state, when that was stored, and when the timer must next update it."""

    stored: StoredState
    updated_at: int
    due_at: int | None


_q, _a, _m = qualifications.c, qualification_audit.c, qualification_members.c
_c, _s = campaigns.c, standings.c
_id = bindparam("id", type_=Text)

_LOCK = Statement(select(func.pg_advisory_xact_lock(literal_column(str(_LOCK_ID)))))
_FIND = Statement(select(_q.state).where(_q.id == _id))
_PAGE = Statement(
    select(_q.state).where(_q.id > bindparam("after")).order_by(_q.id).limit(bindparam("limit"))
)
_ALL_IDS = Statement(union(select(_q.id), select(_a.qualification), select(_m.qualification)))
_CONTAINING = Statement(
    select(_m.qualification).where(_m.campaign_id == _id).order_by(_m.qualification)
)
_MEMBERS = Statement(select(_m.campaign_id).where(_m.qualification == _id))
_CLEAR_MEMBERS = Statement(delete(qualification_members).where(_m.qualification == _id))
_ENTRIES = Statement(
    select(_a.number, _a.body, _a.digest).where(_a.qualification == _id).order_by(_a.number)
)
_STATES = Lookup(
    select(_c.id, _s.state, _s.watch, _s.head, _s.updated_at, _s.due_at).join_from(
        campaigns, standings
    ),
    _c.id,
)
_LINK = Statement(
    select(links.c.number)
    .join_from(campaigns, links, links.c.campaign == _c.key)
    .where(_c.id == _id, links.c.digest == bindparam("digest"))
    .limit(1)
)


def lock(tx: Transaction) -> None:
    """Lock all qualifications until the transaction ends. SQLite has only one writer anyway."""
    if tx.backend == "postgresql":
        tx.rows(_LOCK)


def find(tx: Transaction, qualification_id: str) -> Qualification | None:
    """Return the qualification's state, or None if there is none with this id."""
    row = tx.first(_FIND, id=qualification_id)
    return Qualification(**orjson.loads(row[0])) if row else None


def page(tx: Transaction, after: str, limit: int) -> list[Qualification]:
    """Return up to `limit` qualifications whose ids sort after `after`."""
    rows = tx.rows(_PAGE, after=after, limit=limit)
    return [Qualification(**orjson.loads(state)) for (state,) in rows]


def all_ids(tx: Transaction) -> list[str]:
    """Return every id that occurs in any of the three tables, in order."""
    return sorted(each for (each,) in tx.rows(_ALL_IDS))


def containing(tx: Transaction, campaign_id: str) -> list[str]:
    """Return the ids of the qualifications that the campaign is in, in order."""
    return [each for (each,) in tx.rows(_CONTAINING, id=campaign_id)]


def members(tx: Transaction, qualification_id: str) -> set[str]:
    """Return the ids of the campaigns for which `containing` finds the qualification."""
    return {each for (each,) in tx.rows(_MEMBERS, id=qualification_id)}


def campaign_states(tx: Transaction, campaign_ids: Collection[str]) -> dict[str, StoredMember]:
    """Read the campaigns' states in one statement, by id."""
    return {
        campaign_id: StoredMember(StoredState(state, alert_state, head), updated_at, due_at)
        for campaign_id, state, alert_state, head, updated_at, due_at in tx.look_up(
            _STATES, campaign_ids
        )
    }


def entries(tx: Transaction, qualification_id: str) -> list[StoredEntry]:
    """Return the qualification's whole audit, oldest first."""
    return [StoredEntry(*row) for row in tx.rows(_ENTRIES, id=qualification_id)]


def append(tx: Transaction, before: Qualification, entry: QualificationEntry) -> Qualification:
    """Store an audit entry and the state that follows from it. Return that state."""
    body = orjson.dumps(entry).decode()
    after = before.after(body)
    tx.insert(qualification_audit, [(after.id, after.revision, body, after.digest)])
    save(tx, after)
    return after


def save(tx: Transaction, qualification: Qualification) -> None:
    """Store the derived rows: the state, and a row for each campaign."""
    tx.upsert(qualifications, [(qualification.id, orjson.dumps(qualification).decode())])
    tx.run(_CLEAR_MEMBERS, id=qualification.id)
    tx.insert(qualification_members, [(each, qualification.id) for each in qualification.campaigns])


def is_in_campaign_chain(tx: Transaction, campaign_id: str, digest: str | None) -> bool:
    """Return whether a link of the campaign's chain has this digest."""
    return tx.first(_LINK, id=campaign_id, digest=digest) is not None
