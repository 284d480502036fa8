"""Looks up ids in a campaign's log, so that `follow` knows which rows the server has."""

from collections.abc import Sequence

from stopline.monitor.imports.provenance import CampaignLog
from stopline.monitor.imports.stored_sources import StoredSources
from stopline.monitor.locking import lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.store.record import events


def known_ids(monitor: Monitor, campaign_id: str, ids: Sequence[str]) -> dict[str, bool]:
    """Return the ids that the log has, each with whether its event belongs to an import."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.read() as tx:
        found = events.by_id(tx, key, ids)
    # Usually none is known, and then the campaign need not be locked.
    if not found:
        return {}
    with lock_campaign(monitor, campaign_id, dry_run=True) as locked:
        posted = CampaignLog(locked, StoredSources(locked.tx, key)).without_source(found.values())
    return {event_id: event_id not in posted for event_id in found}
