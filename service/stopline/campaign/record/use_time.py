"""From time on the rig to time in use, on which the rules run: acceleration, then wear-out."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks, to_ticks

# Past every boundary. A mistyped age, raised to a power, must not overflow.
_MOST_EARNED = 1e19


def earned_ticks(definition: Definition, group: str | None, ticks: int) -> int:
    """What a new unit of this group has earned once it has run so many ticks."""
    ticks = ticks * to_ticks(definition.factor(group)) // TICKS_PER_UNIT
    if definition.wear_out is None:
        return ticks
    try:
        return to_ticks(min(definition.wear_out.earned(from_ticks(ticks)), _MOST_EARNED))
    except OverflowError:
        return to_ticks(_MOST_EARNED)


def age_instant(definition: Definition, age: float) -> int:
    """Ages are placed by what they earn, so that time spread evenly between two is exact."""
    ticks = to_ticks(age)
    if definition.earns_use_time:
        ticks = earned_ticks(definition, definition.fastest_group, ticks)
    return ORIGIN + ticks // definition.ticks_per_age_step
