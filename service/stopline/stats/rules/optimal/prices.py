"""Searches for the prices of the two errors at which the Bayes boundary meets both risks.

Such a boundary is optimal: a rule with no greater risks and less expected time would have cost less
at the same prices. Each candidate's risks are computed exactly, and only one that keeps both can be
chosen.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stopline.stats.engine.boundary import Boundary
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement

# A cap above this multiple of the least time saves almost no time, and only lengthens the table.
USEFUL_CAP = 4
# Rows of induction, summed over the candidates of one search. It bounds the work for any input.
ROW_BUDGET = 150_000


# Each candidate also has a fixed cost, counted as this many rows.
_ROWS_PER_CANDIDATE = 20


class BudgetSpent(Exception):
    """The search has used its `ROW_BUDGET`. Its best boundary so far is still valid."""


class Score(NamedTuple):
    """A boundary's true risks, each divided by the requested one, and its mean expected time."""

    producer: float
    consumer: float
    time: float


class PriceSearch:
    """Two nested root searches over the prices A and B. `best` holds the result.

    The inner search sets the tilt, ln(A/B), to balance the two risks. The outer search sets the
    level, ln √(A·B), to bring both to the requested values.

    Args:
        bayes: Returns the Bayes boundary for A and B, which are in limit MTBFs.
        start: A boundary that is known to keep both risks.
    """

    def __init__(
        self,
        requirement: Requirement,
        acceptable_weight: float,
        bayes: Callable[[float, float], Boundary],
        start: Boundary,
    ) -> None:
        self._requirement, self._bayes = requirement, bayes
        self._rates = np.array([requirement.acceptable_rate, requirement.limit_rate])
        self._weights = np.array([acceptable_weight, 1 - acceptable_weight])
        self.best = self.latest = start
        self._least_time = self.measure(start).time
        self._rows_left = ROW_BUDGET
        self._even_tilt = math.log(requirement.consumer_risk / requirement.producer_risk)
        self._tilt = self._even_tilt

    def measure(self, boundary: Boundary) -> Score:
        """Compute a boundary's risks and mean expected time exactly."""
        p_accept, times = boundary.curves(self._rates, PROCESSES[self._requirement.kind])
        producer = (1 - p_accept[0]) / self._requirement.producer_risk
        consumer = p_accept[1] / self._requirement.consumer_risk
        return Score(producer, consumer, float(self._weights @ times))

    def offer(self, boundary: Boundary) -> tuple[float, float]:
        """Keep the boundary if it is the best so far. Return ln(true/requested) for each risk."""
        producer, consumer, time = self.measure(boundary)
        if producer <= 1 and consumer <= 1 and time < self._least_time:
            self.best, self._least_time = boundary, time
        return math.log(max(producer, 1e-12)), math.log(max(consumer, 1e-12))

    def find_prices(self, slack: float, tolerance: float) -> None:
        """Search for risks a fraction `slack` below the request, to `tolerance` in log price."""
        risks = self._requirement.producer_risk * self._requirement.consumer_risk
        guess = math.log(self._least_time / self._requirement.limit_mtbf / math.sqrt(risks))
        _find_root(lambda level: self._excess_risk(level, slack, tolerance), guess, 0.5, tolerance)

    def _excess_risk(self, level: float, slack: float, tolerance: float) -> float:
        """Return how far the balanced risks exceed their aim at this level; 0 if near enough."""
        excesses = cache(lambda tilt: self._try_prices(level, tilt))

        def priced_excess(tilt: float) -> float:
            # Weighted by what each risk costs, the mean hardly moves with a small error of tilt.
            odds = math.exp(tilt - self._even_tilt)
            producer, consumer = excesses(tilt)
            return (odds * producer + consumer) / (odds + 1) + slack

        def imbalance(tilt: float) -> float:
            producer, consumer = excesses(tilt)
            near_enough = max(slack / 4, abs(priced_excess(tilt)) / 4)
            return 0.0 if abs(producer - consumer) <= near_enough else producer - consumer

        step = max(min(0.01, 100 * math.exp(-level)), tolerance)
        self._tilt = _find_root(imbalance, self._tilt, step, tolerance)
        excess = priced_excess(self._tilt)
        return 0.0 if abs(excess) <= slack / 2 else excess

    def _try_prices(self, level: float, tilt: float) -> tuple[float, float]:
        if self._rows_left <= 0:
            raise BudgetSpent
        self.latest = self._bayes(math.exp(level + tilt / 2), math.exp(level - tilt / 2))
        self._rows_left -= len(self.latest.accept_at) + _ROWS_PER_CANDIDATE
        return self.offer(self.latest)


def _find_root(
    falling: Callable[[float], float], guess: float, step: float, tolerance: float
) -> float:
    """Return a root of a decreasing function near `guess`, or the last point tried if none."""
    value = cache(falling)
    near, direction = guess, math.copysign(1, value(guess))
    while value(near) and step < 16:
        far = near + direction * step
        if value(far) * direction <= 0:
            return float(brentq(value, near, far, xtol=tolerance, disp=False))
        near, step = far, 3 * step
    return near
