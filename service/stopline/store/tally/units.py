"""Lists a campaign's units, and keeps track of when each was last heard from."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import bindparam, func, select, update

from stopline.campaign.tally.units import Unit
from stopline.limits import ALL_ROWS
from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.core import campaign_in_index
from stopline.store.tables.tally_tables import timeline, units
from stopline.store.tally.rows import decode_unit
from stopline.store.transaction import Transaction


class StoredUnit(NamedTuple):
    """A unit, and when it was marked as silent, if it is."""

    name: str
    unit: Unit
    silent_since: int | None


_u = units.c
_of_campaign = _u.campaign == bindparam("key")
_running = _u.owes_from.is_not(None)
_expected_to_report = _of_campaign & _running & _u.silent_since.is_(None)

_PAGE = Statement(
    select(_u.unit, _u.body, _u.silent_since)
    .where(_of_campaign, _u.unit >= bindparam("first"))
    .order_by(_u.unit)
    .limit(bindparam("limit"))
)
_silent = select(_u.unit).where(_of_campaign, _u.silent_since.is_not(None))
_SILENT_AMONG = Lookup(_silent, _u.unit)
_SILENT = Statement(_silent.where(_running).order_by(_u.unit).limit(bindparam("limit")))
_MARK_HEARD = Lookup(
    update(units)
    .where(_of_campaign)
    .values(heard_at=bindparam("now"), silent_since=None)
    .returning(_u.unit),
    _u.unit,
)
_MARK_SILENT = Statement(
    update(units)
    .where(_expected_to_report, _u.heard_at <= bindparam("heard_by"))
    .values(silent_since=bindparam("now"))
    .returning(_u.unit, _u.heard_at)
)
_EARLIEST_HEARD = Statement(select(func.min(_u.heard_at)).where(_expected_to_report))
_set_heard = (
    update(units).where(_of_campaign, _u.unit == bindparam("name")).values(heard_at=bindparam("at"))
)
_SET_HEARD = Statement(_set_heard)
_SET_HEARD_AND_NOT_SILENT = Statement(_set_heard.values(silent_since=None))
_LAST_SEQ = Statement(
    select(func.max(timeline.c.seq)).where(
        campaign_in_index == bindparam("key"), timeline.c.unit == bindparam("name")
    )
)


def page(tx: Transaction, key: int, first: str = "", limit: int = ALL_ROWS) -> list[StoredUnit]:
    """Return units in order of name, from the name `first` on."""
    found = tx.rows(_PAGE, key=key, first=first, limit=limit)
    return [StoredUnit(name, decode_unit(body), silent_since) for name, body, silent_since in found]


def mark_heard(tx: Transaction, key: int, names: Collection[str], now: int) -> list[str]:
    """Record that these units have just reported. Return those that had been silent."""
    resumed = sorted(name for (name,) in tx.look_up(_SILENT_AMONG, names, key=key))
    tx.look_up(_MARK_HEARD, names, key=key, now=now)
    return resumed


def set_heard_at(tx: Transaction, key: int, name: str, at: int, *, may_stay_silent: bool) -> None:
    """Correct the instant at which a unit was last heard from."""
    tx.run(_SET_HEARD if may_stay_silent else _SET_HEARD_AND_NOT_SILENT, key=key, name=name, at=at)


def last_seq(tx: Transaction, key: int, name: str) -> int:
    """Return the sequence number of the unit's last event to arrive. The unit must exist."""
    seq: int = tx.rows(_LAST_SEQ, key=key, name=name)[0][0]
    return seq


def mark_silent(tx: Transaction, key: int, heard_by: int, now: int) -> list[tuple[str, int]]:
    """Mark the running units not heard after `heard_by`. Return each with when it was heard."""
    found = tx.rows(_MARK_SILENT, key=key, heard_by=heard_by, now=now)
    return sorted((name, heard_at) for name, heard_at in found)


def silent_names(tx: Transaction, key: int, limit: int) -> list[str]:
    """Return the names of the running units that are marked as silent."""
    return [name for (name,) in tx.rows(_SILENT, key=key, limit=limit)]


def earliest_heard_at(tx: Transaction, key: int) -> int | None:
    """Return when the running unit that will be the next to fall silent was last heard."""
    instant: int | None = tx.rows(_EARLIEST_HEARD, key=key)[0][0]
    return instant
