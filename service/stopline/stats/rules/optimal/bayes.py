"""The Bayes boundary for given prices of the two errors, by backward induction over failures.

Time is in limit MTBFs. A rule costs

    w·E(x | acceptable) + (1 − w)·E(x | limit) + A·P(reject | acceptable) + B·P(accept | limit).

Let z(x, k) be the likelihood ratio, acceptable over limit. Per unit of likelihood at the limit
rate, and measured as a gain over accepting now, rejecting gains B − A·z and going on gains

    ∫ e^−(t − x) · max(0, gain(t, k + 1) − w·z(t, k) − (1 − w)) dt,   from x to the cap.

The bracket falls with t, and its root is the time to accept. The reject time is where the two gains
meet. Both roots are placed between grid points, so the boundary moves smoothly with the prices.
"""

import math

import numpy as np
from scipy.linalg import blas

from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import MAX_FAILURES

GRID_POINTS = 1500
# Far beyond any price, and far below overflow.
GREATEST_LOG_RATIO = 200.0


def deciding_count(log_odds: float, log_ratio: float) -> int:
    """The count that rejects at the cap, where there is no going on and the cheaper error decides.
    `log_odds` is ln(A·z/B) there with no failure."""
    return min(max(math.ceil(log_odds / log_ratio), 1), MAX_FAILURES)


class Induction:
    def __init__(self, ratio: float, cap: float, acceptable_weight: float) -> None:
        self._weight = acceptable_weight
        self._log_ratio = math.log(ratio)
        self._times, step = np.linspace(0, cap, GRID_POINTS, retstep=True)
        drift = 1 - 1 / ratio
        self._log_z = drift * self._times

        # Two-point weights that integrate 1 and z exactly, of which every stopping gain is made:
        # the trapezoid's error, times a large price, would swamp the cost of time.
        whole = -math.expm1(-step)
        self._far = (-math.expm1(-step / ratio) * ratio - whole) / math.expm1(drift * step)
        self._near = whole - self._far
        self._discounting = np.full((2, GRID_POINTS), -math.exp(-step), order="F")

    def boundary(
        self, reject_price: float, accept_price: float
    ) -> tuple[list[float], list[float | None]]:
        """`accept_at` and `reject_until` for prices A and B."""
        rows = deciding_count(
            math.log(reject_price / accept_price) + self._log_z[-1], self._log_ratio
        )
        gain = np.maximum(accept_price - reject_price * self._z(rows), 0)
        accept_at, reject_until = np.empty(rows), np.empty(rows)
        for k in reversed(range(rows)):
            z = self._z(k)
            worth = gain - (self._weight * z + (1 - self._weight))
            going_on = self._discounted(np.maximum(worth, 0))
            rejecting = accept_price - reject_price * z
            accept_at[k] = self._last_root(worth)
            reject_until[k] = self._last_root(rejecting - going_on)
            gain = np.maximum(going_on, rejecting)

        reject_until[0] = 0
        return (
            np.maximum.accumulate(np.maximum(accept_at, 1e-3 * self._times[1])).tolist(),
            [time or None for time in np.maximum.accumulate(reject_until).tolist()],
        )

    def _z(self, k: int) -> Floats:
        return np.exp(np.minimum(self._log_z - k * self._log_ratio, GREATEST_LOG_RATIO))

    def _discounted(self, flow: Floats) -> Floats:
        """∫ e^−(t − x)·flow(t) dt from each x: a backward recurrence, so a bidiagonal solve."""
        cells = np.zeros(GRID_POINTS)
        cells[:-1] = self._near * flow[:-1] + self._far * flow[1:]
        integral: Floats = blas.dtbsv(1, self._discounting, cells, diag=1, overwrite_x=1)
        return integral

    def _last_root(self, values: Floats) -> float:
        """The time after which `values` is never positive."""
        positive = np.flatnonzero(values > 0)
        if positive.size == 0:
            return 0.0
        last = positive[-1]
        if last == GRID_POINTS - 1:
            return float(self._times[-1])
        share = values[last] / (values[last] - values[last + 1])
        return float(self._times[last] + share * self._times[1])
