"""Closes a campaign: decisions become final, and no new event is taken."""

from stopline.campaign.record import rules_version
from stopline.campaign.verdict import history
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import outcome_name
from stopline.monitor.actions.audit import announce_and_save, verdict_facts
from stopline.monitor.locking import lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.store import campaigns


def close_campaign(
    monitor: Monitor, campaign_id: str, closed_by: str | None = None, note: str | None = None
) -> Status:
    """Close the campaign and return its status. Closing it again changes nothing."""
    with lock_campaign(monitor, campaign_id) as locked:
        if locked.state.closed_at is not None:
            return locked.status()
        locked.catch_up_with_clock()
        campaigns.set_closed_at(locked.tx, locked.key, locked.now)
        locked.state.closed_at, locked.alert_state.silent = locked.now, []
        status = locked.status()
        doubt_warnings = [
            w["message"] for w in status["warnings"] if w["code"] == "closed_in_doubt"
        ]
        outcome = outcome_name(status["rule"], status["outcome"])
        summary = " ".join([f"Closed as {outcome}.", *doubt_warnings])
        entry = locked.add_audit_entry(
            "close",
            closed_by,
            note,
            summary=summary,
            verdict=verdict_facts(status),
            rules_version=rules_version.CURRENT,
        )
        announcer = Announcer(locked.campaign, status)
        cause = history.plain_cause("close", closed_by, note)
        locked.record_verdict(announcer, lambda *_: cause, always=status["outcome"] == "undecided")
        return announce_and_save(locked, announcer, entry)
