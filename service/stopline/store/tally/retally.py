"""Derives the tally again for the campaigns that a migration has marked as stale."""

import logging

from sqlalchemy import bindparam, delete, select, update

from stopline.campaign.tally.rebuild import Rebuild
from stopline.errors import InvalidInput
from stopline.store import campaigns
from stopline.store.database import Database
from stopline.store.record import events
from stopline.store.statements import Statement
from stopline.store.tables import core
from stopline.store.tables.tally_tables import stale_tallies
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

logger = logging.getLogger(__name__)

_c, _s = core.campaigns.c, core.standings.c
_STALE = Statement(select(_c.key, _c.id).join(stale_tallies, stale_tallies.c.campaign == _c.key))
_CLAIM = Statement(delete(stale_tallies).where(stale_tallies.c.campaign == bindparam("key")))
_SAVE = Statement(
    update(core.standings)
    .where(_s.campaign == bindparam("key"))
    .values(state=bindparam("new_state"), watch=bindparam("new_watch"))
)


def retally_stale(database: Database) -> None:
    """Rebuild each stale campaign in its own transaction, so an interrupted start loses little."""
    with database.read() as tx:
        stale = tx.rows(_STALE)
    for key, campaign_id in stale:
        try:
            with database.write_to(key) as tx:
                if tx.run(_CLAIM, key=key):
                    _retally(tx, key, campaign_id)
        except (InvalidInput, ValueError, TypeError, LookupError):
            logger.exception("The log of %s is damaged. Run stopline verify.", campaign_id)


def _retally(tx: Transaction, key: int, campaign_id: str) -> None:
    state, watch = campaigns.load_state(tx, key, lock=True).parse()
    found = campaigns.find(tx, campaign_id)
    assert found is not None
    _, campaign = found
    rebuilt = Rebuild(campaign, list(events.whole_log(tx, key)))
    rebuilt.state.closed_at = state.closed_at
    StoredTimeline(tx, key).replace_with(rebuilt)
    # Doubts that an upgrade finds in an old log count as announced, so they raise no alert.
    watch.doubts = [doubt.id for doubt in rebuilt.state.doubts.shown]
    tx.run(_SAVE, key=key, new_state=rebuilt.state.to_json(), new_watch=watch.to_json())
