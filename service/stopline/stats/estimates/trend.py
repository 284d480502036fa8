"""Tests of the null hypothesis of a constant failure rate, against a rising or falling one.

At a constant rate, and given their number, the failure times are uniform over the record. A failure
that ends the record has a fixed position, so it is left out.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from stopline.stats.arrays import Floats
from stopline.stats.estimates.observed import Record


@dataclass(frozen=True)
class Trend:
    """The result of a two-sided trend test, and the direction of the trend in the data."""

    statistic: float
    p_value: float
    direction: Literal["rising", "falling"]


@dataclass(frozen=True)
class PowerLawTrend(Trend):
    """`shape` is the fitted b in a rate proportional to x^(b − 1): above 1 it rises."""

    shape: float
    degrees_of_freedom: int


def laplace_test(record: Record) -> Trend | None:
    """Run the Laplace trend test. Returns None if there is no failure to test.

    For m failures at times xᵢ, U = √(12m)·(mean of xᵢ/x − ½) is approximately standard normal. U >
    0 indicates a rising rate.
    """
    positions = free_positions(record)
    if not positions.size:
        return None
    score = math.sqrt(12 * positions.size) * (float(positions.mean()) - 0.5)
    return Trend(score, math.erfc(abs(score) / math.sqrt(2)), "rising" if score > 0 else "falling")


def power_law_test(record: Record) -> PowerLawTrend | None:
    """Test for a power-law trend. Returns None if there is no failure to test.

    For m failures at times xᵢ, 2·Σ ln(x/xᵢ) is χ² with 2m degrees of freedom. A small value
    indicates a rising rate. Failures at x = 0 are left out.
    """
    positions = free_positions(record)
    positions = positions[positions > 0]
    count, log_sum = positions.size, -float(np.log(positions).sum())
    if log_sum <= 0:
        return None
    rising, falling = special.gammainc(count, log_sum), special.gammaincc(count, log_sum)
    return PowerLawTrend(
        statistic=2 * log_sum,
        p_value=min(1.0, 2 * float(min(rising, falling))),
        direction="rising" if rising < falling else "falling",
        shape=(count + (record.ended_on == "failure")) / log_sum,
        degrees_of_freedom=2 * count,
    )


def first_lives_test(record: Record) -> Trend | None:
    """Test units' first lives: by the power law if both tests show a fall, else by Laplace.

    The power-law test is far more sensitive to early failures, which cluster at the start of life.
    It is not used for a rise, because ages rounded up to the next report would look like one. The
    statistic is a normal score in both cases.
    """
    laplace, power_law = laplace_test(record), power_law_test(record)
    if not (laplace and power_law and laplace.direction == power_law.direction == "falling"):
        return laplace
    score = float(special.ndtri(max(power_law.p_value / 2, 1e-300)))
    return Trend(score, power_law.p_value, "falling")


def free_positions(record: Record) -> Floats:
    """Return the failure times as fractions of the record, without a failure that ends it."""
    times, end = record.failure_times, record.operating_time
    if record.ended_on == "failure":
        times, end = times[:-1], float(times[-1])
    return times / end if end > 0 else times[:0]
