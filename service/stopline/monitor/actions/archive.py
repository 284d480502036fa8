"""Archives a closed campaign, which hides it from the lists, and restores it."""

from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.errors import Conflict
from stopline.monitor.actions.audit import announce_and_save
from stopline.monitor.locking import lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.store import listings


def set_archived(
    monitor: Monitor,
    campaign_id: str,
    archived: bool,
    note: str | None = None,
    by: str | None = None,
) -> Status:
    """Archive or restore a closed campaign, and return its status. A repeat changes nothing."""
    with lock_campaign(monitor, campaign_id) as locked:
        if locked.head.archived == archived:
            return locked.status()
        if locked.state.closed_at is None:
            raise Conflict(
                f"The campaign {campaign_id} is open. Close it before you archive it.",
                code="campaign_open",
                params={"campaign": campaign_id},
            )
        if archived:
            entry = locked.add_audit_entry(
                "archive", by, note, summary="Archived, and so hidden from the lists."
            )
        else:
            entry = locked.add_audit_entry("restore", by, note, summary="Restored to the lists.")
        listings.save(locked.tx, locked.key, locked.campaign, archived)
        return announce_and_save(locked, Announcer(locked.campaign, locked.status()), entry)
