"""Lists a campaign's doubts, waived ones too."""

from collections import defaultdict

from typing_extensions import TypedDict

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import ORIGIN, format_instant
from stopline.campaign.tally.doubts.categories import open_categories
from stopline.campaign.tally.doubts.doubt import Doubt
from stopline.campaign.verdict.doubts import doubt_document
from stopline.campaign.verdict.replies import DoubtDocument
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.store import campaigns
from stopline.store.record import events
from stopline.store.tally import doubts
from stopline.store.transaction import Transaction

FIRST_CURSOR = ORIGIN, ""


class Waiver(TypedDict):
    id: str
    note: str | None
    received_at: str
    sent_by: str | None
    sent_by_name: str | None


class DoubtRow(DoubtDocument):
    """`waivers` are those that have not been voided."""

    waived: bool
    waivers: list[Waiver]
    cursor: str


def list_doubts(
    monitor: Monitor, campaign_id: str, after: tuple[int, str] = FIRST_CURSOR, limit: int = ALL_ROWS
) -> list[DoubtRow]:
    """Return a page of a campaign's open and waived doubts, after a cursor."""
    with monitor.database.snapshot() as tx:
        key, campaign, _ = monitor.find_in(tx, campaign_id)
        return doubts_in(tx, key, campaign, monitor.clock(), after, limit)


def doubts_in(
    tx: Transaction,
    key: int,
    campaign: Campaign,
    now: int,
    after: tuple[int, str] = FIRST_CURSOR,
    limit: int = ALL_ROWS,
) -> list[DoubtRow]:
    """Do as `list_doubts` within a transaction. Doubts are in the order of the timeline."""
    state, _ = campaigns.load_state(tx, key).parse()
    categories = open_categories(state, state.crossing(campaign.design.governing, now))
    categories.append("waived")
    found = [
        doubt
        for category in categories
        for doubt in doubts.in_category(tx, key, category, after, limit)
    ]
    page = sorted(found, key=lambda doubt: (doubt.instant, doubt.id))[:limit]
    waivers = _waivers(tx, key, page)
    return [
        {
            **doubt_document(campaign.definition, state, doubt),
            "waived": doubt.is_waived,
            "waivers": waivers[doubt.id],
            "cursor": f"{doubt.instant}_{doubt.id}",
        }
        for doubt in page
    ]


def _waivers(tx: Transaction, key: int, page: list[Doubt]) -> dict[str | None, list[Waiver]]:
    """Return the waivers that have not been voided, by their doubt's id."""
    sent = events.by_target(tx, key, [doubt.id for doubt in page if doubt.is_waived])
    voided = {void.event.target for void in events.by_target(tx, key, [each.id for each in sent])}
    waivers: dict[str | None, list[Waiver]] = defaultdict(list)
    name_of = SenderNames(tx)
    for logged in sent:
        event, sent_by = logged.event, logged.sent_by
        if event.type == "waive" and logged.id not in voided:
            waivers[event.target].append(
                {
                    "id": logged.id,
                    "note": event.note,
                    "received_at": format_instant(logged.received_at),
                    "sent_by": sent_by,
                    "sent_by_name": name_of(sent_by),
                }
            )
    return waivers
