"""Bias and variance of point estimates in a test of fixed length.

Srour and Rouzet give closed forms in e^u and the exponential integral, which overflow or lose
accuracy at the ends of the range. Here the expectations are summed over the failure count instead.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats

Estimator = Literal[
    "k/x",
    "x/(k+1)",
    "x/(k+2)",
    "x/k given a failure",
    "x/(k+1) given a failure",
    "k/x given a failure",
    "unbiased rate given a failure",
    "mean gap",
]


@dataclass(frozen=True)
class Accuracy:
    """An estimator's bias divided by the true value, and its variance divided by that squared."""

    relative_bias: float
    relative_variance: float | None


@dataclass(frozen=True)
class _Moments:
    """The mean and variance of estimate / true value, given k failures where u were expected."""

    fewest_failures: int
    mean: Callable[[Floats, float], Floats]
    variance: Callable[[Floats, float], Floats | float] = lambda k, u: 0.0


_MOMENTS: dict[Estimator, _Moments] = {
    "k/x": _Moments(0, lambda k, u: k / u),
    "x/(k+1)": _Moments(0, lambda k, u: u / (k + 1)),
    "x/(k+2)": _Moments(0, lambda k, u: u / (k + 2)),
    "x/k given a failure": _Moments(1, lambda k, u: u / k),
    "x/(k+1) given a failure": _Moments(1, lambda k, u: u / (k + 1)),
    "k/x given a failure": _Moments(1, lambda k, u: k / u),
    "unbiased rate given a failure": _Moments(1, lambda k, u: np.where(k > 1, k / u, 0)),
    "mean gap": _Moments(
        1, lambda k, u: u / (k + 1), lambda k, u: u**2 / (k * (k + 1) ** 2 * (k + 2))
    ),
}

# Beyond this many expected failures the sum is long and every bias is below one in a million.
MOST_EXPECTED_FAILURES = 1e8


def fixed_time_accuracy(estimator: Estimator, expected_failures: float) -> Accuracy:
    """Return an estimator's relative bias and variance in a test of fixed length.

    The failure count is Poisson with mean `expected_failures`, u = x/θ. Source: Srour, sections 2
    and 3.
    """
    if not 0 < expected_failures <= MOST_EXPECTED_FAILURES:
        raise InvalidInput(
            f"expected_failures is {expected_failures}; "
            f"give a number above 0 and up to {MOST_EXPECTED_FAILURES:g}",
            code="out_of_range",
            params={
                "field": "expected_failures",
                "value": expected_failures,
                "above": 0,
                "maximum": MOST_EXPECTED_FAILURES,
            },
            field="expected_failures",
            value=expected_failures,
        )
    moments, u = _MOMENTS[estimator], expected_failures
    half_width = 10 * math.sqrt(u) + 30
    counts = np.arange(
        max(moments.fewest_failures, math.floor(u - half_width)), u + half_width, dtype=float
    )
    weights = special.softmax(counts * math.log(u) - special.gammaln(counts + 1))
    means = moments.mean(counts, u)
    mean = float(weights @ means)
    variance = float(weights @ ((means - mean) ** 2 + moments.variance(counts, u)))
    return Accuracy(round(mean - 1, 14) + 0.0, variance)


def bias_with_replacement(expected_failures: float) -> float:
    """Return the relative bias of x/k, given at least one failure, when units are replaced.

    For u expected failures it is u/(e^u − 1)·Σ uʳ/(r·r!) − 1. Source: Rouzet 1978, section 2.
    """
    if expected_failures > MOST_EXPECTED_FAILURES:
        return 1 / expected_failures
    return fixed_time_accuracy("x/k given a failure", expected_failures).relative_bias


def bias_without_replacement(units: int, duration_in_mtbfs: float) -> float:
    """Return the relative bias of x/k, given at least one failure, when units are not replaced.

    For n units that run for a MTBFs each, it is

        −a/(eᵃ − 1) + na/(eⁿᵃ − 1)·Σ (eʲᵃ − 1)/j,   for j from 1 to n − 1.

    Here eⁿᵃ is divided out, so that no term overflows. Source: Rouzet 1978, section 1.2.
    """
    if not (units >= 1 and 0 < duration_in_mtbfs < math.inf):
        raise InvalidInput(
            f"{units} units ran for {duration_in_mtbfs} MTBFs; "
            "give at least one unit and a finite duration above 0",
            code="invalid_sample",
            params={"units": units, "duration_in_mtbfs": duration_in_mtbfs},
            field="duration_in_mtbfs",
            value=duration_in_mtbfs,
        )
    a = min(duration_in_mtbfs, 1e3)  # every unit has failed by then, and the bias is nil
    j = np.arange(1, units)
    series = float(np.sum(np.exp((j - units) * a) * -np.expm1(-j * a) / j))
    return a * math.exp(-a) / math.expm1(-a) - units * a / math.expm1(-units * a) * series
