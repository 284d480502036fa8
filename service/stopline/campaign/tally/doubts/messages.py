"""Figures as the messages of doubts give them."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import HOUR, MINUTE, SECOND, format_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Params
from stopline.campaign.wording import amount, the_unit, to_the_minute

VOID_AND_RESEND = "Void {} and send the right figure."


def reported(definition: Definition, unit: str, sent: Accrual) -> str:
    return f"{the_unit(unit)} reported {amount(from_ticks(sent.ticks), definition.time_unit)}"


def reported_params(definition: Definition, sent: Accrual) -> Params:
    return {"reported": from_ticks(sent.ticks), "time_unit": definition.time_unit}


def elapsed(microseconds: int) -> str:
    for name, length in (("h", HOUR), ("min", MINUTE)):
        if microseconds >= length:
            return amount(round(microseconds / length, 1), name)
    return amount(round(microseconds / SECOND, 1), "s")


def when(instant: int) -> str:
    return to_the_minute(format_instant(instant))
