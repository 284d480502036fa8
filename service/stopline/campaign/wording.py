"""Formats numbers, names and times for messages."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from stopline.campaign.record.events import UNNAMED
from stopline.stats.wording import amount as amount
from stopline.stats.wording import count_of as count_of
from stopline.stats.wording import number as number
from stopline.stats.wording import ordinal as ordinal

_MAX_LISTED_NAMES = 3


def rough_amount(value: float, time_unit: str) -> str:
    """Format an amount of time to three significant digits."""
    return amount(float(f"{value:.3g}"), time_unit)


def percent(chance: float) -> str:
    """Format a probability as a whole percentage. Only a certainty reads 0 % or 100 %."""
    if 0 < chance < 0.01:
        return "under 1 %"
    return "over 99 %" if 0.99 < chance < 1 else f"{100 * chance:.0f} %"


def decision_name(rule: str, decision: str) -> str:
    """Return what people call a decision. Under monitoring, it is "alarm" or "in control"."""
    if rule != "cusum":
        return decision
    return "alarm" if decision == "reject" else "in control"


def outcome_name(rule: str, outcome: str) -> str:
    """Return an outcome as it reads after "closed as". Monitoring is "in alarm" or "in control"."""
    if rule != "cusum":
        return outcome
    return "in alarm" if outcome == "rejected" else "in control"


def unit_label(unit: str) -> str:
    """Return a unit's name, or a label for the unit that has none."""
    return "(unnamed unit)" if unit == UNNAMED else unit


def the_unit(unit: str) -> str:
    """Return a unit's name as the subject of a sentence."""
    return "The unnamed unit" if unit == UNNAMED else unit


def list_names(names: list[str]) -> str:
    """Join names as "A, B and C", or as "A, B, C and others" if there are more."""
    if len(names) > _MAX_LISTED_NAMES:
        return f"{', '.join(names[:_MAX_LISTED_NAMES])} and others"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def natural_order(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that ignores case and compares numbers by value: A2 before A10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def local_time(timestamp: str, time_zone: str | None) -> datetime:
    """Convert an ISO 8601 time to `time_zone`, or to UTC if that is None."""
    return datetime.fromisoformat(timestamp).astimezone(ZoneInfo(time_zone) if time_zone else UTC)


def to_the_minute(timestamp: str, time_zone: str | None = None) -> str:
    """Format an ISO 8601 time as "2026-03-02 09:00 CET", in `time_zone` or else in UTC."""
    return f"{local_time(timestamp, time_zone):%Y-%m-%d %H:%M %Z}"
