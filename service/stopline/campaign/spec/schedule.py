"""Says which read-out of a lot comes next, and on which date a lot will reach an age."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_END
from stopline.campaign.record.specification import Specification
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.campaign.spec.lots import Lot, Position

_EARLY_SHARE = 0.05
"""A read-out that is early by up to this share of its age, as 165 h is for 168 h, is the planned
one. That does not hold for the duration, which every part must reach."""


def lot_age(lot: Lot) -> float:
    """Return how far all of a lot's sample has run. A part not yet heard from has run nothing."""
    return 0.0 if lot.unheard else lot.slowest.age


def ages_to_come(spec: Specification, lot: Lot) -> list[float]:
    """Return the planned read-outs that a lot has still to reach, in order."""
    if lot.reports is None:
        return list(spec.readout_ages)
    if not (lot.on_test or lot.unheard):
        return []
    age = lot_age(lot)
    return [
        planned
        for planned in spec.readout_ages
        if age < (planned if planned == spec.duration else planned * (1 - _EARLY_SHARE))
    ]


def date_of_age(definition: Definition, lot: Lot, age: float) -> int | None:
    """Return when a lot reaches `age`, if it runs on from its last dated result or from the start.

    Time is taken to run non-stop. Cycles and the like keep the pace that the lot has had so far.
    """
    dated = [Position(0.0, definition.start), *(Position(c.age, c.at) for c in lot.cells)]
    known = [(age, at) for age, at in (*dated, lot.slowest) if at is not None]
    if not known:
        return None
    (first_age, first_at), (last_age, last_at) = known[0], known[-1]
    pace: float | None = MICROSECONDS_IN.get(definition.time_unit)
    if pace is None and last_age > first_age and last_at > first_at:
        pace = (last_at - first_at) / (last_age - first_age)
    if pace is None:
        return None
    instant = last_at + round(max(0.0, age - last_age) * pace)
    return instant if instant < CALENDAR_END else None
