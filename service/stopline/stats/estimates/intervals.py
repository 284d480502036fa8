"""Classical confidence intervals and tests, for data whose end was fixed in advance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats
from stopline.stats.estimates.observed import (
    Ending,
    Lives,
    Record,
    check_probability,
    check_time,
    ratio,
)


@dataclass(frozen=True)
class Interval:
    """An estimate and its bounds; `lower` to `upper` is two-sided. Null if the data give none."""

    point: float | None
    lower: float | None
    upper: float | None
    lower_one_sided: float | None
    upper_one_sided: float | None

    def mapped(self, rising: Callable[[float], float | None]) -> "Interval":
        """Apply an increasing function to the estimate and to each bound."""
        values = (self.point, self.lower, self.upper, self.lower_one_sided, self.upper_one_sided)
        return Interval(*(None if value is None else rising(value) for value in values))

    def swapped(self) -> "Interval":
        """Exchange the lower and upper bounds, before applying a decreasing function."""
        return Interval(
            self.point, self.upper, self.lower, self.upper_one_sided, self.lower_one_sided
        )

    def reciprocal(self) -> "Interval":
        """Convert an MTBF's interval to the failure rate's, or the reverse."""
        return self.swapped().mapped(lambda value: ratio(1, value))


@dataclass(frozen=True)
class Demonstration:
    """The result of testing the null hypothesis that the true MTBF is `mtbf` or less.

    `demonstrated` means that the hypothesis is rejected. The test assumes an end fixed in advance.
    `survives_stopping` says whether bounds that allow for stopping on seeing the data also reject
    it, and is None if they were not computed.
    """

    mtbf: float
    demonstrated: bool
    p_value: float
    operating_time_needed: float | None
    survives_stopping: bool | None = None


def equal_tails(
    point: float | None,
    lower: Callable[[float], float | None],
    upper: Callable[[float], float | None],
    confidence: float,
) -> Interval:
    """Build an equal-tailed interval.

    `lower` and `upper` each take an error probability, and return the one-sided bound that has it.
    """
    check_probability(confidence, "confidence")
    risk = 1 - confidence
    return Interval(point, lower(risk / 2), upper(risk / 2), lower(risk), upper(risk))


def degrees_of_freedom(failures: int, ended_on: Ending) -> int:
    """Return ν for the MTBF's lower bound: 2k + 2 if the data end on time, 2k on a failure."""
    fewest = 1 if ended_on == "failure" else 0
    if failures < fewest:
        raise InvalidInput(
            f"failures is {failures}; data that end on {ended_on} hold at least {fewest}",
            code="too_few_failures_for_ending",
            params={"failures": failures, "ended_on": ended_on, "minimum": fewest},
            field="failures",
            value=failures,
        )
    return 2 * failures + (2 if ended_on == "time" else 0)


def classical_interval(
    operating_time: float, failures: int, ended_on: Ending, confidence: float
) -> Interval:
    """Return the chi-squared confidence interval for the MTBF, assuming a constant rate.

    The estimate is x/k, and the bounds are 2x / χ²(1 − a; ν) and 2x / χ²(a; 2k). Here a is the
    error probability in one tail, and ν is `degrees_of_freedom`. Source: Morice 1966, II.1.7 and
    II.1.9.
    """
    check_time(operating_time, "operating_time")
    shape = degrees_of_freedom(failures, ended_on) / 2
    return _gamma_interval(operating_time, failures, shape, confidence)


def read_out_interval(lives: Lives, confidence: float) -> Interval:
    """Return the MTBF's interval when failed units stop at unknown times between read-outs.

    The estimate maximises the interval-censored likelihood. The bounds are the time-terminated χ²
    bounds of exactly timed failures whose likelihood has the same peak and curvature. A failure
    found in a window of u MTBFs counts as (u/2 / sinh(u/2))² of an exactly timed one.
    """
    rate = lives.constant_rate()
    if not 0 < rate < math.inf:
        return classical_interval(float(lives.survived.sum()), 0, "time", confidence)
    u = rate * (lives.length - lives.survived)[lives.failed]
    effective_failures = float(np.sum(1 / (special.exprel(u) * special.exprel(-u))))
    return _gamma_interval(
        effective_failures / rate, effective_failures, effective_failures + 1, confidence
    )


