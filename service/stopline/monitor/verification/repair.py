"""Repairs a campaign's derived rows by rebuilding them from its record."""

from stopline.campaign.record.audit import AuditEntry
from stopline.campaign.verdict import history
from stopline.campaign.verdict.alert_state import AlertState
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import amount, count_of
from stopline.errors import Conflict
from stopline.monitor.actions.audit import announce_and_save, verdict_facts
from stopline.monitor.locking import LockedCampaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.silence import restart_silence_timers
from stopline.monitor.verification.database_check import (
    DAMAGED_ROW_ERRORS,
    find_tampering,
    stored_campaign_key,
)
from stopline.monitor.verification.rebuilt_campaign import RebuiltCampaign
from stopline.store import campaigns, listings
from stopline.store.record import chain


def repair(monitor: Monitor, campaign_id: str, by: str | None = None) -> AuditEntry:
    """Rebuild the campaign's derived rows, and return the audit entry of the repair.

    The entry gives the status before and after. If the record itself was changed, this raises
    `Conflict` and repairs nothing.
    """
    with monitor.database.read() as tx:
        key = stored_campaign_key(tx, campaign_id)
    with monitor.database.write_to(key, is_long=True) as tx:
        campaigns.lock(tx, key)
        record = chain.record(tx, key)
        if found := find_tampering(tx, key, record):
            raise Conflict(
                f"The record of {campaign_id} fails its digest check: {found[0]}. A repair "
                "would hide that, so nothing was changed. Restore the database from a backup.",
                code="record_tampered",
                params={"campaign": campaign_id, "cause": found[0]},
            )
        derived, stored = RebuiltCampaign(record), campaigns.load_state(tx, key)
        try:
            alert_state = stored.parse().alert_state
            before = stored.status(derived.campaign, monitor.clock())
        except DAMAGED_ROW_ERRORS:
            alert_state, before = AlertState(updated_at=monitor.clock()), None
        alert_state.history_length = len(derived.history)
        # If the history agrees with the log, the last announced verdict is the rebuilt one.
        if not any(derived.history_differences(alert_state.updated_at)):
            alert_state.verdict = derived.verdict(alert_state.updated_at)
        rebuilt_state = derived.rebuilt.state, alert_state, derived.head
        locked = LockedCampaign(monitor, tx, key, derived.campaign, rebuilt_state)
        locked.timeline.replace_with(derived.rebuilt)
        alert_state.failure_check = None
        restart_silence_timers(locked)
        listings.save(tx, key, locked.campaign, locked.head.archived)
        after = locked.status()
        facts = {
            "verdict": verdict_facts(after),
            "verdict_before": before and verdict_facts(before),
        }
        entry = locked.add_audit_entry("repair", by, summary=_summary(before, after), **facts)
        announcer = Announcer(locked.campaign, after)
        history_is_outdated = any(derived.history_differences(locked.now))
        locked.record_verdict(
            announcer, lambda *_: history.plain_cause("repair", by), always=history_is_outdated
        )
        announce_and_save(locked, announcer, entry)
    return entry


def _summary(before: Status | None, after: Status) -> str:
    was, is_now = _describe_status(before) if before else "unreadable", _describe_status(after)
    change = f"stays {was}" if was == is_now else f"CHANGED from {was} to {is_now}"
    return f"Rebuilt the derived rows from the record. The status {change}."


def _describe_status(status: Status) -> str:
    verdict = f"{'provisionally ' * status['provisional']}{status['outcome']}"
    time = amount(status["operating_time"], status["time_unit"])
    return f"{verdict} ({time}, {count_of(status['failures'], 'failure')})"
