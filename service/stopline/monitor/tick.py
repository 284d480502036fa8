"""Updates campaigns when time passes with no event: clock crossings, silent units, wear checks."""

import logging

from stopline.campaign.record.instants import SECOND
from stopline.campaign.verdict import history
from stopline.campaign.verdict.announcer import Announcer
from stopline.errors import Unavailable
from stopline.monitor import silence
from stopline.monitor.locking import lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.store import campaigns

logger = logging.getLogger(__name__)

# Keeps one tick short after an outage. The others are still due at the next tick.
_MAX_CAMPAIGNS_PER_TICK = 500


def tick(monitor: Monitor) -> int | None:
    """Update every campaign that is due. Return the next due instant, if it is within a second.

    Any number of processes may call this. The first to lock a campaign leaves nothing to do for the
    others.
    """
    with monitor.database.read() as tx:
        due = campaigns.due(tx, monitor.clock() + SECOND, _MAX_CAMPAIGNS_PER_TICK)
    for campaign_id, due_at in due:
        if due_at > monitor.clock():
            return due_at
        try:
            _update_campaign(monitor, campaign_id)
        except Unavailable as outage:
            logger.warning("Campaign %s waits for the next tick: %s", campaign_id, outage)
        except Exception:
            logger.exception("Campaign %s could not be brought up to date", campaign_id)
    return None


def _update_campaign(monitor: Monitor, campaign_id: str) -> None:
    """Mark silent units, record the current verdict, and queue the resulting alerts."""
    with lock_campaign(monitor, campaign_id) as locked:
        if locked.state.closed_at is not None:
            return
        newly_silent = silence.mark_silent(locked)
        announcer = Announcer(locked.campaign, locked.status())
        for unit, heard_at in newly_silent:
            announcer.silent(unit, heard_at)
        locked.record_verdict(announcer, lambda *_: history.plain_cause("clock"))
        locked.save(announcer)
