"""Archives a closed campaign, which hides it from the lists, and restores it."""

from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.errors import Conflict
from stopline.monitor.locking import locked
from stopline.monitor.monitor import Monitor
from stopline.monitor.record.audit import announce
from stopline.store import listings


def set_archived(
    monitor: Monitor,
    campaign_id: str,
    archived: bool,
    note: str | None = None,
    by: str | None = None,
) -> Status:
    """Asking for what is so already changes nothing."""
    with locked(monitor, campaign_id) as held:
        if held.head.archived == archived:
            return held.status()
        if held.state.closed_at is None:
            raise Conflict(
                f"The campaign {campaign_id} is open. Close it before you archive it.",
                code="campaign_open",
                params={"campaign": campaign_id},
            )
        if archived:
            act = held.act("archive", by, note, summary="Archived, and so hidden from the lists.")
        else:
            act = held.act("restore", by, note, summary="Restored to the lists.")
        listings.save(held.tx, held.key, held.campaign, archived)
        return announce(held, Announcer(held.campaign, held.status()), act)
