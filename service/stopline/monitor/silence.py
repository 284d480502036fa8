"""Detects running units that have stopped reporting.

Silence is measured from when the service received a unit's last event, not from the event's `at`.
"""

from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.state import MAX_NAMED_UNITS
from stopline.monitor.locking import LockedCampaign
from stopline.store.tally import units


def mark_heard(locked: LockedCampaign, batch: list[LoggedEvent]) -> list[str]:
    """Record that the batch's units have reported. Return those that were silent until now."""
    max_silence, alert_state = locked.campaign.definition.silence_limit, locked.alert_state
    if max_silence is None:
        return []
    names = {logged.event.unit for logged in batch if logged.instant is not None}
    resumed = units.mark_heard(locked.tx, locked.key, names, locked.now)
    if alert_state.silent:
        alert_state.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    if alert_state.silence_due is None:
        alert_state.silence_due = locked.now + max_silence
    return resumed


def mark_silent(locked: LockedCampaign) -> list[tuple[str, int]]:
    """Mark the units that have not reported in time. Return each with when it last reported."""
    max_silence, alert_state = locked.campaign.definition.silence_limit, locked.alert_state
    if (
        max_silence is None
        or alert_state.silence_due is None
        or alert_state.silence_due > locked.now
    ):
        return []
    if alert_state.verdict.is_final:
        return []
    newly_silent = units.mark_silent(locked.tx, locked.key, locked.now - max_silence, locked.now)
    if newly_silent:
        alert_state.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    quiet_since = units.earliest_heard_at(locked.tx, locked.key)
    alert_state.silence_due = None if quiet_since is None else quiet_since + max_silence
    return newly_silent


def restart_silence_timers(locked: LockedCampaign) -> None:
    """Treat every unit as if it had just reported, so that its silence counts from now."""
    max_silence = locked.campaign.definition.silence_limit
    names = [each.name for each in units.page(locked.tx, locked.key)]
    units.mark_heard(locked.tx, locked.key, names, locked.now)
    locked.alert_state.silent = []
    locked.alert_state.silence_due = None if max_silence is None else locked.now + max_silence
