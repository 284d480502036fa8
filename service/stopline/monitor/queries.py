"""Reads a campaign's status, events and decision history.

Only `iter_events` and a search by unit or type read a whole log.
"""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.events import EventType
from stopline.campaign.record.instants import MINUTE, format_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.store import listings
from stopline.store.campaigns import StoredState
from stopline.store.record import decisions, events
from stopline.store.transaction import Transaction

# Events per query when a whole log is read. It limits memory.
_SCAN_PAGE_SIZE = 5000


def read_status(monitor: Monitor, campaign_id: str) -> Status:
    """Return the campaign's status. It may be cached and shared, so do not modify it."""
    with monitor.database.read() as tx:
        _, campaign, stored = monitor.find_in(tx, campaign_id)
    return status_from(monitor, campaign, stored)


def list_statuses(
    monitor: Monitor, after: str, limit: int, closed: bool | None = None
) -> list[tuple[Campaign, Status]]:
    """Return a page of campaigns with their statuses, in order of id."""
    with monitor.database.read() as tx:
        page = listings.page(tx, listings.Selection(closed), [], None, (after, after), limit)
        found = [(monitor.with_amendments(tx, each.id, each.stored), each.stored) for each in page]
    return [(campaign, status_from(monitor, campaign, stored)) for campaign, stored in found]


def status_from(monitor: Monitor, campaign: Campaign, stored: StoredState) -> Status:
    """Compute the status from a campaign's stored state. It may be cached: do not modify it."""
    if campaign.definition.accrual == "reported":
        return _cached_status(campaign, stored, monitor.clock() // MINUTE)
    return stored.status(campaign, monitor.clock())


@lru_cache(maxsize=1024)
def _cached_status(campaign: Campaign, stored: StoredState, minute: int) -> Status:
    """Compute the status of a campaign with reported time, at most once a minute per state.

    For such a campaign only the calendar forecast reads the clock, and only to the minute.
    """
    return stored.status(campaign, minute * MINUTE)


def event_document(logged: LoggedEvent, sender: str | None = None) -> dict[str, Any]:
    """Return a logged event as the API shows it. `sender` is the name of its token."""
    return {
        "seq": logged.seq,
        **logged.event.fields(),
        "received_at": format_instant(logged.received_at),
        "sent_by": logged.sent_by,
        "sent_by_name": sender,
    }


def list_events(
    monitor: Monitor,
    campaign_id: str,
    cursor: int | None,
    limit: int,
    newest_first: bool = False,
    ids: Collection[str] = (),
    unit: str | None = None,
    types: Collection[EventType] = (),
) -> list[dict[str, Any]]:
    """Return a page of events, optionally only those that match `ids`, `unit` and `types`.

    `cursor` is the `seq` of the previous page's last event.
    """
    with monitor.database.read() as tx:
        key, _ = monitor.find_cached(tx, campaign_id)
        if ids:
            low, high = (0, cursor or ALL_ROWS) if newest_first else (cursor or 0, ALL_ROWS)
            named = (each for each in events.by_id(tx, key, ids).values() if low < each.seq < high)
            found: Iterator[LoggedEvent] = iter(sorted(named, reverse=newest_first))
        else:
            found = _scan_events(
                tx, key, cursor, _SCAN_PAGE_SIZE if unit or types else limit, newest_first
            )
        matching = (
            each
            for each in found
            if unit in (None, each.event.unit) and (not types or each.event.type in types)
        )
        page = list(islice(matching, limit))
        corrections = events.by_target(tx, key, [logged.id for logged in page])
        voided = {each.event.target for each in corrections if each.event.type == "void"}
        replaced_by = {each.event.replaces: each.id for each in corrections if each.event.replaces}
        names = SenderNames(tx)
        return [
            event_document(logged, names(logged.sent_by))
            | {
                "voided": logged.id in voided or logged.id in replaced_by,
                "replaced_by": replaced_by.get(logged.id),
            }
            for logged in page
        ]


def _scan_events(
    tx: Transaction, key: int, cursor: int | None, page_size: int, newest_first: bool
) -> Iterator[LoggedEvent]:
    """Yield the events that follow `cursor` in the chosen order, reading a page at a time."""
    read, seq = (events.before, cursor or ALL_ROWS) if newest_first else (events.after, cursor or 0)
    while len(page := read(tx, key, seq, page_size)) == page_size:
        yield from page
        seq = page[-1].seq
    yield from page


def iter_events(monitor: Monitor, campaign_id: str) -> Iterator[dict[str, Any]]:
    """Yield every event, oldest first. No connection is held between pages."""
    cursor = None
    while page := list_events(monitor, campaign_id, cursor, _SCAN_PAGE_SIZE):
        yield from page
        cursor = page[-1]["seq"]


def list_decisions(
    monitor: Monitor, campaign_id: str, cursor: int | None, limit: int, newest_first: bool = False
) -> list[DecisionRecord]:
    """Return a page of the decision history. `cursor` is the last `number` already read."""
    with monitor.database.read() as tx:
        key, _ = monitor.find_cached(tx, campaign_id)
        if newest_first:
            records = decisions.before(tx, key, cursor or ALL_ROWS, limit)
        else:
            records = decisions.after(tx, key, cursor or 0, limit)
        names = SenderNames(tx)
        for record in records:
            record["cause"] = names.add_to_cause(record["cause"])
    return records
