"""Reads the audit, and tells people of an admin's acts."""

from stopline.campaign.record.audit import Action, AuditEntry
from stopline.campaign.verdict.alert_types import AlertType
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.limits import ALL_ROWS
from stopline.monitor.locking import LockedCampaign
from stopline.monitor.monitor import Monitor
from stopline.store.record import audit
from stopline.store.transaction import Transaction

_ALERTS: dict[Action, AlertType] = {
    "close": "campaign.closed",
    "amend": "campaign.amended",
    "reopen": "campaign.reopened",
    "archive": "campaign.archived",
    "restore": "campaign.restored",
    "repair": "campaign.repaired",
}


def read_audit(tx: Transaction, key: int) -> list[AuditEntry]:
    return audit.after(tx, key, 0, ALL_ROWS)


def list_acts(
    monitor: Monitor, campaign_id: str, cursor: int | None, limit: int, newest_first: bool = False
) -> list[AuditEntry]:
    """Acts beyond the one whose `number` is the cursor."""
    with monitor.database.read() as tx:
        key, _ = monitor.find_cached(tx, campaign_id)
        if newest_first:
            return audit.before(tx, key, cursor or ALL_ROWS, limit)
        return audit.after(tx, key, cursor or 0, limit)


def verdict_facts(status: Status) -> dict[str, object]:
    """What an act keeps of the verdict, which a later act may change."""
    kept = "outcome", "provisional", "operating_time", "failures", "warnings"
    return {name: status.get(name) for name in kept}


def announce_and_save(locked: LockedCampaign, announcer: Announcer, act: AuditEntry) -> Status:
    """End a change with the act's alert, and save the campaign."""
    who = f" By {act['by']}." if act["by"] else ""
    why = f" Note: {act['note']}" if act["note"] else ""
    announcer.status["digest"] = locked.head.digest
    announcer.act(_ALERTS[act["action"]], f"{act['summary']}{who}{why}", act)
    locked.save(announcer)
    return announcer.status
