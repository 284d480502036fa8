"""Computes the Bayes boundary for given prices (costs) of the two errors, by backward induction.

Time is in limit MTBFs. With the weight w and the prices A and B, a rule costs

    w·E(x | acceptable) + (1 − w)·E(x | limit) + A·P(reject | acceptable) + B·P(accept | limit).

Let z(x, k) be the likelihood ratio of acceptable to limit. Measure gains relative to accepting now,
per unit of likelihood at the limit rate. Rejecting then gains B − A·z, and continuing gains

    ∫ e^−(t − x) · max(0, gain(t, k + 1) − w·z(t, k) − (1 − w)) dt,   from x to the cap.

The term inside max() falls with t, and its root is the accept time. The reject time is where the
two gains are equal. Both roots are interpolated between grid points, so that the boundary moves
smoothly with the prices.
"""

import math

import numpy as np
from scipy.linalg import blas

from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import MAX_FAILURES

# Points in time from 0 to the cap. They affect how near to optimal a rule is, but not its risks.
GRID_POINTS = 1500
# A limit on ln z that is far above the logarithm of any price, and far below overflow.
GREATEST_LOG_RATIO = 200.0


def deciding_count(log_odds: float, log_ratio: float) -> int:
    """Return the failure count that rejects at the cap, where the cheaper error is chosen.

    `log_odds` is ln(A·z/B) at the cap with no failure, and `log_ratio` is the fall in ln z per
    failure.
    """
    return min(max(math.ceil(log_odds / log_ratio), 1), MAX_FAILURES)


class Induction:
    """The backward induction for one discrimination ratio, cap and weight, on a grid of times."""

    def __init__(self, ratio: float, cap: float, acceptable_weight: float) -> None:
        self._weight = acceptable_weight
        self._log_ratio = math.log(ratio)
        self._times, step = np.linspace(0, cap, GRID_POINTS, retstep=True)
        drift = 1 - 1 / ratio
        self._log_z = drift * self._times

        # These weights integrate 1 and z exactly, and every stopping gain is a sum of those two.
        # The trapezoid rule's error, times a large price, would exceed the cost of time.
        whole = -math.expm1(-step)
        self._far = (-math.expm1(-step / ratio) * ratio - whole) / math.expm1(drift * step)
        self._near = whole - self._far
        self._discounting = np.full((2, GRID_POINTS), -math.exp(-step), order="F")

    def boundary(
        self, reject_price: float, accept_price: float
    ) -> tuple[list[float], list[float | None]]:
        """Return `accept_at` and `reject_until` for the prices A and B."""
        rows = deciding_count(
            math.log(reject_price / accept_price) + self._log_z[-1], self._log_ratio
        )
        gain = np.maximum(accept_price - reject_price * self._likelihood_ratio(rows), 0)
        accept_at, reject_until = np.empty(rows), np.empty(rows)
        for k in reversed(range(rows)):
            z = self._likelihood_ratio(k)
            net_gain = gain - (self._weight * z + (1 - self._weight))
            continuing = self._discounted(np.maximum(net_gain, 0))
            rejecting = accept_price - reject_price * z
            accept_at[k] = self._last_root(net_gain)
            reject_until[k] = self._last_root(rejecting - continuing)
            gain = np.maximum(continuing, rejecting)

        reject_until[0] = 0
        return (
            np.maximum.accumulate(np.maximum(accept_at, 1e-3 * self._times[1])).tolist(),
            [time or None for time in np.maximum.accumulate(reject_until).tolist()],
        )

    def _likelihood_ratio(self, k: int) -> Floats:
        return np.exp(np.minimum(self._log_z - k * self._log_ratio, GREATEST_LOG_RATIO))

    def _discounted(self, flow: Floats) -> Floats:
        """Return ∫ e^−(t − x)·flow(t) dt from each grid point x, by a bidiagonal solve."""
        cells = np.zeros(GRID_POINTS)
        cells[:-1] = self._near * flow[:-1] + self._far * flow[1:]
        integral: Floats = blas.dtbsv(1, self._discounting, cells, diag=1, overwrite_x=1)
        return integral

    def _last_root(self, values: Floats) -> float:
        """Return the time after which `values` is never positive."""
        positive = np.flatnonzero(values > 0)
        if positive.size == 0:
            return 0.0
        last = positive[-1]
        if last == GRID_POINTS - 1:
            return float(self._times[-1])
        share = values[last] / (values[last] - values[last + 1])
        return float(self._times[last] + share * self._times[1])
