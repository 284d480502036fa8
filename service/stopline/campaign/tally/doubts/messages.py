"""Formats the figures in the messages and the params of doubts."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import HOUR, MINUTE, SECOND, format_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Params
from stopline.campaign.wording import amount, the_unit, to_the_minute


def unit_reported(definition: Definition, unit: str, sent: Accrual) -> str:
    """Start a sentence about a report, such as "A1 reported 2,400 h"."""
    return f"{the_unit(unit)} reported {amount(from_ticks(sent.ticks), definition.time_unit)}"


def reported_params(definition: Definition, sent: Accrual) -> Params:
    """Return the params for the figure in `unit_reported`."""
    return {"reported": from_ticks(sent.ticks), "time_unit": definition.time_unit}


def format_elapsed(microseconds: int) -> str:
    """Format a length of time in hours, minutes or seconds, such as "1.5 h"."""
    for name, length in (("h", HOUR), ("min", MINUTE)):
        if microseconds >= length:
            return amount(round(microseconds / length, 1), name)
    return amount(round(microseconds / SECOND, 1), "s")


def format_minute(instant: int) -> str:
    """Format an instant to the minute, such as "2026-03-02 08:00 UTC"."""
    return to_the_minute(format_instant(instant))
