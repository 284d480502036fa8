"""Lists a campaign's failures, with their reviews, and its units."""

from typing import Literal

from typing_extensions import TypedDict

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_START, format_instant, format_optional
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.corrections import histories
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Place, Unit, UnitStatus
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.store import campaigns
from stopline.store.record import events
from stopline.store.tally import units
from stopline.store.tally.timeline import BEFORE_ALL, StoredTimeline
from stopline.store.transaction import Transaction


class Review(TypedDict):
    """A `reclassify` event on a failure. It is `withdrawn` if it was voided."""

    id: str
    relevant: bool | None
    found: bool | None
    pending: bool | None
    mode: str | None
    severity: str | None
    reference: str | None
    action: str | None
    """For these four, null leaves the failure's value as it was, and an empty text clears it."""
    note: str | None
    withdrawn: bool
    received_at: str
    sent_by: str | None
    sent_by_name: str | None


class FailureRow(TypedDict):
    """A failure as it now stands, unless voided. `relevant` says whether it counts.

    For `found` failures the times are those of the read-out, and of its window's start.
    """

    id: str
    unit: str | None
    lot: str | None
    age: float | None
    """With a `spec`: the lot, and the age on test at which the failure was seen or found."""
    at: str | None
    operating_time: float
    unit_operating_time: float
    relevant: bool
    pending: bool
    ignored: bool
    """Whether the campaign ignores its severity. Then it does not count, whatever the ruling."""
    mode: str | None
    severity: str | None
    reference: str | None
    action: str | None
    note: str | None
    sent_by: str | None
    sent_by_name: str | None
    count: int
    found: bool
    window_start: float | None
    unit_window_start: float | None
    unit_window_end: float | None
    reviews: list[Review]
    cursor: str


class UnitRow(TypedDict):
    """One unit's state and totals. `test_time` is its time before acceleration or wear-out."""

    unit: str | None
    state: UnitStatus
    operating_time: float
    failures: int
    meter: float | None
    last_event_at: str | None
    silent_since: str | None
    test_time: float
    group: str | None
    reports: Literal["meter", "age", "duration"] | None
    """Which field the unit's events use to report its time."""


def list_failures(
    monitor: Monitor, campaign_id: str, after: Place | None, limit: int
) -> list[FailureRow]:
    """Return up to `limit` failures that follow the position `after`, in order of time."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.snapshot() as tx:
        failures = StoredTimeline(tx, key).failures_after(after or BEFORE_ALL, limit)
        return failure_rows(tx, key, failures)


def failure_rows(tx: Transaction, key: int, failures: list[Failure]) -> list[FailureRow]:
    """Build the API's rows for these failures, with their events' details and their reviews."""
    originals = [events.at(tx, key, failure.seq) for failure in failures]
    found = histories(originals, StoredTimeline(tx, key))
    parts = campaigns.load_state(tx, key).parse().state.spec.parts if failures else {}
    lots = {name: part.lot for name, part in parts.items()}
    ages = {each.seq: each.age for part in parts.values() for each in part.failures}
    logged, reviews, records, names = [], {}, [], SenderNames(tx)
    for original in originals:
        history = found[original.id]
        logged.append(history.current)
        records.append(history.record)
        in_force = history.rulings
        reviews[history.current.id] = [
            _review(each, each not in in_force, names) for each in history.reviews
        ]
    return [
        {
            "id": source.id,
            "unit": failure.unit or None,
            "lot": lots.get(failure.unit) or source.event.lot,
            "age": ages.get(failure.seq, source.event.age),
            "at": format_instant(failure.instant) if failure.dated else None,
            "operating_time": from_ticks(failure.ticks),
            "unit_operating_time": from_ticks(failure.own_ticks),
            "relevant": failure.relevant,
            "pending": failure.pending,
            "ignored": failure.ignored,
            "mode": record.mode,
            "severity": record.severity,
            "reference": record.reference,
            "action": record.action,
            "note": source.event.note,
            "sent_by": source.sent_by,
            "sent_by_name": names(source.sent_by),
            "count": failure.count,
            "found": failure.found,
            "window_start": from_ticks(failure.window_start_ticks) if failure.found else None,
            "unit_window_start": from_ticks(failure.own_window_start_ticks)
            if failure.found
            else None,
            "unit_window_end": from_ticks(failure.own_window_end_ticks) if failure.found else None,
            "reviews": reviews[source.id],
            "cursor": f"{failure.instant}_{failure.seq}",
        }
        for failure, source, record in zip(failures, logged, records, strict=True)
    ]


def _review(ruling: LoggedEvent, withdrawn: bool, names: SenderNames) -> Review:
    return {
        "id": ruling.id,
        "relevant": ruling.event.relevant,
        "found": ruling.event.found,
        "pending": ruling.event.pending,
        "mode": ruling.event.mode,
        "severity": ruling.event.severity,
        "reference": ruling.event.reference,
        "action": ruling.event.action,
        "note": ruling.event.note,
        "withdrawn": withdrawn,
        "received_at": format_instant(ruling.received_at),
        "sent_by": ruling.sent_by,
        "sent_by_name": names(ruling.sent_by),
    }


def list_units(monitor: Monitor, campaign_id: str, first: str, limit: int) -> list[UnitRow]:
    """Return up to `limit` units in order of name, starting at the name `first`."""
    with monitor.database.snapshot() as tx:
        key, campaign, _ = monitor.find_in(tx, campaign_id)
        return unit_rows(tx, key, campaign, monitor.clock(), first, limit)


def unit_rows(
    tx: Transaction, key: int, campaign: Campaign, now: int, first: str = "", limit: int = ALL_ROWS
) -> list[UnitRow]:
    """Build the API's rows for a page of units, inside the caller's transaction."""
    state = campaigns.load_state(tx, key).parse().state
    page = units.page(tx, key, first, limit)
    horizon, on_clock = state.horizon(now), campaign.definition.accrual == "clock"
    return [
        {
            "unit": name or None,
            "state": unit.state.status,
            "operating_time": from_ticks(unit.total(campaign.definition).at(horizon)),
            "failures": unit.failures,
            "meter": unit.state.meter,
            "last_event_at": format_instant(unit.last[0])
            if unit.last[0] >= CALENDAR_START
            else None,
            "silent_since": format_optional(silent_since),
            "test_time": from_ticks(unit.test_time(campaign.definition).at(horizon)),
            "group": unit.group,
            "reports": None if on_clock else _reporting_method(unit),
        }
        for name, unit, silent_since in page
    ]


def _reporting_method(unit: Unit) -> Literal["meter", "age", "duration"] | None:
    if unit.state.meter is not None:
        return "meter"
    return "age" if unit.state.age else "duration" if unit.test_ticks else None
