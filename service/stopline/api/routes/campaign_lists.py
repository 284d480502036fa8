"""Routes that list a campaign's events, decisions, failures, doubts and units."""

from typing import Annotated

from fastapi import Query, Response

from stopline.api.access import Reader
from stopline.api.bodies import json_reply
from stopline.api.paging import (
    DEFAULT_LIMIT,
    Limit,
    NameCursor,
    NumberCursor,
    Order,
    Page,
    paged,
)
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.events import EventFields, EventType
from stopline.campaign.record.field_types import ShortText
from stopline.campaign.verdict.replies import DecisionRecord
from stopline.errors import InvalidInput
from stopline.monitor.doubts import FIRST_CURSOR, DoubtRow, list_doubts
from stopline.monitor.failures_and_units import FailureRow, UnitRow, list_failures, list_units
from stopline.monitor.queries import list_decisions, list_events
from stopline.monitor.review import failures_of_event

router = make_router("campaigns")


class StoredEvent(EventFields):
    """An event in the log. `sent_by` is the id of the sender's token, or null in local mode."""

    seq: int
    received_at: str
    sent_by: str | None
    sent_by_name: str | None
    voided: bool
    """True for a replaced event too."""
    replaced_by: str | None


@router.get("/v1/campaigns/{campaign_id}/events", response_model=Page[StoredEvent])
def get_events(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
    order: Order = "asc",
    ids: Annotated[
        list[ShortText] | None, Query(alias="id", max_length=100, description="Only these events.")
    ] = None,
    unit: Annotated[
        ShortText | None, Query(description="Only the events that name this unit.")
    ] = None,
    types: Annotated[
        list[EventType] | None, Query(alias="type", description="Only events of these types.")
    ] = None,
) -> Response:
    """List the events in the order received, including corrections and what they withdrew."""
    events = list_events(
        monitor, campaign_id, cursor, limit + 1, order == "desc", ids or (), unit, types or ()
    )
    return json_reply(paged(events, limit, lambda event: event["seq"]))


@router.get("/v1/campaigns/{campaign_id}/decisions")
def get_decisions(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
    order: Order = "asc",
) -> Page[DecisionRecord]:
    """List each change in the governing rule's decision, with its cause. None is ever edited."""
    records = list_decisions(monitor, campaign_id, cursor, limit + 1, order == "desc")
    return paged(records, limit, lambda record: record["number"])


@router.get("/v1/campaigns/{campaign_id}/failures")
def get_failures(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: Annotated[str | None, Query(pattern=r"^-?[0-9]{1,19}_[0-9]{1,9}$")] = None,
    limit: Limit = DEFAULT_LIMIT,
    event_id: Annotated[
        ShortText | None, Query(alias="id", description="Only the failure of this event.")
    ] = None,
) -> Page[FailureRow]:
    """List the failures, each with its operating time, its record and its reviews."""
    if event_id is not None:
        return {"items": failures_of_event(monitor, campaign_id, event_id), "next_cursor": None}
    after = (_cursor_instant(cursor), int(cursor.partition("_")[2])) if cursor else None
    rows = list_failures(monitor, campaign_id, after, limit + 1)
    return paged(rows, limit, lambda row: row["cursor"])


@router.get("/v1/campaigns/{campaign_id}/doubts")
def get_doubts(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: Annotated[str | None, Query(pattern=r"^-?[0-9]{1,19}_[0-9a-z-]{1,30}$")] = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[DoubtRow]:
    """List every doubt in the order of the log, with its waivers."""
    after = (_cursor_instant(cursor), cursor.partition("_")[2]) if cursor else FIRST_CURSOR
    return paged(
        list_doubts(monitor, campaign_id, after, limit + 1), limit, lambda row: row["cursor"]
    )


def _cursor_instant(cursor: str) -> int:
    """Return the instant at the start of a cursor. It must fit a 64-bit database column."""
    instant = int(cursor.partition("_")[0])
    if abs(instant) >= 2**63:
        message = "cursor must be the next_cursor of a page of this list."
        raise InvalidInput(message, code="invalid_cursor", field="cursor", value=cursor)
    return instant


@router.get("/v1/campaigns/{campaign_id}/units")
def get_units(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NameCursor = "",
    limit: Limit = DEFAULT_LIMIT,
) -> Page[UnitRow]:
    """List each unit that an event has named, with its own time and failures."""
    rows = list_units(monitor, campaign_id, cursor, limit + 1)
    return {"items": rows[:limit], "next_cursor": rows[limit]["unit"] if rows[limit:] else None}
