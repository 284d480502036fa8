"""Locks the campaigns of a group of requests. On PostgreSQL it also reads ahead for them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import orjson
from sqlalchemy import ARRAY, Integer, any_, bindparam, select, text

from stopline.campaign.record.events import Event
from stopline.campaign.tally.timeline import BEFORE_ALL, EntryChange, Failure
from stopline.campaign.tally.units import Place, Unit
from stopline.limits import ALL_ROWS
from stopline.store import campaigns
from stopline.store.campaigns import StoredState
from stopline.store.sqlite import stages
from stopline.store.statements import Statement
from stopline.store.tables import tally_tables
from stopline.store.tables.core import standings
from stopline.store.tally.rows import decode_failure, decode_unit
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

# Enough to answer a query that finds at most one later failure: the second row shows that there are
# no more. Any other query goes to the database.
_LATEST_FAILURES = 2
_FAILURE_COLUMNS = ", ".join(tally_tables.failures.c.keys())

_s = standings.c
_states = select(_s.campaign, _s.state, _s.watch, _s.head).where(
    _s.campaign == any_(bindparam("keys", type_=ARRAY(Integer)))
)
_LOCK = Statement(_states.with_for_update())
_LOCK_IF_FREE = Statement(_states.with_for_update(skip_locked=True))

# For each campaign: whether all the event ids are new, the named units, and the latest failures.
# It runs after the lock is taken, so it sees all that the previous holder of the lock committed.
# Reading ahead saves 15 % of the time of a single event, and 33 % with 32 clients.
# OFFSET 0 forces one index search for each name, however few rows the planner expects.
_READ_AHEAD_SQL = f"""
    SELECT wanted.key,
        NOT EXISTS (
            SELECT FROM json_array_elements_text(wanted.ids) AS given, LATERAL (
                SELECT FROM events WHERE campaign + 0 = wanted.key AND id = given OFFSET 0
            ) AS found
        ),
        (
            SELECT CAST(json_object_agg(given, found.body) AS text)
            FROM json_array_elements_text(wanted.units) AS given, LATERAL (
                SELECT body FROM units WHERE campaign = wanted.key AND unit = given OFFSET 0
            ) AS found
        ),
        (
            SELECT CAST(json_agg(json_build_array({_FAILURE_COLUMNS})) AS text)
            FROM (
                SELECT * FROM failures WHERE campaign = wanted.key
                ORDER BY instant DESC, seq DESC LIMIT {_LATEST_FAILURES}
            ) AS latest
        )
    FROM json_to_recordset(CAST(:wanted AS json)) AS wanted(key integer, ids json, units json)
"""
_READ_AHEAD = Statement(text(_READ_AHEAD_SQL))


class ReadAheadTimeline(StoredTimeline):
    """A timeline that answers from rows that were read ahead, until its first write.

    `units` and `failures` are the JSON columns of `_READ_AHEAD`. A query that they cannot answer
    goes to the database.
    """

    def __init__(
        self, tx: Transaction, key: int, names: list[str], units: str | None, failures: str | None
    ) -> None:
        super().__init__(tx, key)
        self._names, self._units, self._failures = set(names), units or "{}", failures or "[]"
        self._is_current = True

    def units(self, names: Collection[str]) -> dict[str, Unit]:
        if not (self._is_current and self._names.issuperset(names)):
            return super().units(names)
        bodies = orjson.loads(self._units)
        return {name: decode_unit(bodies[name]) for name in names if name in bodies}

    def failures_after(self, place: Place = BEFORE_ALL, limit: int = ALL_ROWS) -> list[Failure]:
        latest = sorted(map(decode_failure, orjson.loads(self._failures)))
        later = [failure for failure in latest if (failure.instant, failure.seq) > place]
        if self._is_current and len(later) < _LATEST_FAILURES:
            return later[:limit]
        return super().failures_after(place, limit)

    def save(
        self,
        changes: Sequence[EntryChange],
        units: Mapping[str, Unit | None],
        failures: Mapping[Place, Failure | None],
    ) -> None:
        self._is_current = False
        super().save(changes, units, failures)


class CampaignLock(NamedTuple):
    """What was read about a campaign when it was locked."""

    stored: StoredState
    timeline: StoredTimeline
    ids_are_new: bool = False
    """True if the log is known to have none of the incoming events' ids."""


def lock_campaigns(
    tx: Transaction, incoming: Mapping[int, list[Event]], *, wait: bool
) -> dict[int, CampaignLock]:
    """Lock the campaigns that `incoming` has events for. Both mappings are by campaign key.

    Without `wait`, campaigns that another transaction has locked or staged are left out.
    """
    if tx.backend == "sqlite":
        staged = stages.by_campaign(tx)
        return {
            key: CampaignLock(campaigns.load_state(tx, key), StoredTimeline(tx, key))
            for key in incoming
            if key not in staged
        }
    rows = tx.rows(_LOCK if wait else _LOCK_IF_FREE, keys=[*incoming])
    states = {key: StoredState(*columns) for key, *columns in rows}
    if wait and len(states) < len(incoming):
        raise ValueError("a campaign's row in standings is missing")
    names = {key: [*{event.unit for event in incoming[key]}] for key in states}
    wanted = [
        {"key": key, "ids": [event.id for event in incoming[key] if event.id], "units": names[key]}
        for key in states
    ]
    locks = {}
    for key, ids_are_new, units, failures in tx.rows(
        _READ_AHEAD, wanted=orjson.dumps(wanted).decode()
    ):
        timeline = ReadAheadTimeline(tx, key, names[key], units, failures)
        locks[key] = CampaignLock(states[key], timeline, ids_are_new)
    return locks