def window_interval(survived: float, windows: Floats, confidence: float) -> Interval:
    """Return `read_out_interval` from totals, which are all that a constant rate depends on.

    Args:
        survived: The operating time that the units are known to have run.
        windows: For each failure, the further time in which it happened; 0 if it was seen.
    """
    lengths, failed = np.append(windows, survived), np.arange(windows.size + 1) < windows.size
    lives = Lives(np.arange(lengths.size), lengths, failed, np.append(windows, 0.0))
    return read_out_interval(lives, confidence)


def _gamma_interval(time: float, failures: float, shape: float, confidence: float) -> Interval:
    return equal_tails(
        ratio(time, failures),
        lambda risk: ratio(time, float(special.gammainccinv(shape, risk))),
        lambda risk: ratio(time, float(special.gammaincinv(failures, risk))),
        confidence,
    )


def count_only_interval(units: int, failures: int, duration: float, confidence: float) -> Interval:
    """Return the MTBF's interval when k of n units, not replaced, failed within a time T.

    The exact binomial bounds on p = 1 − e^(−T/θ) are solved for θ. Source: Morice 1966, II.1.5,
    which gives the same quantiles by the F distribution.
    """
    check_time(duration, "duration")
    if not 0 <= failures <= units:
        raise InvalidInput(
            f"failures is {failures}; without replacement it lies between 0 and the {units} units",
            code="more_failures_than_units",
            params={"failures": failures, "units": units},
            field="failures",
            value=failures,
        )
    survivors = units - failures

    def mtbf(share_failed: float) -> float | None:
        return ratio(duration, -math.log1p(-share_failed)) if 0 < share_failed < 1 else None

    return equal_tails(
        mtbf(failures / max(units, 1)),
        lambda risk: (
            mtbf(scipy.stats.beta.isf(risk, failures + 1, survivors)) if survivors else None
        ),
        lambda risk: (
            mtbf(scipy.stats.beta.ppf(risk, failures, survivors + 1)) if failures else None
        ),
        confidence,
    )


def side_by_side_duration(record: Record, units: int) -> float | None:
    """Return the real time in which `units` that start together, unreplaced, run this record.

    Returns None if there are more failures than units.
    """
    if record.failures > units:
        return None
    stretches = np.diff(record.failure_times, prepend=0, append=record.operating_time)
    running = units - np.arange(stretches.size)
    return float(np.sum(stretches[running > 0] / running[running > 0]))


def mission_reliability(mtbf: Interval, mission_time: float) -> Interval:
    """Return the probability e^(−t/θ) of a mission with no failure (Morice 1966, II.1.10)."""
    check_time(mission_time, "mission_time")
    return mtbf.mapped(lambda life: math.exp(-mission_time / life))


def life_quantile(mtbf: Interval, share_failed: float) -> Interval:
    """Return the age −θ·ln(1 − p) by which a fraction p has failed (Morice 1966, II.1.10).

    For example, p = 0.1 gives the B10 life.
    """
    check_probability(share_failed, "share_failed")
    return mtbf.mapped(lambda life: ratio(life * -math.log1p(-share_failed), 1))


def demonstration(
    operating_time: float, failures: int, ended_on: Ending, mtbf: float, confidence: float
) -> Demonstration:
    """Test the null hypothesis that the true MTBF is `mtbf` or less.

    It is rejected when 2x/mtbf ≥ χ²(confidence; ν), where ν is `degrees_of_freedom`. The result
    also gives the operating time that would reject it with these failures.
    """
    check_time(operating_time, "operating_time")
    check_probability(confidence, "confidence")
    if not 0 < mtbf < math.inf:
        raise InvalidInput(
            f"mtbf is {mtbf}; give a finite time above 0",
            code="out_of_range",
            params={"field": "mtbf", "value": mtbf, "above": 0},
            field="mtbf",
            value=mtbf,
        )
    shape = degrees_of_freedom(failures, ended_on) / 2
    p_value = float(special.gammaincc(shape, operating_time / mtbf))
    needed = ratio(mtbf * float(special.gammaincinv(shape, confidence)), 1)
    return Demonstration(mtbf, is_refuted(p_value, confidence), p_value, needed)


def is_refuted(p_value: float, confidence: float) -> bool:
    """Return whether p ≤ 1 − confidence, with a margin for rounding in the time needed."""
    return p_value <= (1 - confidence) * (1 + 1e-9)
