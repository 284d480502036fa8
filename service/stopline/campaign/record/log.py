"""The append-only log: gives each new event its number and its place on the campaign's axis."""

from collections.abc import Iterable
from typing import NamedTuple

from stopline.campaign.record.admission import check_rare_fields, checks_for
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import Event, RefusedEvent
from stopline.campaign.record.instants import CALENDAR_START, MINUTE, ORIGIN, format_instant
from stopline.campaign.record.use_time import age_instant

_CLOCK_TOLERANCE = 5 * MINUTE
_LAST_AGE = ORIGIN + (CALENDAR_START - ORIGIN) // 2


class LoggedEvent(NamedTuple):
    seq: int
    id: str
    event: Event
    instant: int | None
    """None for a correction, which acts at its target's place."""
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
    """Number and place events, which all have ids, after a log whose last instant is `latest`."""
    on_clock, checks = definition.accrual == "clock", checks_for(definition)
    batch = []
    for seq, event in enumerate(events, after_seq + 1):
        assert event.id is not None
        instant = event.at
        if instant is not None and instant > now + _CLOCK_TOLERANCE:
            raise _in_the_future(event, instant, now)
        if event.target is not None:
            instant = None
        else:
            for check in checks:
                check(definition, event)
            if event.group is not None or event.type == "trials":
                check_rare_fields(definition, event)
            if instant is None:
                instant = now if on_clock else _place_without_clock(definition, event, latest)
            if instant > latest:
                latest = instant
        batch.append(LoggedEvent(seq, event.id, event, instant, now, sent_by))
    return batch


def _place_without_clock(definition: Definition, event: Event, latest: int) -> int:
    if event.age is None:
        return latest + 1
    instant = age_instant(definition, event.age)
    if instant > _LAST_AGE:
        message = f"age is {event.age}, over 200 million times the limit MTBF. Check its unit."
        raise RefusedEvent(event, "age", message, code="age_too_large", params={"age": event.age})
    return instant


def _in_the_future(event: Event, instant: int, now: int) -> RefusedEvent:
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
