"""The Poisson failure process (a constant rate in operating time), and its fixed plans.

The plans follow Rouzet 1972.
"""

import bisect
import math

from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats, quotable_ratio, significant
from stopline.stats.processes import last_stretch
from stopline.stats.processes.arrivals import MAX_FAILURES, ConstantRates, Posterior
from stopline.stats.processes.base import FailureProcess, FixedPlan, Rounding
from stopline.stats.requirement import Requirement

# The range of a user's times. It is wider than that of MTBFs, and far from overflow.
LEAST_TIME, GREATEST_TIME = 1e-15, 1e18


class Poisson(FailureProcess):
    """Failures at the constant rate 1/MTBF in operating time."""

    step = 0
    clock = "operating time"
    constant = ConstantRates
    posterior = Posterior

    def check_time(self, field: str, value: float) -> float:
        return check_time(field, value)

    def log_ratio_coefficients(self, requirement: Requirement) -> tuple[float, float]:
        return requirement.limit_rate - requirement.acceptable_rate, math.log(requirement.ratio)

    def survival(
        self, requirement: Requirement, x: float, k: int, span: float, to_reject: int
    ) -> list[float]:
        return last_stretch.survival(requirement, x, k, span, to_reject)

    def last_stretch(
        self, requirement: Requirement, x: float, k: int, span: float, to_reject: int
    ) -> tuple[list[float], list[float]]:
        chances = last_stretch.survival(requirement, x, k, span, to_reject)
        cut_short = last_stretch.time_if_rejected(requirement, x, k, span, to_reject)
        return chances, [span * p + time for p, time in zip(chances, cut_short, strict=True)]

    def p_fewer(self, failures: int, time: float, rates: Floats) -> Floats:
        chance: Floats = special.gammaincc(failures, rates * time)
        return chance

    def time_to_show(self, mtbf: float, consumer_risk: float, failures: int) -> float:
        """Return L = θ·χ²(1 − β; 2R) / 2."""
        return significant(float(special.gammainccinv(failures, consumer_risk)) * mtbf)

    def mtbf_to_pass(self, time: float, producer_risk: float, failures: int) -> float:
        """Return θ = 2L / χ²(α; 2R)."""
        return time / float(special.gammaincinv(failures, producer_risk))

    def plan_for_both_risks(
        self, requirement: Requirement, rounding: Rounding = "conservative"
    ) -> FixedPlan:
        return fixed_plan(requirement, rounding)


def check_time(field: str, value: float) -> float:
    """Check an operating time given by the user, and round it to 15 significant digits."""
    if not LEAST_TIME <= value <= GREATEST_TIME:
        raise InvalidInput(
            f"{field} must be a positive time, from {LEAST_TIME:g} to {GREATEST_TIME:g}, "
            f"not {value}.",
            code="out_of_range",
            params={
                "field": field,
                "value": value,
                "minimum": LEAST_TIME,
                "maximum": GREATEST_TIME,
            },
            field=field,
            value=value,
        )
    return significant(value)


def longest_time(requirement: Requirement, failures: int) -> float:
    """Return the greatest L that keeps the producer's risk: χ²(α; 2R) / 2λ_acceptable."""
    quantile = special.gammaincinv(failures, requirement.producer_risk)
    return float(quantile) * requirement.acceptable_mtbf


def shortest_time(requirement: Requirement, failures: int) -> float:
    """Return the least L that keeps the consumer's risk: χ²(1 − β; 2R) / 2λ_limit."""
    quantile = special.gammainccinv(failures, requirement.consumer_risk)
    return float(quantile) * requirement.limit_mtbf


def discrimination(requirement: Requirement, failures: int) -> float:
    """Return the least ratio of MTBFs that R failures can separate: χ²(1 − β; 2R) / χ²(α; 2R)."""
    quotient = shortest_time(requirement, failures) / longest_time(requirement, failures)
    return requirement.ratio * quotient


def fixed_plan(requirement: Requirement, rounding: Rounding = "conservative") -> FixedPlan:
    """Return L and R of the fixed plan for a requirement.

    With `conservative` rounding, R is the least count that keeps both risks. With `nearest`, it is
    the count whose discrimination ratio is nearest to the requirement's, and L is the mean of
    `longest_time` and `shortest_time`, as in the table of Rouzet 1972.
    """
    counts = range(1, MAX_FAILURES + 1)
    failures = 1 + bisect.bisect_left(
        counts, True, key=lambda count: discrimination(requirement, count) <= requirement.ratio
    )
    if failures > MAX_FAILURES:
        least = quotable_ratio(discrimination(requirement, MAX_FAILURES))
        raise InvalidInput(
            f"Telling apart MTBFs in the ratio {requirement.ratio:.6g} at these risks takes more "
            f"than {MAX_FAILURES:,} failures, the limit. Widen the ratio to at least "
            f"{least:.4f}, or raise the risks.",
            code="plan_needs_too_many_failures",
            params={"limit": MAX_FAILURES, "ratio": requirement.ratio, "minimum_ratio": least},
            field="acceptable_mtbf",
            value=requirement.acceptable_mtbf,
        )
    if rounding == "conservative":
        return FixedPlan(significant(longest_time(requirement, failures)), failures)
    failures = min(
        (failures, max(failures - 1, 1)),
        key=lambda count: abs(discrimination(requirement, count) - requirement.ratio),
    )
    mean = (longest_time(requirement, failures) + shortest_time(requirement, failures)) / 2
    return FixedPlan(significant(mean), failures)
