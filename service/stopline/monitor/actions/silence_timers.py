"""Restarts the detection of silent units, after an action that makes the old timers wrong."""

from stopline.monitor.locking import LockedCampaign
from stopline.store.tally import units


def restart_silence_timers(locked: LockedCampaign) -> None:
    """Treat every unit as if it had just reported, so that its silence counts from now."""
    max_silence = locked.campaign.definition.silence_limit
    names = [each.name for each in units.page(locked.tx, locked.key)]
    units.mark_heard(locked.tx, locked.key, names, locked.now)
    locked.alert_state.silent = []
    locked.alert_state.silence_due = None if max_silence is None else locked.now + max_silence
