"""Notices running units that stop reporting, by when the service heard them, not by `at`."""

from stopline.campaign.record.log import Logged
from stopline.campaign.tally.state import MAX_NAMED_UNITS
from stopline.monitor.locking import LockedCampaign
from stopline.store.tally import units


def hear(locked: LockedCampaign, batch: list[Logged]) -> list[str]:
    """Note the units that sent this batch, and name those that had been silent."""
    patience, watch = locked.campaign.definition.silence, locked.watch
    if patience is None:
        return []
    names = {logged.event.unit for logged in batch if logged.instant is not None}
    resumed = units.mark_heard(locked.tx, locked.key, names, locked.now)
    if watch.silent:
        watch.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    if watch.silence_due is None:
        watch.silence_due = locked.now + patience
    return resumed


def newly_silent(locked: LockedCampaign) -> list[tuple[str, int]]:
    """Mark the units whose time is up, and give each with when it was last heard."""
    patience, watch = locked.campaign.definition.silence, locked.watch
    if patience is None or watch.silence_due is None or watch.silence_due > locked.now:
        return []
    if watch.verdict.is_final:
        return []
    fallen = units.mark_silent(locked.tx, locked.key, locked.now - patience, locked.now)
    if fallen:
        watch.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    quiet_since = units.earliest_heard_at(locked.tx, locked.key)
    watch.silence_due = None if quiet_since is None else quiet_since + patience
    return fallen
