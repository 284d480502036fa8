"""The expected time on the rig until a test ends.

A rule runs on operating time, and the time on the rig that this takes depends on the failures: a
unit that is not replaced stops earning, and under wear-out a replacement starts from age 0.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special.cython_special import betainc

from stopline.stats.arrays import Floats
from stopline.stats.engine.boundary import BoundaryRule
from stopline.stats.engine.rule import Rule
from stopline.stats.engine.simulation import Futures
from stopline.stats.requirement import PRIOR_SHAPE
from stopline.stats.units_on_test import LEAST_AGE, UnitsOnTest

# Units that differ are followed from failure to failure. More failures than this are taken in
# groups, which bounds the cost.
_MAX_STEPS = 5
_NEWTON_STEPS = 2
_GOLDEN_RATIO = (5**0.5 - 1) / 2


class ExpectedDuration(NamedTuple):
    """The mean time on the rig, and the chance that all units fail before a decision."""

    time: float
    p_undecided: float = 0.0


def expected_duration(
    rule: Rule,
    x: float,
    k: int,
    units: UnitsOnTest,
    *,
    least_to_accept: float = 0.0,
    mtbf: float | None = None,
) -> ExpectedDuration:
    """Return the mean time on the rig until the test ends, from the undecided state (x, k).

    A test ends at a decision, at the read-out that shows it, or when no unit is left.

    Args:
        least_to_accept: The time on the rig that must still pass before an accept is final.
        mtbf: The true MTBF. By default the mean is over the rate's posterior.
    """
    are_alike = len(units.cohorts) == 1
    is_plain = not (units.wear_out or units.readout_interval or least_to_accept or mtbf)
    if is_plain and are_alike and (exact := _in_last_stretch(rule, x, k, units)):
        return exact
    futures = rule.futures(x, k, units, [mtbf])
    earned = _earned_between_failures(futures, units)
    if units.replacement and not units.wear_out:
        times = earned.sum(axis=1) / units.pace
    elif are_alike and not units.replacement:
        times = _time_for_equal_units(earned, units)
    else:
        times = _time_for_mixed_units(earned, futures.failures, units)
    least = units.until_readout(least_to_accept)
    times = np.where(futures.accepted, np.maximum(times, least), times)
    return ExpectedDuration(float(times.mean()), float(futures.undecided.mean()))


def _in_last_stretch(rule: Rule, x: float, k: int, units: UnitsOnTest) -> ExpectedDuration | None:
    """Return the exact duration of a fixed plan without replacement, or None for any other test.

    Under the posterior Gamma(a, b), the mean operating time spent with j further failures in a
    span Δ is b/(a − 1)·I_q(j + 1, a − 1), with q = Δ/(b + Δ). Then n − j units earn it.
    """
    if units.replacement or not isinstance(rule, BoundaryRule):
        return None
    stretches, count = rule.boundary.stretches, units.count
    if x < stretches.starts[-1]:
        return None
    shape, time = float(PRIOR_SHAPE + k), rule.requirement.prior_time + x
    span, to_reject = max(rule.max_time - x, 0.0), int(stretches.ceiling[-1]) - k
    share = span / (time + span)
    each = sum(
        betainc(j + 1.0, shape - 1, share) / (count - j) for j in range(min(to_reject, count))
    )
    p_undecided = betainc(float(count), shape, share) if count < to_reject else 0.0
    return ExpectedDuration(each * time / (shape - 1) * count / units.pace, p_undecided)


def _running(units: UnitsOnTest, counts: int) -> Floats:
    """Return the units that earn time after 0, 1, ... further failures.

    The last unit that fails is only found at the read-out, so one always counts.
    """
    lost = np.zeros(counts) if units.replacement else np.arange(counts, dtype=np.float64)
    return np.maximum(units.count - lost, 1)


def _earned_between_failures(futures: Futures, units: UnitsOnTest) -> Floats:
    """Return the operating time [future, count] that is earned with each count of failures."""
    end, counts = futures.end[:, None], int(futures.failures.max()) + 1
    marks = futures.marks[:, : counts - 1]
    has_happened = np.arange(counts - 1) < futures.failures[:, None]
    edges = np.concatenate([np.zeros_like(end), np.where(has_happened, marks, end), end], axis=1)
    steps: Floats = edges[:, 1:] - edges[:, :-1]
    return steps * _running(units, counts) if units.readout_interval else steps


def _time_for_equal_units(earned: Floats, units: UnitsOnTest) -> Floats:
    """Return each future's time on the rig, for equal units that are not replaced."""
    unit, curve = units.cohorts[0], units.curve
    each = earned @ (1 / _running(units, earned.shape[1])) + curve.earned(unit.factor * unit.age)
    times: Floats = curve.at * (each / curve.at) ** (1 / curve.shape) / unit.factor - unit.age
    return times


