"""Point estimators of the MTBF and the failure rate, each with the case that it suits."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy import special

from stopline.stats.estimates.bias import Accuracy, Estimator, fixed_time_accuracy
from stopline.stats.estimates.observed import Record, ratio

# Rouzet 1978, section 3: with fewer failures only the interval is informative.
ENOUGH_FAILURES = 20


@dataclass(frozen=True)
class PointEstimate:
    """One estimator's value. `applies` says whether the data ended the way it assumes.

    Bias and variance are shares of the true value and of its square, worked out as if the true
    MTBF were x/k. They are null where infinite.
    """

    quantity: Literal["mtbf", "rate"]
    formula: str
    value: float | None
    applies: bool
    when: str
    relative_bias: float | None
    relative_variance: float | None


def point_estimates(record: Record) -> dict[str, PointEstimate]:
    """Return every estimator's value, bias and variance, by name.

    With no failure or no operating time, none has a value. The bias and variance for a fixed time
    follow Srour, sections 2 and 3.
    """
    x, k = record.operating_time, record.failures
    on_time = record.ended_on == "time"

    def accuracy_of(estimator: Estimator) -> Accuracy | None:
        return fixed_time_accuracy(estimator, k) if k else None

    def entry(
        quantity: Literal["mtbf", "rate"],
        formula: str,
        value: float | None,
        accuracy: Accuracy | None,
        when: str,
        applies: bool = on_time,
    ) -> PointEstimate:
        if not k or value is None:
            return PointEstimate(quantity, formula, None, False, when, None, None)
        bias = accuracy.relative_bias if accuracy else None
        variance = accuracy.relative_variance if accuracy else None
        return PointEstimate(quantity, formula, value, applies, when, bias, variance)

    return {
        "maximum_likelihood": entry(
            "mtbf",
            "x/k",
            ratio(x, k),
            accuracy_of("x/k given a failure") if on_time else Accuracy(0.0, ratio(1, k)),
            "The usual figure. Unbiased only if the test stops at a set number of failures.",
            applies=True,
        ),
        "rate_ended_on_time": entry(
            "rate",
            "k/x",
            ratio(k, x),
            accuracy_of("k/x"),
            "Unbiased if the test stops at a set time.",
        ),
        "rate_ended_on_failure": entry(
            "rate",
            "(k-1)/x",
            ratio(k - 1, x),
            Accuracy(0.0, ratio(1, k - 2)),
            "Unbiased if the test stops at a set number of failures, two or more.",
            applies=not on_time,
        ),
        "one_more_failure": entry(
            "mtbf",
            "x/(k+1)",
            ratio(x, k + 1),
            accuracy_of("x/(k+1)"),
            "For a set time. Errs low, by under 1 % once five failures are expected.",
        ),
        "two_more_failures": entry(
            "mtbf",
            "x/(k+2)",
            ratio(x, k + 2),
            accuracy_of("x/(k+2)"),
            "For a set time, and for comparison only: always more biased than x/(k+1).",
        ),
        "mean_gap": entry(
            "mtbf",
            "(x at the last failure)/k",
            ratio(record.failure_times.max(initial=0), k),
            accuracy_of("mean gap"),
            "For a set time, when the time run after the last failure is in doubt. Errs low.",
        ),
        "zero_truncated_one_more_failure": entry(
            "mtbf",
            "x/(k+1)",
            ratio(x, k + 1),
            accuracy_of("x/(k+1) given a failure"),
            "For a set time, when tests with no failure go unreported. "
            "Less biased than x/k once 2.5 failures are expected.",
        ),
        "zero_truncated_maximum_likelihood": entry(
            "mtbf",
            "the m with m(1-exp(-x/m)) = x/k",
            ratio(x, zero_truncated_mean(k)),
            None,
            "For a set time, when tests with no failure go unreported. "
            "Infinite at one failure, and so is its bias.",
        ),
        "zero_truncated_rate": entry(
            "rate",
            "k/x",
            ratio(k, x),
            accuracy_of("k/x given a failure"),
            "For a set time, when tests with no failure go unreported. Errs high.",
        ),
        "zero_truncated_unbiased_rate": entry(
            "rate",
            "k/x, counting a lone failure as none",
            ratio(k, x) if k > 1 else None,
            accuracy_of("unbiased rate given a failure"),
            "Unbiased for a set time, when tests with no failure go unreported.",
        ),
    }


def zero_truncated_mean(failures: int) -> float:
    """Return the maximum-likelihood Poisson mean when a count of zero is never observed.

    It solves u/(1 − e^(−u)) = k, which gives u = k + W(−k·e^(−k)) with Lambert's W. Source: Srour,
    equation 3.7.
    """
    if failures <= 1:
        return 0.0
    return failures + float(special.lambertw(-failures * math.exp(-failures)).real)
