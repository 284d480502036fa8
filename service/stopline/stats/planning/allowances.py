"""The table of test time and units needed for each number of allowed failures."""

import math
from contextlib import suppress

import numpy as np
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import significant
from stopline.stats.planning.resources import Resources, RigClock
from stopline.stats.planning.results import Allowance
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement
from stopline.stats.terms import Terms

_LISTED_FAILURES = range(11)


def allowances(
    requirement: Requirement, resources: Resources, clock: RigClock, terms: Terms
) -> list[Allowance]:
    """Return a row for 0 to 10 allowed failures, and for the requirement's own number.

    `resources` are in real time on the rig. If units are not replaced, the table ends where it
    would take the failure of all of them to reject.
    """
    counts = sorted({*_LISTED_FAILURES, requirement.allowed_failures or 0})
    if resources.units and not resources.replacement and requirement.kind == "time":
        counts = [allowed for allowed in counts if allowed < resources.units]
    rows = []
    # A row that would take more trials than the limit ends the table.
    with suppress(InvalidInput):
        for allowed in counts:
            rows.append(_row(requirement, allowed, resources, clock, terms))
    return rows


def _row(
    requirement: Requirement, allowed: int, resources: Resources, clock: RigClock, terms: Terms
) -> Allowance:
    """Compute the fixed plan that allows this many failures, and the time and units it needs."""
    process, failures = PROCESSES[requirement.kind], allowed + 1
    time = process.time_to_show(requirement.limit_mtbf, requirement.consumer_risk, failures)
    passing = process.mtbf_to_pass(time, requirement.producer_risk, failures)
    earned_per_unit = resources.available_time and clock.earned(resources.available_time)
    per_unit = resources.units and clock.test_time(time / resources.units)
    predicted = requirement.predicted_mtbf
    return Allowance(
        allowed_failures=allowed,
        accept_time=time,
        test_time=None if clock.wear_out else clock.test_time(time),
        time_per_unit=math.ceil(per_unit) if per_unit and process.step else per_unit,
        units=math.ceil(significant(time / earned_per_unit)) if earned_per_unit else None,
        units_binomial=_units_by_binomial(requirement, failures, earned_per_unit)
        if earned_per_unit
        else None,
        acceptable_mtbf=passing,
        acceptable_text=terms.say(passing),
        p_accept_predicted=predicted
        and float(process.p_fewer(failures, time, np.array([1 / predicted]))[0]),
        time_per_unit_binomial=_time_by_binomial(requirement, failures, resources.units, clock),
    )


def _time_by_binomial(
    requirement: Requirement, failures: int, units: int | None, clock: RigClock
) -> float | None:
    """Return the real time for each unit at which fewer than `failures` show the limit.

    Each of the n units fails with p = 1 − exp(−earned/MTBF), and P(fewer than R fail) = β gives
    1 − p as the β quantile of Beta(n − R + 1, R). Returns None on trials, or with too few units.
    """
    if units is None or units < failures or requirement.kind == "trials":
        return None
    survival = special.betaincinv(units - failures + 1, failures, requirement.consumer_risk)
    return clock.test_time(-math.log(survival) * requirement.limit_mtbf)


def _units_by_binomial(requirement: Requirement, failures: int, earned: float) -> int | None:
    """Return the units needed if each is one trial that fails with p = 1 − exp(−earned/MTBF).

    Returns None if that exceeds the limit on trials.
    """
    p_failure = -math.expm1(-earned / requirement.limit_mtbf)
    try:
        return int(
            PROCESSES["trials"].time_to_show(1 / p_failure, requirement.consumer_risk, failures)
        )
    except InvalidInput:
        return None
