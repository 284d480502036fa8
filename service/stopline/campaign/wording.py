"""Formats numbers, names and times for messages."""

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


def to_the_minute(timestamp: str) -> str:
    """Shorten an ISO 8601 time in UTC to the form "2026-03-02 08:00 UTC"."""
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"