def _time_for_mixed_units(earned: Floats, failures: np.ndarray, units: UnitsOnTest) -> Floats:
    """Return each future's time on the rig, for units that differ in stress or in age.

    Each failure takes a unit from a cohort that is drawn in proportion to its hazard. A replacement
    starts a new cohort. Time is scaled so that a unit of age a has earned load·aᵇ.
    """
    curve, cohorts, size = units.curve, units.cohorts, len(earned)
    fastest = max(cohort.factor for cohort in cohorts)
    scale = curve.at / fastest
    positions = earned.cumsum(axis=1) / curve.at
    most = min(earned.shape[1] - 1, units.count - 1 if not units.replacement else earned.shape[1])
    steps = min(most, _MAX_STEPS)
    counts, loads, ages = np.zeros((3, len(cohorts) + steps * units.replacement, size))
    for row, cohort in enumerate(cohorts):
        counts[row], ages[row] = cohort.units, cohort.age / scale
        loads[row] = (cohort.factor / fastest) ** curve.shape
    ages += LEAST_AGE
    time, reached, used = np.zeros(size), np.zeros(size), len(cohorts)
    edges = [round(most * (step / steps) ** 1.5) for step in range(steps + 1)] if steps else []
    for first, last in pairwise(sorted(set(edges))):
        position = positions[:, first:last].sum(axis=1) / (last - first)
        live = counts[:used] * loads[:used]
        step, hazards = _advance(live, ages[:used], position - reached, curve.shape)
        time, reached = time + step, position
        ages[:used] += step
        failed = np.minimum(np.maximum(failures - first, 0), last - first)
        lost = np.minimum(_draw(hazards, failed, first), counts[:used])
        counts[:used] -= lost
        if units.replacement:
            counts[used] = lost.sum(axis=0)
            loads[used] = (lost * loads[:used]).sum(axis=0) / np.maximum(counts[used], 1e-9)
            used += 1
    step, _ = _advance(counts * loads, ages, positions[:, -1] - reached, curve.shape)
    return (time + step) * scale


def _advance(weights: Floats, ages: Floats, amount: Floats, shape: float) -> tuple[Floats, Floats]:
    """Return the time in which the cohorts [cohort, future] earn `amount`, and their hazards then.

    This is `UnitsOnTest.time_to_earn` for all futures at once.
    """
    if shape == 1:
        return amount / weights.sum(axis=0), weights
    so_far = (weights * ages**shape).sum(axis=0)
    target = (so_far + np.maximum(amount, 0)) ** (1 / shape)
    time = (target - so_far ** (1 / shape)) / weights.sum(axis=0) ** (1 / shape)
    for _ in range(_NEWTON_STEPS):
        later = ages + time
        hazards = weights * later ** (shape - 1)
        total = (hazards * later).sum(axis=0)
        step = (target / total ** (1 / shape) - 1) * total / hazards.sum(axis=0)
        time = np.maximum(time + step, time / 10)
    return time, hazards


def _draw(hazards: Floats, failed: np.ndarray, turn: int) -> Floats:
    """Share each future's failures among the cohorts by their hazards, by systematic sampling."""
    shares = hazards.cumsum(axis=0)
    # Multiples of an irrational number spread evenly over the futures, and differ at each turn.
    offsets = np.arange(len(failed)) * (_GOLDEN_RATIO + turn * 2**0.5) % 1
    drawn: Floats = np.floor(shares / shares[-1] * failed + offsets)
    drawn[1:] -= drawn[:-1].copy()
    return drawn
