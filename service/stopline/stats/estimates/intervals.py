"""Confidence intervals for data whose end was fixed beforehand, and what follows from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from stopline.errors import InvalidInput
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
    """An estimate with its two-sided and one-sided bounds. Null where the data give none."""

    point: float | None
    lower: float | None
    upper: float | None
    lower_one_sided: float | None
    upper_one_sided: float | None

    def mapped(self, rising: Callable[[float], float | None]) -> "Interval":
        """The interval of a rising function of the same quantity."""
        values = (self.point, self.lower, self.upper, self.lower_one_sided, self.upper_one_sided)
        return Interval(*(None if value is None else rising(value) for value in values))

    def swapped(self) -> "Interval":
        """With its sides exchanged, ready to be mapped by a falling function."""
        return Interval(
            self.point, self.upper, self.lower, self.upper_one_sided, self.lower_one_sided
        )

    def reciprocal(self) -> "Interval":
        """The rate's interval from the MTBF's, or the reverse."""
        return self.swapped().mapped(lambda value: ratio(1, value))


@dataclass(frozen=True)
class Demonstration:
    """The test of "the MTBF is `mtbf` or worse". `demonstrated` means that it is refuted.

    The test assumes an end fixed beforehand. `survives_stopping` says whether bounds that allow
    for an end chosen on seeing the data refute it too; it is None where they were not consulted.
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
    """An interval from two functions, each giving the bound that errs with a given probability."""
    check_probability(confidence, "confidence")
    risk = 1 - confidence
    return Interval(point, lower(risk / 2), upper(risk / 2), lower(risk), upper(risk))


def degrees_of_freedom(failures: int, ended_on: Ending) -> int:
    """Those of the MTBF's lower bound: 2k + 2 if the data ended on time, 2k on a failure."""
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
    """MTBF from 2x / χ²(1 − a; ν) to 2x / χ²(a; 2k), a being the risk in one tail.

    Morice 1966, II.1.7 and II.1.9.
    """
    check_time(operating_time, "operating_time")
    shape = degrees_of_freedom(failures, ended_on) / 2
    return _gamma_interval(operating_time, failures, shape, confidence)


def read_out_interval(lives: Lives, confidence: float) -> Interval:
    """The MTBF by the interval likelihood, where failures were found and their units not replaced.

    The bounds are the χ² ones, ended on time, of the seen failures whose likelihood has the same
    peak and curvature. A failure found in a window of u MTBFs is worth (u/2 / sinh(u/2))² of one.
    """
    rate = lives.constant_rate()
    if not 0 < rate < math.inf:
        return classical_interval(float(lives.survived.sum()), 0, "time", confidence)
    u = rate * (lives.length - lives.survived)[lives.failed]
    worth = float(np.sum(1 / (special.exprel(u) * special.exprel(-u))))
    return _gamma_interval(worth / rate, worth, worth + 1, confidence)


def _gamma_interval(time: float, failures: float, shape: float, confidence: float) -> Interval:
    return equal_tails(
        ratio(time, failures),
        lambda risk: ratio(time, float(special.gammainccinv(shape, risk))),
        lambda risk: ratio(time, float(special.gammaincinv(failures, risk))),
        confidence,
    )


def count_only_interval(units: int, failures: int, duration: float, confidence: float) -> Interval:
    """MTBF when only the count is known: k of n units, not replaced, failed within a time T.

    The exact binomial bounds on p = 1 − e^(−T/θ), solved for θ. Morice 1966, II.1.5, writes
    the same quantiles with the F law.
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
    """How long `units` that started together and were not replaced took to run this record."""
    if record.failures > units:
        return None
    stretches = np.diff(record.failure_times, prepend=0, append=record.operating_time)
    running = units - np.arange(stretches.size)
    return float(np.sum(stretches[running > 0] / running[running > 0]))


def mission_reliability(mtbf: Interval, mission_time: float) -> Interval:
    """The probability e^(−t/θ) of running a mission without failure. Morice 1966, II.1.10."""
    check_time(mission_time, "mission_time")
    return mtbf.mapped(lambda life: math.exp(-mission_time / life))


def life_quantile(mtbf: Interval, share_failed: float) -> Interval:
    """The age −θ·ln(1 − p) by which a share p has failed: B10 for 0.1. Morice 1966, II.1.10."""
    check_probability(share_failed, "share_failed")
    return mtbf.mapped(lambda life: ratio(life * -math.log1p(-share_failed), 1))


def demonstration(
    operating_time: float, failures: int, ended_on: Ending, mtbf: float, confidence: float
) -> Demonstration:
    """Reject λ ≥ λ₀ = 1/mtbf when 2λ₀x reaches the upper quantile χ²(confidence; ν)."""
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
    """A test that ran exactly the time needed must pass, however that time was rounded."""
    return p_value <= (1 - confidence) * (1 + 1e-9)
