"""Reopens a campaign that was closed too soon."""

from stopline.campaign.record import log, rules_version
from stopline.campaign.record.audit import SERVICE_SENDER
from stopline.campaign.record.event_ids import assign_ids
from stopline.campaign.record.events import Event, RefusedEvent
from stopline.campaign.record.instants import format_instant
from stopline.campaign.tally.apply import apply
from stopline.campaign.tally.versioned_rebuild import version_in_force
from stopline.campaign.verdict import history
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import count_of, to_the_minute
from stopline.errors import Conflict
from stopline.monitor.actions.audit import announce_and_save, read_audit
from stopline.monitor.locking import LockedCampaign, lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.silence import restart_silence_timers
from stopline.store import campaigns, listings
from stopline.store.tally import units
from stopline.validation import quote

_PAUSE_NOTE = "No time counts while a campaign is closed. Void the stop if the unit ran on."


def reopen_campaign(monitor: Monitor, campaign_id: str, note: str, by: str | None = None) -> Status:
    """Reopen the campaign, restore it if it was archived, and return its status.

    Reopening an open campaign changes nothing.
    """
    with lock_campaign(monitor, campaign_id) as locked:
        closed_at = locked.state.closed_at
        if closed_at is None:
            return locked.status()
        summary = f"Reopened after its close of {to_the_minute(format_instant(closed_at))}."
        if version_in_force(read_audit(locked.tx, locked.key)) != rules_version.CURRENT:
            _apply_current_rules(locked)
            summary += " It was closed under earlier rules, and the current ones now apply."
        if paused := _pause_the_clock(locked):
            summary += (
                f" The time since then does not count for {count_of(paused, 'running unit')}."
            )
        entry = locked.add_audit_entry("reopen", by, note, summary=summary)
        campaigns.set_closed_at(locked.tx, locked.key, None)
        listings.save(locked.tx, locked.key, locked.campaign, locked.head.archived)
        locked.state.closed_at = None
        restart_silence_timers(locked)
        announcer = Announcer(locked.campaign, locked.status())
        cause = history.plain_cause("reopen", by, note)
        locked.record_verdict(
            announcer, lambda *_: cause, always=locked.alert_state.verdict.crossing is None
        )
        return announce_and_save(locked, announcer, entry)


def _apply_current_rules(locked: LockedCampaign) -> None:
    """Tally the log again by the current rules. Raise `Conflict` if they refuse an event."""
    try:
        locked.retally()
    except RefusedEvent as refusal:
        raise Conflict(
            f"The current rules refuse the log's event {quote(refusal.event.id)}, so the campaign "
            f"stays closed. Continue the test in a new campaign. The cause: {refusal}",
            code="log_conflicts_with_rules",
            params={"event": refusal.event.id, "cause": refusal.code},
        ) from None


def _pause_the_clock(locked: LockedCampaign) -> int:
    """Exclude the closed period from a clock campaign's time, and count the units affected.

    Each running unit gets a stop at the close and a start now. These are ordinary events, so every
    rebuild includes them and an admin can void them.
    """
    definition, state = locked.campaign.definition, locked.state
    since = state.horizon(locked.now)
    if definition.accrual != "clock" or since >= locked.now:
        return 0
    running = [
        row.name for row in units.page(locked.tx, locked.key) if row.unit.state.status == "running"
    ]
    pause = [
        Event("stop", unit=name, at=since, by_service=True, note=_PAUSE_NOTE) for name in running
    ]
    pause += [
        Event("start", unit=name, at=locked.now, by_service=True, note="Reopened.")
        for name in running
    ]
    if pause:
        batch = log.append(
            definition,
            assign_ids(pause),
            after_seq=state.events,
            latest=state.latest,
            now=locked.now,
            sent_by=SERVICE_SENDER,
        )
        locked.state = apply(locked.campaign, state, batch, locked.timeline).state
        locked.append_to_log(batch)
    return len(running)
