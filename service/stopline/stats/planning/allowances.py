"""What it takes to show the limit at the stated confidence, for each count of allowed failures."""

import math
from contextlib import suppress

import numpy as np

from stopline.errors import InvalidInput
from stopline.stats.arrays import significant
from stopline.stats.planning.resources import Resources, RigClock
from stopline.stats.planning.results import Allowance
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement
from stopline.stats.terms import Terms

_LISTED = range(11)


def allowances(
    requirement: Requirement, resources: Resources, clock: RigClock, terms: Terms
) -> list[Allowance]:
    """From 0 to 10 failures, and the requirement's own count. `resources` are in real time."""
    rows = []
    # A row that would take more trials than the limit ends the table.
    with suppress(InvalidInput):
        for allowed in sorted({*_LISTED, requirement.allowed_failures or 0}):
            rows.append(_row(requirement, allowed, resources, clock, terms))
    return rows


def _row(
    requirement: Requirement, allowed: int, resources: Resources, clock: RigClock, terms: Terms
) -> Allowance:
    law, failures = PROCESSES[requirement.kind], allowed + 1
    time = law.time_to_show(requirement.limit_mtbf, requirement.consumer_risk, failures)
    passing = law.mtbf_to_pass(time, requirement.producer_risk, failures)
    each = resources.available_time and clock.earned(resources.available_time)
    per_unit = resources.units and clock.test_time(time / resources.units)
    predicted = requirement.predicted_mtbf
    return Allowance(
        allowed_failures=allowed,
        accept_time=time,
        test_time=None if clock.wear_out else clock.test_time(time),
        time_per_unit=math.ceil(per_unit) if per_unit and law.step else per_unit,
        units=math.ceil(significant(time / each)) if each else None,
        units_binomial=_units_that_survive(requirement, failures, each) if each else None,
        acceptable_mtbf=passing,
        acceptable_text=terms.say(passing),
        p_accept_predicted=predicted
        and float(law.p_fewer(failures, time, np.array([1 / predicted]))[0]),
    )


def _units_that_survive(requirement: Requirement, failures: int, earned: float) -> int | None:
    """Each unit is one trial, which it fails with the chance 1 − exp(−earned/MTBF)."""
    p_failure = -math.expm1(-earned / requirement.limit_mtbf)
    try:
        return int(
            PROCESSES["trials"].time_to_show(1 / p_failure, requirement.consumer_risk, failures)
        )
    except InvalidInput:
        return None
