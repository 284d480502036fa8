"""Computes a boundary's P(accept) and expected time exactly, by backward induction.

A state's value is the pair (P(accept), expected remaining time). It is (1, 0) on the accept line
and (0, 0) after a rejecting failure. Within one stretch (see `processes.arrivals`) the live failure
counts do not change, so

    value(start, k) = Σ jumps(j) · value(end, k + j) + (0, sojourn).
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import Arrivals, ConstantRates, Stretches

# Indices on the "quantity" axis of a value array.
P_ACCEPT, REMAINING = 0, 1


def cut_into_stretches(
    accept_at: Sequence[float], reject_until: Sequence[float | None]
) -> Stretches:
    """Split a boundary at every time where one of its sides moves."""
    accepts = np.array(accept_at, dtype=np.float64)
    # Failures occur in order, so a reject time also applies to every later failure.
    rejects = np.maximum.accumulate([time or 0.0 for time in reject_until], dtype=np.float64)
    points = np.unique(np.concatenate([accepts, np.minimum(rejects, accepts[-1])]))
    lowest = accepts.searchsorted(points[:-1], side="right")
    ceiling = rejects.searchsorted(points[:-1], side="right")
    # Where the two sides meet, every test has ended.
    closed = np.flatnonzero(lowest >= ceiling)
    count = closed[0] if closed.size else len(lowest)
    return Stretches(points[:count], points[1 : count + 1], lowest[:count], ceiling[:count])


def values_at_start(
    stretches: Stretches, arrivals: Arrivals, on_accept: Floats | None = None
) -> Floats:
    """Return value[batch, quantity] at x = 0 and k = 0.

    `on_accept[k]` is added to the time of a test that is accepted with k failures.
    """
    *_, first = _induct(stretches, arrivals, on_accept)
    return first[:, :, 0].copy()


def values_at_ends(stretches: Stretches, arrivals: Arrivals, kept: int | None = None) -> Floats:
    """Return value[batch, quantity, state] at the end of each stretch, or of the first `kept`.

    The state axis lists the live counts of the first stretch, then those of the second, and so on.
    """
    stops = stretches.widths.cumsum().tolist()
    size = stops[:kept][-1]
    table = np.empty((arrivals.batch, 2, size))
    for stop, values in zip(reversed(stops), _induct(stretches, arrivals), strict=False):
        if stop <= size:
            table[:, :, stop - values.shape[-1] : stop] = values
    return table


def time_by_count(stretches: Stretches, rate: float) -> Floats:
    """Return the expected operating time spent with 0, 1, 2, ... failures, by forward recursion."""
    arrivals = ConstantRates(np.array([rate]))
    alive, time = np.zeros(stretches.ceiling[-1]), np.zeros(stretches.ceiling[-1])
    alive[0] = 1
    spans = stretches.ends - stretches.starts
    for span, lowest, ceiling in zip(spans, stretches.lowest, stretches.ceiling, strict=True):
        band, width = slice(lowest, ceiling), ceiling - lowest
        jumps, sojourn = arrivals.across(np.array([span]), width)
        after_jumps = np.diff(sojourn[0, 0, ::-1], prepend=0)
        time[band] += np.convolve(alive[band], after_jumps)[:width]
        alive[band] = np.convolve(alive[band], jumps[0, 0])[:width]
    return time


def _induct(
    stretches: Stretches, arrivals: Arrivals, on_accept: Floats | None = None
) -> Iterator[Floats]:
    """Yield a view of the live values at the end of each stretch, last first, then at x = 0."""
    counts, widest = int(stretches.ceiling[-1]), int(stretches.widths.max())
    values = np.zeros((arrivals.batch, 2, counts + widest))
    # Going backwards, each count is first used at its accept time, where P(accept) is 1.
    values[:, P_ACCEPT, :counts] = 1
    if on_accept is not None:
        values[:, REMAINING, :counts] = on_accept[:counts]
    ahead = sliding_window_view(values, widest, axis=-1)
    steps = arrivals.backwards(stretches)
    bands = zip(stretches.lowest[::-1].tolist(), stretches.ceiling[::-1].tolist(), strict=True)
    for lowest, ceiling in bands:
        if ceiling < counts:
            values[:, :, ceiling:counts] = 0
            counts = ceiling
        live = values[:, :, lowest:ceiling]
        yield live
        jumps, sojourn = next(steps)
        earlier = np.vecdot(ahead[:, :, lowest:ceiling, : jumps.shape[-1]], jumps)
        earlier[:, REMAINING] += sojourn
        live[...] = earlier
    yield live
