"""Makes events that were posted one by one the rows of a source, as `follow` needs."""

from collections.abc import Sequence

from typing_extensions import TypedDict

from stopline.campaign.wording import count_of
from stopline.monitor.imports.provenance import CampaignLog
from stopline.monitor.imports.recording import record_import, save_without_events
from stopline.monitor.imports.stored_sources import StoredSources
from stopline.monitor.ingest import check_open
from stopline.monitor.locking import lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.permissions import without_review_mark
from stopline.slices import slices
from stopline.store.record.import_rows import StoredRow

# Limits the events that are in memory at once.
_IDS_AT_ONCE = 2000
_NOTHING_STORED = dict.fromkeys(("added", "replaced", "withdrawn", "moved", "voided"), 0)

ClaimReply = TypedDict("ClaimReply", {"source": str, "claimed": int, "import": int | None})
"""How many events became rows of the source, and the import that records it, if there were any."""


def claim_events(
    monitor: Monitor, campaign_id: str, source: str, ids: Sequence[str], sent_by: str | None
) -> ClaimReply:
    """Add posted events to a source's rows, so that its next version is compared with them.

    No event is stored, and the verdict does not change. Corrections, events that a source already
    has, and ids that the log lacks are passed over, so a claim can be repeated.
    """
    with lock_campaign(monitor, campaign_id, size=len(ids)) as locked:
        stored = StoredSources(locked.tx, locked.key)
        log = CampaignLog(locked, stored)
        claimed: dict[int, StoredRow] = {}
        failures = 0
        for some in slices(list(dict.fromkeys(ids)), _IDS_AT_ONCE):
            found = {id_: e for id_, e in log.events(some).items() if not e.event.corrects}
            for logged in map(found.__getitem__, log.without_source(found.values())):
                sent = without_review_mark(locked, logged)
                text = None if sent is logged else sent.event.to_stored()
                claimed[logged.seq] = StoredRow(logged.id, event=text)
                failures += logged.event.failure_count
        if not claimed:
            return {"source": source, "claimed": 0, "import": None}
        check_open(locked)
        summary = f"{count_of(len(claimed), 'event')} that had been posted"
        facts = {
            **_NOTHING_STORED,
            **dict.fromkeys(("events", "duplicates", "adopted"), len(claimed)),
            "failures": failures,
            "summary": summary,
            "source": source,
            "is_stated": True,
            "sent_by": sent_by,
        }
        rows = (claimed[seq] for seq in sorted(claimed))
        number = record_import(
            locked,
            stored,
            facts,
            {"added": rows},
            summary=f"Added {summary} to the source {source}.",
        )
        save_without_events(locked)
    return {"source": source, "claimed": len(claimed), "import": number}
