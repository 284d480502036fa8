"""Exact values for a boundary whose failures are found only at regular read-outs.

A window's failures count against acceptance from its start, and toward rejection from its end. So
a row accepts only if its count has not been passed by the first read-out at or after its accept
time, and rejects only at a read-out at or before its reject time. That is the same recursion over a
boundary moved onto the read-outs. An acceptance is then dated back to the row's own time.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stopline.stats.arrays import Floats
from stopline.stats.engine import recursion
from stopline.stats.processes.arrivals import ConstantRates

# A time that is a whole number of windows stays one, whatever the division's rounding.
_TIE = 1e-13


def next_readout(time: float, every: float) -> float:
    """The first read-out at or after `time`."""
    return float(np.ceil(time / every * (1 - _TIE))) * every


def curves_at_readouts(
    accept_at: Sequence[float],
    reject_until: Sequence[float | None],
    arrivals: ConstantRates,
    every: float,
) -> tuple[Floats, Floats]:
    """P(accept) and the expected operating time from the start, at each of the rates."""
    accepts = [next_readout(time, every) for time in accept_at]
    rejects = [float(np.floor((time or 0) / every * (1 + _TIE))) * every for time in reject_until]
    values = recursion.values_at_start(
        recursion.cut_into_stretches(accepts, rejects),
        _AtReadouts(arrivals, every),
        on_accept=np.subtract(accept_at, accepts),
    )
    return np.minimum(values[:, recursion.P_ACCEPT], 1), values[:, recursion.REMAINING]


def time_with_count(arrivals: ConstantRates, every: float, counts: int) -> Floats:
    """time[batch, j]: the expected length of the windows that open with j failures, in a test that
    never stops. It solves the renewal equation, in positive terms."""
    jumps, beyond = (each[0] for each in arrivals.tails(np.array([every]), counts))
    time: Floats = np.empty_like(jumps)
    time[:, 0] = every / beyond[:, 0]
    for j in range(1, counts):
        time[:, j] = np.vecdot(time[:, :j], jumps[:, j:0:-1]) / beyond[:, 0]
    return time


class _AtReadouts(ConstantRates):
    """The same arrivals, but a rejecting failure stops the test only when its window ends."""

    def __init__(self, arrivals: ConstantRates, every: float) -> None:
        super().__init__(arrivals.rates)
        self._arrivals, self._every = arrivals, every
        self._time = np.empty((self.batch, 0))

    def across(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """The sojourn with room for n failures is Σ time(n − 1 − j)·P(N > j), over j < n."""
        if self._time.shape[1] != width:
            self._time = time_with_count(self._arrivals, self._every, width)
        jumps, beyond = self._arrivals.tails(spans, width)
        padded = np.pad(self._time[:, ::-1], ((0, 0), (0, width - 1)))
        return jumps, np.vecdot(sliding_window_view(padded, width, axis=1), beyond[:, :, None])
