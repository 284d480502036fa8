"""Routes for a campaign's failure review and its logbook."""

from stopline.api.access import Reader
from stopline.api.paging import DEFAULT_LIMIT, Limit, NumberCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.monitor.logbook import NoteRow, notes_in
from stopline.monitor.review import FailureReview, read_review
from stopline.monitor.snapshot import snapshot

router = make_router("campaigns")


@router.get("/v1/campaigns/{campaign_id}/review")
def get_review(campaign_id: str, monitor: TheMonitor, _: Reader) -> FailureReview:
    """Get the failures that await a ruling, what each ruling would do, and the counts by mode."""
    return read_review(monitor, campaign_id)


@router.get("/v1/campaigns/{campaign_id}/notes")
def get_notes(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[NoteRow]:
    """List the logbook's notes, each with the operating time that the test had reached."""
    with snapshot(monitor, campaign_id) as taken:
        notes = notes_in(taken)
    return paged(notes[cursor or 0 :][: limit + 1], limit, lambda note: note["number"])
