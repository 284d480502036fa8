"""Anytime-valid bounds on the MTBF (a confidence sequence), which allow for repeated looks."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from stopline.stats.estimates.intervals import Interval, classical_interval
from stopline.stats.estimates.observed import ratio

# The alternatives are spread over decades around the anchor, so that a lot far from its
# requirement still gets useful bounds. Any fixed weights keep the guarantee.
DECADES = np.arange(-4, 5)
LOG_WEIGHTS = special.log_softmax(-2.0 * np.abs(DECADES))


@dataclass(frozen=True)
class Bounds:
    """Two-sided confidence bounds. A bound is null if the data give none."""

    lower: float | None
    upper: float | None

    def reciprocal(self) -> "Bounds":
        """Convert bounds on the MTBF to bounds on the failure rate, or the reverse."""
        return Bounds(ratio(1, self.upper), ratio(1, self.lower))


def anytime_interval(
    operating_time: float, failures: int, anchor_mtbf: float, confidence: float
) -> Bounds:
    """Return MTBF bounds that hold at all times together, however the test is stopped.

    They contain every MTBF whose likelihood λᵏe^(−λx) is at least (1 − confidence) times that of a
    mixture. The mixture averages the likelihood over exponential priors for λ with mean 1/b, each
    of which gives b·k!/(b + x)^(k+1). Its ratio to the true likelihood is a martingale with mean 1.
    So, by Ville's inequality, the true MTBF ever leaves the bounds with probability 1 − confidence
    at most. The result is never narrower than the classical interval.

    Args:
        anchor_mtbf: The central b. It must be fixed before the test, and sets only where the bounds
            are tightest.
    """
    classical = classical_interval(operating_time, failures, "time", confidence)
    if classical.lower is None:
        return Bounds(None, None)
    log_b = math.log(anchor_mtbf) - math.log(operating_time) + DECADES * math.log(10)
    log_terms = LOG_WEIGHTS + log_b - (failures + 1) * np.logaddexp(log_b, 0)
    floor = math.log1p(-confidence) + math.lgamma(failures + 1) + np.logaddexp.reduce(log_terms)
    fewest, most = _expected_failures_above(failures, float(floor))
    bounds = Bounds(ratio(operating_time, most), ratio(operating_time, fewest))
    return no_narrower(bounds, classical)


def no_narrower(bounds: Bounds, classical: Interval) -> Bounds:
    """Widen the bounds, where needed, to contain the classical interval."""
    return Bounds(
        bounds.lower and classical.lower and min(bounds.lower, classical.lower),
        bounds.upper and classical.upper and max(bounds.upper, classical.upper),
    )


def _expected_failures_above(failures: int, floor: float) -> tuple[float, float]:
    """Return the range of u = λx over which k·ln u − u is above `floor`."""
    if not failures:
        return 0.0, -floor
    # With u = k·eᵛ the condition reads eᵛ − 1 − v ≤ slack, which has one root on each side of 0.
    slack = math.log(failures) - 1 - floor / failures

    def excess(v: float) -> float:
        return math.expm1(v) - v - slack

    below = scipy.optimize.brentq(excess, -slack - 2, 0)
    above = scipy.optimize.brentq(excess, 0, math.log(2 * slack + 4))
    return failures * math.exp(below), failures * math.exp(above)
