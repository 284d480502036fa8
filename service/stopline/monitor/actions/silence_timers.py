"""Starts the wait for silent units over."""

from stopline.monitor.locking import LockedCampaign
from stopline.store.tally import units


def restart_silence_timers(locked: LockedCampaign) -> None:
    """Count every unit's silence from now: what was noted before no longer applies."""
    patience = locked.campaign.definition.silence_limit
    names = [each.name for each in units.page(locked.tx, locked.key)]
    units.mark_heard(locked.tx, locked.key, names, locked.now)
    locked.watch.silent = []
    locked.watch.silence_due = None if patience is None else locked.now + patience
