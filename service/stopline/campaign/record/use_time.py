"""Converts time on the rig to the equivalent time in use, which the rules count.

This is called earned time. Acceleration is applied first, and then wear-out.
"""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks, to_ticks

_MAX_EARNED_TIME = 1e19
"""Beyond every boundary. It keeps a mistyped age, raised to a power, from overflowing."""


def earned_ticks(definition: Definition, group: str | None, ticks: int) -> int:
    """Return the time that a new unit of `group` has earned after `ticks` on the rig."""
    ticks = ticks * to_ticks(definition.factor(group)) // TICKS_PER_UNIT
    if definition.wear_out is None:
        return ticks
    try:
        return to_ticks(min(definition.wear_out.earned(from_ticks(ticks)), _MAX_EARNED_TIME))
    except OverflowError:
        return to_ticks(_MAX_EARNED_TIME)


def age_instant(definition: Definition, age: float) -> int:
    """Return the instant at which an event with this `age` is placed.

    Ages are spaced by earned time, so that earned time grows linearly between two instants.
    """
    ticks = to_ticks(age)
    if definition.earns_use_time:
        ticks = earned_ticks(definition, definition.fastest_group, ticks)
    return ORIGIN + ticks // definition.ticks_per_age_step
