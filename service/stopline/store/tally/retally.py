"""Queries for the campaigns whose tally a migration has marked as stale."""

from typing import NamedTuple

from sqlalchemy import bindparam, delete, select

from stopline.store.statements import Statement
from stopline.store.tables import core
from stopline.store.tables.tally_tables import stale_tallies
from stopline.store.transaction import Transaction


class StaleCampaign(NamedTuple):
    """A campaign whose derived rows must be rebuilt."""

    key: int
    id: str
    due_at: int | None
    """When the timer must next update it."""


_c, _s = core.campaigns.c, core.standings.c
_STALE = Statement(
    select(_c.key, _c.id, _s.due_at)
    .join_from(core.campaigns, core.standings)
    .join(stale_tallies, stale_tallies.c.campaign == _c.key)
)
_CLAIM = Statement(delete(stale_tallies).where(stale_tallies.c.campaign == bindparam("key")))


def stale_campaigns(tx: Transaction) -> list[StaleCampaign]:
    """Return every campaign that is marked as stale."""
    return list(map(StaleCampaign._make, tx.rows(_STALE)))


def claim(tx: Transaction, key: int) -> bool:
    """Remove a campaign's mark. Return False if another process has done so already."""
    return bool(tx.run(_CLAIM, key=key))
