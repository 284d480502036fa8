"""Does the work that time alone brings: crossings on the clock, and silent units."""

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

_CAMPAIGNS_A_TICK = 500


def tick(monitor: Monitor) -> int | None:
    """Attend to every campaign that is due. Give the next due instant within a second.

    Every process may call this: whichever gets a campaign's lock first leaves nothing to do.
    """
    with monitor.database.read() as tx:
        due = campaigns.due(tx, monitor.clock() + SECOND, _CAMPAIGNS_A_TICK)
    for campaign_id, due_at in due:
        if due_at > monitor.clock():
            return due_at
        try:
            _attend(monitor, campaign_id)
        except Unavailable as outage:
            logger.warning("Campaign %s waits for the next tick: %s", campaign_id, outage)
        except Exception:
            logger.exception("Campaign %s could not be brought up to date", campaign_id)
    return None


def _attend(monitor: Monitor, campaign_id: str) -> None:
    with lock_campaign(monitor, campaign_id) as locked:
        if locked.state.closed_at is not None:
            return
        fallen = silence.newly_silent(locked)
        announcer = Announcer(locked.campaign, locked.status())
        for unit, heard_at in fallen:
            announcer.silent(unit, heard_at)
        locked.record_verdict(announcer, lambda *_: history.plain_cause("clock"))
        locked.save(announcer)
