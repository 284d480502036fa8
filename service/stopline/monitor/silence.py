"""Detects running units that have stopped reporting.

Silence is measured from when the service received a unit's last event, not from the event's `at`.
"""

from stopline.campaign.record.instants import parse_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.corrections import EventHistory
from stopline.campaign.tally.state import MAX_NAMED_UNITS
from stopline.limits import ALL_ROWS
from stopline.monitor.locking import LockedCampaign
from stopline.store.record import audit
from stopline.store.tally import units


def mark_heard(
    locked: LockedCampaign, batch: list[LoggedEvent], corrected: dict[int, EventHistory]
) -> list[str]:
    """Record that the batch's units have reported. Return those that were silent until now.

    A correction is no sign of life, and neither is an event that has been withdrawn.
    """
    max_silence, alert_state = locked.campaign.definition.silence_limit, locked.alert_state
    if max_silence is None:
        return []
    reports = (each for each in batch if each.instant is not None)
    names = {each.event.unit for each in reports if each.seq not in corrected}
    recount: set[str] = set()
    for seq, history in corrected.items():
        if seq >= batch[0].seq:
            names |= set() if history.is_withdrawn else {history.event.unit}
            continue
        old = history.up_to(batch[0].seq - 1)
        if (old.event.unit, old.is_withdrawn) != (history.event.unit, history.is_withdrawn):
            recount |= {old.event.unit, history.event.unit}
    resumed = units.mark_heard(locked.tx, locked.key, names, locked.now)
    if recount - names:
        _reset_last_heard(locked, recount - names, max_silence)
    if alert_state.silent:
        alert_state.silent = units.silent_names(locked.tx, locked.key, MAX_NAMED_UNITS)
    if alert_state.silence_due is None:
        alert_state.silence_due = locked.now + max_silence
    return resumed


def _reset_last_heard(locked: LockedCampaign, names: set[str], max_silence: int) -> None:
    """Set when each unit was last heard from the events that it now has."""
    restarts = [
        parse_instant(entry["at"])
        for entry in audit.after(locked.tx, locked.key, 0, ALL_ROWS)
        if entry["action"] == "reopen" or "silent_after" in entry.get("changes", ())
    ]
    for name in locked.timeline.units(names):
        last = locked.timeline.event_at(units.last_seq(locked.tx, locked.key, name))
        heard_at = max([last.received_at, *restarts])
        is_overdue = heard_at + max_silence <= locked.now
        units.set_heard_at(locked.tx, locked.key, name, heard_at, may_stay_silent=is_overdue)
        due = locked.alert_state.silence_due or heard_at + max_silence
        locked.alert_state.silence_due = min(due, heard_at + max_silence)


def mark_silent(locked: LockedCampaign) -> list[tuple[str, int]]:
    """Mark the units that have not reported in time. Return each with when it last reported."""
    max_silence, alert_state = locked.campaign.definition.silence_limit, locked.alert_state
    if (
        max_silence is None
        or alert_state.silence_due is None
        or alert_state.silence_due > locked.now
    ):
        return []
    if not locked.expects_reports:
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
