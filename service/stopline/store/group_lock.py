"""Locks many campaigns. On PostgreSQL, the same trip reads what their ingests will ask first."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import orjson
from sqlalchemy import text

from stopline.campaign.record.events import Event
from stopline.campaign.tally.timeline import BEFORE_ALL, EntryChange, Failure
from stopline.campaign.tally.units import Place, Unit
from stopline.limits import ALL_ROWS
from stopline.store import campaigns
from stopline.store.campaigns import StoredState
from stopline.store.sqlite import stages
from stopline.store.statements import Statement
from stopline.store.tables import tally_tables
from stopline.store.tally.rows import decode_failure, decode_unit
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

_LATEST_FAILURES = 2
_OF_A_FAILURE = ", ".join(tally_tables.failures.c.keys())

# The lock gives the latest standing, but the rest is read as of the statement's start. So the
# rest holds only if that standing is the very row version that the statement sees without a lock.
# OFFSET 0 keeps it one search for each name, however few rows the planner expects.
_LOCK_AND_READ = f"""
    SELECT wanted.key, held.state, held.watch, held.head,
        held.version = (SELECT ctid FROM standings WHERE campaign = wanted.key) AND NOT EXISTS (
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
            SELECT CAST(json_agg(json_build_array({_OF_A_FAILURE})) AS text)
            FROM (
                SELECT * FROM failures WHERE campaign = wanted.key
                ORDER BY instant DESC, seq DESC LIMIT {_LATEST_FAILURES}
            ) AS latest
        )
    FROM json_to_recordset(CAST(:wanted AS json)) AS wanted(key integer, ids json, units json),
    LATERAL (
        SELECT state, watch, head, ctid AS version FROM standings WHERE campaign = wanted.key
        FOR UPDATE {{}}
    ) AS held
"""
_WAITING, _SKIPPING = (Statement(text(_LOCK_AND_READ.format(how))) for how in ("", "SKIP LOCKED"))


class ReadAhead(StoredTimeline):
    """Until it is written to, it answers what it can from the rows that came with the lock."""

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


class Taken(NamedTuple):
    stored: StoredState
    read_ahead: ReadAhead | None
    """Given only if it is current, and the log holds none of the events' ids."""


def lock(tx: Transaction, coming: Mapping[int, list[Event]], *, wait: bool) -> dict[int, Taken]:
    """By key. Unless it is to wait, it leaves out the campaigns that somebody else holds."""
    if tx.backend == "sqlite":
        free = coming.keys() - stages.every(tx)
        return {key: Taken(campaigns.load_state(tx, key), None) for key in coming if key in free}
    names = {key: [*{event.unit for event in events}] for key, events in coming.items()}
    wanted = [
        {"key": key, "ids": [event.id for event in events if event.id], "units": names[key]}
        for key, events in coming.items()
    ]
    found = tx.rows(_WAITING if wait else _SKIPPING, wanted=orjson.dumps(wanted).decode())
    if wait and len(found) < len(coming):
        raise ValueError("a campaign's row in standings is missing")
    return {
        key: Taken(
            StoredState(state, watch, head),
            ReadAhead(tx, key, names[key], *ahead) if is_plain else None,
        )
        for key, state, watch, head, is_plain, *ahead in found
    }
