"""The search for the prices of the two errors.

A Bayes boundary that meets both risks exactly is the shortest there is: any rule with no greater
risks and less time would have cost less at the same prices. So the search is over the two prices.
Each candidate is measured with the exact engine, and only one that keeps both risks can win.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from stopline.stats.engine.boundary import Boundary
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement

# Room beyond this multiple of the least time saves next to nothing and only lengthens the table.
USEFUL_CAP = 4
# Rows of induction, summed over the candidates of one search. It bounds the work for any input.
ROW_BUDGET = 150_000


class BudgetSpent(Exception):
    pass


class PriceSearch:
    """Two nested searches along a line: the ratio of the prices balances the two risks, and their
    level brings both to the request.

    `bayes` gives the boundary for the prices of rejecting and accepting, in limit MTBFs. `start` is
    one that is known to keep both risks.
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
        self._least_time = self.measure(start)[2]
        self._rows_left = ROW_BUDGET
        self._even_tilt = math.log(requirement.consumer_risk / requirement.producer_risk)
        self._tilt = self._even_tilt

    def measure(self, boundary: Boundary) -> tuple[float, float, float]:
        """True over requested for each risk, and the mean expected time."""
        p_accept, times = boundary.curves(self._rates, PROCESSES[self._requirement.kind])
        producer = (1 - p_accept[0]) / self._requirement.producer_risk
        return producer, p_accept[1] / self._requirement.consumer_risk, float(self._weights @ times)

    def offer(self, boundary: Boundary) -> tuple[float, float]:
        """Keep the boundary if it is the best so far. Returns ln(true/requested) for each risk."""
        producer, consumer, time = self.measure(boundary)
        if producer <= 1 and consumer <= 1 and time < self._least_time:
            self.best, self._least_time = boundary, time
        return math.log(max(producer, 1e-12)), math.log(max(consumer, 1e-12))

    def find_prices(self, slack: float, tolerance: float) -> None:
        """Aim `slack` inside each risk. Prices closer than `tolerance` are not told apart."""
        risks = self._requirement.producer_risk * self._requirement.consumer_risk
        guess = math.log(self._least_time / self._requirement.limit_mtbf / math.sqrt(risks))
        _find_root(lambda level: self._excess_risk(level, slack, tolerance), guess, 0.5, tolerance)

    def _excess_risk(self, level: float, slack: float, tolerance: float) -> float:
        """How far the risks stand above their aim at this level of prices; 0 when near enough."""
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
        self._rows_left -= len(self.latest.accept_at) + 20
        return self.offer(self.latest)


def _find_root(
    falling: Callable[[float], float], guess: float, step: float, tolerance: float
) -> float:
    """Where a falling function is 0, or the far end of the range tried."""
    value = cache(falling)
    near, direction = guess, math.copysign(1, value(guess))
    while value(near) and step < 16:
        far = near + direction * step
        if value(far) * direction <= 0:
            return float(brentq(value, near, far, xtol=tolerance, disp=False))
        near, step = far, 3 * step
    return near
