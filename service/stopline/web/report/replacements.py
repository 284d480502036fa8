"""Words each correction of an event as one line of the report."""

from datetime import datetime
from typing import NamedTuple

from stopline.campaign.record.events import TIME_FIELDS, Event
from stopline.campaign.record.instants import format_instant
from stopline.campaign.record.specification import lot_label
from stopline.campaign.wording import count_of, to_the_minute
from stopline.monitor.snapshot import Replacement
from stopline.web.labels import EVENT_NAMES, format_as_sent

_NOT_COMPARED = ("id", "replaces", "reason")
_SUMMARISED = ("type", *TIME_FIELDS, "failures", "passed", "failed", "on_test")
"""The fields that `_summary` shows."""


class ReplacementLine(NamedTuple):
    """What a replacement changed, who sent it, when and why."""

    text: str
    received_at: int
    sent_by: str | None
    sent_by_name: str | None
    why: str | None


def replacement_line(replacement: Replacement, time_unit: str) -> ReplacementLine:
    """Describe a replacement, as in "PSU-7, 14 Sep: 161.3 h corrected to 100 h"."""
    old, new = replacement.old, replacement.new
    changes = []
    before, after = _summary(old, time_unit), _summary(new, time_unit)
    if replacement.restores:
        changes.append(f"{before} restored after it was voided")
    if before != after:
        changes.append(f"{before} corrected to {after}")
    # Senders often give their reason in `note`. Then it is printed once, as the reason.
    note_is_reason = not new.reason and new.note and new.note != old.note
    for name in Event._fields:
        was, now = getattr(old, name), getattr(new, name)
        is_default = name in ("relevant", "found") and old.type != new.type and now is not False
        is_shown = name in _SUMMARISED or is_default or (name == "note" and note_is_reason)
        if was != now and name not in _NOT_COMPARED and not is_shown:
            label = "date" if name == "at" else name
            changes.append(f"{label} {_value(name, was)} corrected to {_value(name, now)}")

    who = old.unit or (old.lot and lot_label(old.lot))
    subject = ", ".join(filter(None, (who, None if old.at is None else _day(old.at))))
    text = "; ".join(changes) or f"{before} unchanged"
    return ReplacementLine(
        f"{subject or old.id}: {text}",
        replacement.logged.received_at,
        replacement.logged.sent_by,
        replacement.sent_by_name,
        new.note if note_is_reason else new.reason,
    )


def _summary(event: Event, time_unit: str) -> str:
    """Return an event's figures, as in "161.3 h with 2 failures" or "failure at age 500 h"."""
    if event.type == "trials":
        return f"{event.passed or 0:,} passed and {event.failed or 0:,} failed"
    if event.type == "readout":
        return f"{event.failures}/{event.on_test} at {event.age:,.15g} {time_unit}"
    name = next((each for each in TIME_FIELDS if getattr(event, each) is not None), None)
    kind = EVENT_NAMES[event.type].lower()
    if name is None:
        return kind
    time = f"{getattr(event, name):,.15g} {time_unit}"
    time = time if name == "duration" else f"{name} {time}"
    if event.type != "operating_time":
        return f"{kind} {'after' if name == 'duration' else 'at'} {time}"
    return f"{time} with {count_of(event.failures, 'failure')}" if event.failures else time


def _value(name: str, value: object) -> str:
    if name == "at" and isinstance(value, int):
        return to_the_minute(format_instant(value))
    if name in ("found", "pending"):
        return format_as_sent(bool(value))
    if isinstance(value, str):
        return f"“{value}”" if value else "none"
    return format_as_sent(value)


def _day(instant: int) -> str:
    day = datetime.fromisoformat(format_instant(instant))
    return f"{day.day} {day:%b}"
