"""The least worst-case time in which any test can keep both risks.

By the Neyman-Pearson lemma the best use of a time L is to reject above some count, and at that
count with a certain probability. A boundary needs no dice for this: given k failures by L, the last
has fallen by t with probability (t/L)^k at every rate.
"""

import bisect
import math
from collections.abc import Callable

from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import quotable_ratio
from stopline.stats.engine.boundary import Boundary
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.processes.poisson import discrimination, fixed_plan
from stopline.stats.requirement import Requirement

# Plans aim this far inside each risk, so that rounding cannot carry them over it.
MARGIN = 1e-8
# Up to this size of fixed plan, the optimal rule is designed within a few seconds.
MAX_OPTIMAL_FAILURES = 500


def optimisable_failures(requirement: Requirement) -> int:
    """The R of the requirement's fixed plan; refuses one too large for the optimal rule."""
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
    return fixed_plan(requirement)[1]


def least_time(requirement: Requirement) -> float:
    """No test that keeps both risks has a shorter worst case. On trials it is the fixed plan's."""
    law = PROCESSES[requirement.kind]
    if law.step:
        return law.plan_for_both_risks(requirement)[0]
    if plan := _spending_both_risks(requirement):
        return plan[0]
    without_failure = -math.log(requirement.consumer_risk * (1 - MARGIN)) * requirement.limit_mtbf
    return _least_where(
        lambda time: _best_test(requirement, time)[2] <= requirement.producer_risk * (1 - MARGIN),
        without_failure,
        fixed_plan(requirement)[0] * (1 + 1e-6),
    )


def most_powerful_boundary(requirement: Requirement, time: float) -> Boundary:
    """The boundary with the least producer's risk that keeps the consumer's and ends by `time`."""
    if plan := _spending_both_risks(requirement):
        return Boundary.fixed(*plan)
    count, share_rejected, _ = _best_test(requirement, time)
    if count == 0:
        return Boundary.fixed(time, 1)
    reject_until = [*[None] * count, time * share_rejected ** (1 / count)]
    return Boundary.rounded([time] * (count + 1), reject_until)


def _spending_both_risks(requirement: Requirement) -> tuple[float, int] | None:
    """The plan for one target, if it meets both risks exactly. It is then the most powerful."""
    if requirement.allowed_failures is None:
        return None
    law = PROCESSES[requirement.kind]
    time, failures = law.fixed_plan(requirement, "conservative")
    passing = law.mtbf_to_pass(time, requirement.producer_risk, failures)
    return (time, failures) if math.isclose(passing, requirement.acceptable_mtbf) else None


def _least_where(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least value from `low` at which `holds`, by bisection. It is taken to hold at `high`."""
    if holds(low):
        return low
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _best_test(requirement: Requirement, time: float) -> tuple[int, float, float]:
    """The deciding count, the share of tests rejected at it, and the producer's risk."""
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
    return count, share, risk


def _poisson(count: int, mean: float) -> float:
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
