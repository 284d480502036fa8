"""Detects running units that have stopped reporting.

Silence is measured from when the service received a unit's last event, not from the event's `at`.
"""

from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.state import MAX_NAMED_UNITS
from stopline.monitor.locking import LockedCampaign
from stopline.store.tally import units


def mark_heard(locked: LockedCampaign, batch: list[LoggedEvent]) -> list[str]:
    """Record that the batch's units have reported. Return those that were silent until now."""
    max_silence, watch = locked.campaign.definition.silence_limit, locked.watch
    if max_silence is None:
        return []
    names = {logged.event.unit for logged in batch if logged.instant is not None}
    resumed = units.mark_heard(locked.tx, locked.key, names, locked.now)
    if watch.silent:
        watch.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    if watch.silence_due is None:
        watch.silence_due = locked.now + max_silence
    return resumed


def mark_silent(locked: LockedCampaign) -> list[tuple[str, int]]:
    """Mark the units that have not reported in time. Return each with when it last reported."""
    max_silence, watch = locked.campaign.definition.silence_limit, locked.watch
    if max_silence is None or watch.silence_due is None or watch.silence_due > locked.now:
        return []
    if watch.verdict.is_final:
        return []
    newly_silent = units.mark_silent(locked.tx, locked.key, locked.now - max_silence, locked.now)
    if newly_silent:
        watch.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    quiet_since = units.earliest_heard_at(locked.tx, locked.key)
    watch.silence_due = None if quiet_since is None else quiet_since + max_silence
    return newly_silent
