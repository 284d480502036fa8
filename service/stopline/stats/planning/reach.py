"""Computes what the resources allow: the chance of reaching L, and the closest ratio of MTBFs."""

import bisect
import math

import numpy as np
from scipy import special

from stopline.limits import MAX_UNITS
from stopline.stats.arrays import round_up, significant
from stopline.stats.design import Design
from stopline.stats.planning.resources import Resources
from stopline.stats.planning.results import AtBothRates, Discrimination, Reach
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.processes.poisson import discrimination, shortest_time
from stopline.stats.requirement import Requirement
from stopline.stats.risks import RISK_TOLERANCE

# Points in the Fourier transform of `p_reach`. They give an accuracy of about 1e-5.
_GRID_SIZE = 2**17
# A unit survives this many MTBFs with probability 4e-18, so a longer time limit has no effect.
_LONGEST_LIFE_IN_MTBFS = 40


def closest_ratio(requirement: Requirement, resources: Resources) -> Discrimination | None:
    """Return the fixed plan with the smallest discrimination ratio that fits the resources.

    The limit MTBF is kept. Returns None if the time is unlimited, or too short even for a test that
    rejects at the first failure.
    """
    if resources.capacity is None:
        return None
    failures = bisect.bisect_left(
        range(1, MAX_FAILURES + 1),
        True,
        key=lambda count: shortest_time(requirement, count) > resources.guaranteed_time(count - 1),
    )
    if failures == 0:
        return None
    ratio = round_up(discrimination(requirement, failures))
    return Discrimination(
        ratio=ratio,
        acceptable_mtbf=significant(ratio * requirement.limit_mtbf),
        accept_time=significant(shortest_time(requirement, failures)),
        reject_failures=failures,
    )


def reach_without_replacement(design: Design, resources: Resources) -> Reach:
    """Return how likely units that are not replaced are to accumulate the accept time L."""
    requirement, target = design.requirement, design.accept_time
    units, available = resources.units, resources.available_time

    def at_both_rates(count: int, time: float | None) -> AtBothRates:
        rates = requirement.acceptable_rate, requirement.limit_rate
        return AtBothRates(*(p_reach(count, rate, target, time) for rate in rates))

    def enough(count: int) -> bool:
        shortfall = 1 - p_reach(count, requirement.acceptable_rate, target, available)
        return shortfall <= requirement.producer_risk + RISK_TOLERANCE

    needed = 1 + bisect.bisect_left(range(1, MAX_UNITS + 1), True, key=enough)
    return Reach(
        p_reach=at_both_rates(units, None) if units else None,
        p_reach_in_time=at_both_rates(units, available) if units and available else None,
        units_needed=needed if needed <= MAX_UNITS else None,
        units_to_be_sure=resources.units_needed(target, design.reject_failures - 1),
    )


def p_reach(units: int, rate: float, target: float, available_time: float | None) -> float:
    """Return the probability that units that are not replaced accumulate `target` operating time.

    That is P(Σ min(life, available_time) ≥ target), for `units` exponential lives of this `rate`.
    With no time limit the sum is Gamma(n, λ). With one, the closed form alternates in sign and
    loses all accuracy beyond a few dozen failures. So the time lost to failures is convolved on a
    grid by Fourier transform, to about 1e-5.
    """
    if available_time is None or available_time >= min(target, _LONGEST_LIFE_IN_MTBFS / rate):
        return float(special.gammaincc(units, rate * target))
    spare = significant(units * available_time) - target
    if spare < 0:
        return 0.0
    return _p_loss_within(units, rate * available_time, spare / available_time)


def _p_loss_within(units: int, hazard: float, spare: float) -> float:
    """Return P(Σ max(1 − life, 0) ≤ spare). Time is in multiples of the available time."""
    p_failure = -math.expm1(-hazard)
    # A bound on the total's standard deviation, which sets the window that the lattice covers.
    deviation = math.sqrt(units * min(p_failure, 1 / hazard**2))
    cells = int(_GRID_SIZE / (16 * deviation + 16))
    # Each lattice point takes the lives within half a cell of it; point 0 also takes the survivors.
    edges = np.clip(1 - (np.arange(cells + 2) - 0.5) / cells, 0, 1)
    one_unit = np.diff(np.expm1(-hazard * edges))
    one_unit[0] += 1 - p_failure
    total = np.fft.irfft(np.fft.rfft(one_unit, _GRID_SIZE) ** units, _GRID_SIZE)

    # The convolution is circular, so shift the result to centre it on the mean.
    first = max(int(units * (one_unit @ np.arange(cells + 1))) - _GRID_SIZE // 2, 0)
    cumulative = np.roll(total, -first).cumsum()
    no_loss = math.exp(-hazard * units)
    points = np.concatenate([[0], first + np.arange(_GRID_SIZE) + 0.5])
    return float(
        np.interp(spare * cells, points, np.concatenate([[no_loss], cumulative])).clip(0, 1)
    )
