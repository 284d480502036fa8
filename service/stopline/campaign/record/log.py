"""Prepares new events for the append-only log: gives each a sequence number and an instant."""

from collections.abc import Iterable
from typing import NamedTuple

from stopline.campaign.record.admission import check_rare_fields, checks_for
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import CAMPAIGN_EVENTS, Event, RefusedEvent
from stopline.campaign.record.instants import CALENDAR_START, MINUTE, ORIGIN, format_instant
from stopline.campaign.record.use_time import age_instant

_CLOCK_TOLERANCE = 5 * MINUTE
"""How far a rig's clock may be ahead of the server's before its events are refused."""
_MAX_AGE_INSTANT = ORIGIN + (CALENDAR_START - ORIGIN) // 2
"""Halfway to the calendar, which leaves room for undated events after the highest age."""


class LoggedEvent(NamedTuple):
    """An event with what the log adds to it."""

    seq: int
    """Its position in the order of arrival, from 1."""
    id: str
    event: Event
    instant: int | None
    """Its place in time on arrival. None for a correction, a replacement or a campaign event."""
    received_at: int
    sent_by: str | None


def append(
    definition: Definition,
    events: Iterable[Event],
    *,
    after_seq: int,
    latest: int,
    now: int,
    sent_by: str | None,
) -> list[LoggedEvent]:
    """Check events against the definition, and give each a sequence number and an instant.

    Args:
        definition: The campaign's definition.
        events: New events, each with an id.
        after_seq: The sequence number of the log's last event.
        latest: The latest instant in the log.
        now: The server's time.
        sent_by: The sender's token id or login, if any.

    Raises:
        RefusedEvent: An event is in the future, or does not suit this kind of campaign.
    """
    on_clock, checks = definition.accrual == "clock", checks_for(definition)
    batch = []
    for seq, event in enumerate(events, after_seq + 1):
        assert event.id is not None
        instant = event.at
        if instant is not None and instant > now + _CLOCK_TOLERANCE:
            raise _future_refusal(event, instant, now)
        if event.target is not None:
            instant = None
        elif event.type in CAMPAIGN_EVENTS:
            check_rare_fields(definition, event)
            instant = None
        else:
            for check in checks:
                check(definition, event)
            if event.group or event.lot or event.type in ("trials", "readout"):
                check_rare_fields(definition, event)
            if instant is None:
                instant = now if on_clock else _place_undated(definition, event, latest)
            if event.replaces is not None:
                instant = None
            elif instant > latest:
                latest = instant
        batch.append(LoggedEvent(seq, event.id, event, instant, now, sent_by))
    return batch


def _place_undated(definition: Definition, event: Event, latest: int) -> int:
    """Return the instant of an event with no timestamp: from its age, or else after `latest`."""
    if event.age is None:
        return latest + 1
    instant = age_instant(definition, event.age)
    if instant > _MAX_AGE_INSTANT:
        scale = "duration" if definition.spec else "limit MTBF"
        message = f"age is {event.age}, over 200 million times the {scale}. Check its unit."
        raise RefusedEvent(event, "age", message, code="age_too_large", params={"age": event.age})
    return instant


def _future_refusal(event: Event, instant: int, now: int) -> RefusedEvent:
    return RefusedEvent(
        event,
        "at",
        f"at is {format_instant(instant)}, more than 5 minutes after the server's time, "
        f"{format_instant(now)}. Check the rig's clock, offset and epoch (LabVIEW counts from "
        "1904).",
        code="event_in_future",
        params={
            "at": format_instant(instant),
            "server_time": format_instant(now),
            "tolerance_minutes": _CLOCK_TOLERANCE // MINUTE,
        },
    )
