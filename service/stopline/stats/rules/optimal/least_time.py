"""Finds the shortest worst-case time in which any test can keep both risks.

By the Neyman-Pearson lemma, the most powerful test of length L rejects above some failure count,
and at that count rejects with a certain probability. A boundary can do this without random numbers:
given k failures by L, the last occurred by time t with probability (t/L)^k, at any rate.
"""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import quotable_ratio
from stopline.stats.engine.boundary import Boundary
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.processes.base import FixedPlan
from stopline.stats.processes.poisson import discrimination, fixed_plan
from stopline.stats.requirement import Requirement

# Plans aim this fraction below each risk, so that rounding errors cannot exceed it.
MARGIN = 1e-8
# Up to this size of fixed plan, the optimal rule is designed within a few seconds.
MAX_OPTIMAL_FAILURES = 500


class _RandomisedTest(NamedTuple):
    """Rejects above `failures`, and at that count with the probability `share_rejected`."""

    failures: int
    share_rejected: float
    producer_risk: float


def optimisable_failures(requirement: Requirement) -> int:
    """Return the R of the fixed plan, refusing one that is too large for the optimal rule."""
    closest = discrimination(requirement, MAX_OPTIMAL_FAILURES)
    if requirement.ratio < closest:
        raise InvalidInput(
            f"The optimal rule is designed for plans of up to {MAX_OPTIMAL_FAILURES} failures, and "
            f"MTBFs in the ratio {requirement.ratio:.6g} need more at these risks. Widen the ratio "
            f"to at least {quotable_ratio(closest):.4f}, or choose another rule.",
            code="plan_too_large_for_optimal",
            params={
                "limit": MAX_OPTIMAL_FAILURES,
                "ratio": requirement.ratio,
                "minimum_ratio": quotable_ratio(closest),
            },
            field="rule",
            value="optimal",
        )
    return fixed_plan(requirement).reject_failures


def least_time(requirement: Requirement) -> float:
    """Return the least `max_operating_time` that keeps both risks. On trials it is L."""
    process = PROCESSES[requirement.kind]
    if process.step:
        return process.plan_for_both_risks(requirement).accept_time
    if plan := _plan_with_exact_risks(requirement):
        return plan.accept_time
    without_failure = -math.log(requirement.consumer_risk * (1 - MARGIN)) * requirement.limit_mtbf
    return _least_where(
        lambda time: (
            _most_powerful_test(requirement, time).producer_risk
            <= requirement.producer_risk * (1 - MARGIN)
        ),
        without_failure,
        fixed_plan(requirement).accept_time * (1 + 1e-6),
    )


def most_powerful_boundary(requirement: Requirement, time: float) -> Boundary:
    """Return the boundary with the least producer's risk that keeps β and ends by `time`."""
    if plan := _plan_with_exact_risks(requirement):
        return Boundary.fixed(*plan)
    count, share_rejected, _ = _most_powerful_test(requirement, time)
    if count == 0:
        return Boundary.fixed(time, 1)
    reject_until = [*[None] * count, time * share_rejected ** (1 / count)]
    return Boundary.rounded([time] * (count + 1), reject_until)


def _plan_with_exact_risks(requirement: Requirement) -> FixedPlan | None:
    """Return (L, R) of a single-target plan that meets both risks exactly, else None.

    Such a plan is already the most powerful test.
    """
    if requirement.allowed_failures is None:
        return None
    process = PROCESSES[requirement.kind]
    time, failures = process.fixed_plan(requirement, "conservative")
    passing = process.mtbf_to_pass(time, requirement.producer_risk, failures)
    return FixedPlan(time, failures) if math.isclose(passing, requirement.acceptable_mtbf) else None


def _least_where(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Bisect for the least value from `low` at which `holds` is true. It must be at `high`."""
    if holds(low):
        return low
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _most_powerful_test(requirement: Requirement, time: float) -> _RandomisedTest:
    """Return the Neyman-Pearson test of this length that keeps the consumer's risk."""
    consumer_risk = requirement.consumer_risk * (1 - MARGIN)
    limit_mean, acceptable_mean = time / requirement.limit_mtbf, time / requirement.acceptable_mtbf
    count = bisect.bisect_left(
        range(MAX_FAILURES - 1),
        True,
        key=lambda k: float(special.pdtr(k, limit_mean)) >= consumer_risk,
    )
    excess = float(special.pdtr(count, limit_mean)) - consumer_risk
    share = excess / _poisson(count, limit_mean) if count and excess > 0 else 0.0
    risk = float(special.pdtrc(count, acceptable_mean)) + share * _poisson(count, acceptable_mean)
    return _RandomisedTest(count, share, risk)


def _poisson(count: int, mean: float) -> float:
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
