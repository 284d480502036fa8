"""Reads a campaign's audit trail, and sends the alert for an admin's action."""

from stopline.campaign.record.audit import Action, AuditEntry
from stopline.campaign.verdict.alert_types import AlertType
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.limits import ALL_ROWS
from stopline.monitor.locking import LockedCampaign
from stopline.monitor.monitor import Monitor
from stopline.store.record import audit
from stopline.store.transaction import Transaction

_ALERT_TYPES: dict[Action, AlertType] = {
    "close": "campaign.closed",
    "amend": "campaign.amended",
    "reopen": "campaign.reopened",
    "archive": "campaign.archived",
    "restore": "campaign.restored",
    "repair": "campaign.repaired",
}


def read_audit(tx: Transaction, key: int) -> list[AuditEntry]:
    """Return the campaign's whole audit trail, oldest first."""
    return audit.after(tx, key, 0, ALL_ROWS)


def list_acts(
    monitor: Monitor, campaign_id: str, cursor: int | None, limit: int, newest_first: bool = False
) -> list[AuditEntry]:
    """Return a page of the audit trail. `cursor` is the `number` of the previous page's last."""
    with monitor.database.read() as tx:
        key, _ = monitor.find_cached(tx, campaign_id)
        if newest_first:
            return audit.before(tx, key, cursor or ALL_ROWS, limit)
        return audit.after(tx, key, cursor or 0, limit)


def verdict_facts(status: Status) -> dict[str, object]:
    """Return the parts of the status that an audit entry stores, since they may change later."""
    names = "outcome", "provisional", "operating_time", "failures", "warnings"
    return {name: status.get(name) for name in names}


def announce_and_save(locked: LockedCampaign, announcer: Announcer, entry: AuditEntry) -> Status:
    """Queue the alert for an admin's action, save the campaign, and return its status."""
    who = f" By {entry['by']}." if entry["by"] else ""
    why = f" Note: {entry['note']}" if entry["note"] else ""
    announcer.status["digest"] = locked.head.digest
    announcer.act(_ALERT_TYPES[entry["action"]], f"{entry['summary']}{who}{why}", entry)
    locked.save(announcer)
    return announcer.status
