"""Plans of a fixed real duration, from Morice 1966, tables I and III (after handbook H 108).

A plan (n, r, T) puts n units on test for a time T, and rejects at the r-th failure. The failure
count is Poisson with mean nT/θ if failed units are replaced at once, and binomial with p = 1 −
e^(−T/θ) if they are not.
"""

import math

from scipy import special

from stopline.limits import MAX_UNITS
from stopline.stats.planning.results import ClockPlan, ClockPlans
from stopline.stats.processes.poisson import longest_time
from stopline.stats.requirement import Requirement
from stopline.stats.risks import RISK_TOLERANCE


def plans_for_duration(requirement: Requirement, failures: int, duration: float) -> ClockPlans:
    """Return the number of units for a given T and r, with and without replacement.

    With L = θ·χ²(α; 2r)/2 at the acceptable MTBF, n = ⌊L/T⌋ with replacement and n = ⌊r/(1 −
    e^(−rT/L))⌋ without. Rounding n down can leave a true risk above the request.
    """
    time = longest_time(requirement, failures)
    replaced = max(math.floor(time / duration), 1)
    unreplaced = math.floor(failures / -math.expm1(-duration * failures / time))
    return ClockPlans(
        _plan(requirement, replaced, failures, duration, replacement=True),
        _plan(requirement, unreplaced, failures, duration, replacement=False),
    )


def plans_for_units(requirement: Requirement, failures: int, units: int) -> ClockPlans:
    """Return the T that meets the producer's risk exactly, with and without replacement."""
    duration = longest_time(requirement, failures) / units
    replaced = _plan(requirement, units, failures, duration, replacement=True)
    if units < failures:
        return ClockPlans(replaced, None)
    p_failure = special.betaincinv(failures, units - failures + 1, requirement.producer_risk)
    duration = -math.log1p(-p_failure) * requirement.acceptable_mtbf
    return ClockPlans(replaced, _plan(requirement, units, failures, duration, replacement=False))


def _plan(
    requirement: Requirement, units: int, failures: int, duration: float, *, replacement: bool
) -> ClockPlan | None:
    """Return a plan with its true risks, or None if it needs too many units."""
    if units > MAX_UNITS:
        return None

    def p_reject(mtbf: float) -> float:
        if replacement:
            return float(special.gammainc(failures, units * duration / mtbf))
        return float(special.betainc(failures, units - failures + 1, -math.expm1(-duration / mtbf)))

    producer_risk = p_reject(requirement.acceptable_mtbf)
    consumer_risk = 1 - p_reject(requirement.limit_mtbf)
    worst = max(
        producer_risk / requirement.producer_risk, consumer_risk / requirement.consumer_risk
    )
    return ClockPlan(
        units, failures, duration, producer_risk, consumer_risk, worst <= 1 + RISK_TOLERANCE
    )
