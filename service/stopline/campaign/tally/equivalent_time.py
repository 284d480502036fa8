"""Converts between test time and operating time, under acceleration or wear-out.

A unit's test time is multiplied by its group's acceleration factor. Under wear-out it is also
weighted by the unit's age. `record.use_time.earned_ticks` is the conversion for a new unit; this
module follows each unit's age through its reports and repairs.
"""

from itertools import pairwise
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import TICKS_PER_UNIT, to_ticks
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.age_curve import AgeCurve
from stopline.campaign.tally.units import EffectiveEvent, Unit, UnitState, WearState, is_pool

_NEW_UNIT = WearState()


def equivalent_accrual(
    definition: Definition,
    unit: str,
    group: str | None,
    before: UnitState,
    instant: int,
    event: EffectiveEvent,
    test_accrual: Accrual | None,
) -> tuple[Accrual | None, WearState]:
    """Convert an event's test time to operating time. Also return the unit's wear after it."""
    wear = before.wear or _NEW_UNIT
    earned = 0
    if test_accrual and definition.has_elapsed_time and is_pool(definition, unit):
        # A total has no wear, and a found failure takes back only a share of it.
        earned = earned_ticks(definition, group, test_accrual.ticks)
    elif test_accrual and before.window and test_accrual == before.window.negated():
        # A found failure takes back exactly what its window earned, or gives that back.
        earned = -wear.last_earned
        wear = wear._replace(last_earned=earned)
    elif test_accrual:
        earned, age = _earned_and_age(definition, group, wear, test_accrual)
        curve = _age_curve(definition, wear, test_accrual, earned)
        wear = WearState(age if definition.wear_out else 0, last_earned=earned, last_curve=curve)
    if definition.wear_out:
        wear = _after_repair(definition, before, wear, instant, event)
    return test_accrual._replace(ticks=earned) if test_accrual and earned else None, wear


def _earned_and_age(
    definition: Definition, group: str | None, wear: WearState, report: Accrual
) -> tuple[int, int]:
    """Return the operating time that a report earns, and the unit's age after it, in ticks.

    Each repair inside the report splits it in proportion to the calendar, and resets the age.
    """
    span = report.end - report.start
    cuts = [report.ticks * max(0, at - report.start) // span if span else 0 for at in wear.repairs]
    earned, start_age, end_age = 0, wear.age_ticks, 0
    for start, end in pairwise([0, *cuts, report.ticks]):
        end_age = start_age + end - start
        earned += earned_ticks(definition, group, end_age) - earned_ticks(
            definition, group, start_age
        )
        start_age = 0
    return earned, end_age


def _age_curve(
    definition: Definition, wear: WearState, report: Accrual, earned: int
) -> AgeCurve | None:
    """Return the curve along which a report earns its time, or None for a straight line."""
    if definition.wear_out is None or definition.has_first_rules:
        return None
    if report.start >= report.end or earned <= 0:
        return None
    limit_share = min(1.0, to_ticks(definition.limit_mtbf_in_use) / earned)
    start_age = wear.age_ticks / report.ticks
    return AgeCurve(definition.wear_out.shape, start_age, wear.repairs, limit_share)


def _after_repair(
    definition: Definition, before: UnitState, wear: WearState, instant: int, event: EffectiveEvent
) -> WearState:
    """Reset the unit's age if the event means that it was repaired or replaced."""
    if event.type == "start":
        had_failed = wear.repairs or before.final_allowance is not None
        return wear._replace(age_ticks=0, repairs=()) if had_failed else wear
    if not (event.failures and definition.replacement):
        return wear
    if event.dated and not (event.gives_time or event.found):
        # The time up to this failure comes with the next report, so the reset waits for it.
        return wear._replace(repairs=(*wear.repairs, instant))
    return wear._replace(age_ticks=0, repairs=())


class FleetTotals(NamedTuple):
    """Sums over the running units, in ticks, to convert operating time back to test time."""

    stress: int = 0
    """The sum of their acceleration factors, each raised to the Weibull shape."""
    earned: int = 0
    """The sum of the operating time that each has earned since it was new."""

    def plus(self, definition: Definition, unit: Unit, sign: int) -> "FleetTotals":
        """Add a unit to the sums (`sign` 1) or take it out (-1), if it is running."""
        if unit.state.status != "running":
            return self
        wear = unit.state.wear
        earned = earned_ticks(definition, unit.group, wear.age_ticks) if wear else 0
        stress = to_ticks(_stress(definition, unit.group))
        return FleetTotals(self.stress + sign * stress, self.earned + sign * earned)

    def time_left_per_unit(
        self, definition: Definition, running: int, units: int, remaining: float
    ) -> tuple[float, float]:
        """Return how long each unit must run for all to earn `remaining` operating time.

        The first result is time in use, and the second is test time. Of the `units` on test, only
        `running` have reported; the rest are taken to be new and of average stress. Wear is shared
        as if all units were of one age.
        """
        stresses = [_stress(definition, group) for group in definition.groups or (None,)]
        mean = self.stress / TICKS_PER_UNIT / running if running else sum(stresses) / len(stresses)
        wear_out, earned = definition.wear_out, self.earned / TICKS_PER_UNIT
        if wear_out is None:
            return remaining / units, remaining / units / mean
        in_use = wear_out.age_at((earned + remaining) / units) - wear_out.age_at(earned / units)
        return in_use, in_use / mean ** (1 / wear_out.shape)


def _stress(definition: Definition, group: str | None) -> float:
    shape = definition.wear_out.shape if definition.wear_out else 1
    return float(definition.factor(group) ** shape)
