"""Probabilities of failure counts over a stretch of operating time.

A stretch is an interval of x in which the boundary does not change. Two classes share one
interface: `ConstantRates`, for several known rates, and `Posterior`, which averages over the rate's
Gamma posterior. For a stretch of length `span` (Δ), each gives:

- `jumps`: the probabilities of 0, 1, 2, ... further failures (N);
- `sojourn`: the expected time until the stretch ends, or until `to_reject` further failures reject.

Every formula is a sum of positive terms, so a tiny probability keeps its relative accuracy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from stopline.stats.arrays import Floats, Integers
from stopline.stats.requirement import PRIOR_SHAPE

# The most rows in a boundary. It bounds the time and memory that a forecast takes.
MAX_FAILURES = 1000
_COUNTS = np.arange(2 * MAX_FAILURES + 8, dtype=np.float64)
_LOG_FACTORIALS: Floats = special.gammaln(_COUNTS + 1)
# Replaces zero under a logarithm or in a divisor.
TINY = 1e-290
# The most array elements computed at once, to bound memory.
_CHUNK = 200_000


@dataclass(frozen=True, slots=True)
class Stretches:
    """Consecutive intervals of x, in each of which the boundary does not change.

    In stretch i, the test continues with failure counts from `lowest[i]` to `ceiling[i]` − 1. These
    are its live counts. Lower counts have been accepted, and the count `ceiling[i]` rejects.
    """

    starts: Floats
    ends: Floats
    lowest: Integers
    ceiling: Integers

    @property
    def widths(self) -> Integers:
        """The number of live counts in each stretch."""
        return self.ceiling - self.lowest

    def below(self, count: int) -> "Stretches":
        """Return the stretches that have a live count below `count`."""
        kept = self.lowest < count
        return Stretches(self.starts[kept], self.ends[kept], self.lowest[kept], self.ceiling[kept])


class Arrivals(Protocol):
    """What the backward recursion needs from a failure process."""

    @property
    def batch(self) -> int:
        """The number of rates that are evaluated together."""

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        """Yield (jumps, sojourn) for each stretch, from the last to the first.

        Their shapes are [batch, 1, count, jump] and [batch, count]. The count axis of `jumps` may
        have length 1, to be broadcast.
        """


class ConstantRates:
    """Poisson arrivals at each of several rates."""

    def __init__(self, rates: Floats) -> None:
        self.rates: Floats = np.maximum(rates, TINY)

    @property
    def batch(self) -> int:
        return len(self.rates)

    def ahead(self, span: float, to_reject: int) -> tuple[Floats, Floats]:
        """Return jumps[batch, n] and sojourn[batch] for one span, where n = `to_reject`.

        The sojourn is Δ·P(N < n) + (n/λ)·P(N > n).
        """
        means = self.rates * span
        jumps = poisson(means, to_reject)
        overflow = special.gammainc(to_reject + 1, means)
        return jumps, span * jumps.sum(axis=-1) + to_reject * overflow / self.rates

    def counts(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """Return P(N = j)[span, batch, j] for j < `width`, and P(N ≥ width)[span, batch]."""
        means = np.maximum(spans[:, None] * self.rates, TINY)
        return poisson(means, width), special.gammainc(width, means)

    def tails(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """Return P(N = j) and P(N > j), each with the shape [span, batch, j]."""
        jumps, overflow = self.counts(spans, width)
        tails = np.empty_like(jumps)
        tails[..., 0] = overflow
        tails[..., 1:] = jumps[..., :0:-1]
        return jumps, tails.cumsum(axis=-1)[..., ::-1]

    def across(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """Return jumps and sojourns for several spans, each with the shape [span, batch, width].

        The sojourns are Σ P(N > j)/λ over j < n, for n = `width` down to 1 failures to reject.
        """
        jumps, beyond = self.tails(spans, width)
        means = spans[:, None] * self.rates
        sojourn = np.minimum(beyond.cumsum(axis=-1) / self.rates[:, None], spans[:, None, None])
        # If no failure can occur, the quotient is inaccurate, and the exact answer is the span.
        sojourn = np.where(means[..., None] <= TINY, spans[:, None, None], sojourn)
        return jumps, sojourn[..., ::-1]

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        spans, widths = (stretches.ends - stretches.starts)[::-1], stretches.widths[::-1]
        widest = int(widths.max())
        max_jumps = (
            np.minimum(max_likely_count(spans * self.rates.max(), 1.0), widths).astype(int).tolist()
        )
        chunk = max(1, _CHUNK // (widest * self.batch))
        for first in range(0, len(spans), chunk):
            jumps, sojourn = self.across(spans[first : first + chunk], widest)
            jumps = jumps[:, :, None, None, :]
            for index, width in enumerate(widths[first : first + chunk].tolist()):
                yield jumps[index, ..., : max_jumps[first + index]], sojourn[index, :, -width:]


class Posterior:
    """Arrivals at a rate drawn from Gamma(a = 2 + k, b = prior time + x).

    The failures in a further Δ are negative binomial with shape a and q = Δ/(b + Δ), and
    sojourn = Δ·P(N < n) + n·b/(a − 1)·I_q(n + 1, a − 1), with I the regularised beta function.
    """

    batch = 1

    def __init__(self, prior_time: float) -> None:
        self.prior_time = prior_time

    def ahead(self, x: float, k: int, span: float, to_reject: int) -> tuple[Floats, float]:
        """Return jumps[n] and the sojourn for one span from (x, k), where n = `to_reject`."""
        shape, time = PRIOR_SHAPE + k, self.prior_time + x
        share = max(span / (time + span), TINY)
        jumps = np.exp(
            _LOG_FACTORIALS[shape - 1 : shape - 1 + to_reject]
            - _LOG_FACTORIALS[:to_reject]
            + _COUNTS[:to_reject] * math.log(share)
            - (math.lgamma(shape) + shape * math.log1p(span / time))
        )
        overflow = special.betainc(to_reject + 1.0, shape - 1.0, share)
        return jumps, float(span * jumps.sum() + to_reject * time / (shape - 1) * overflow)

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        for index in reversed(range(len(stretches.starts))):
            span = stretches.ends[index] - stretches.starts[index]
            time = self.prior_time + stretches.starts[index]
            counts = np.arange(stretches.lowest[index], stretches.ceiling[index])
            shapes, to_reject = PRIOR_SHAPE + counts, stretches.ceiling[index] - counts
            share = max(span / (time + span), TINY)
            furthest = max_likely_count(shapes[-1] * span / time, 1 + span / time)
            further = np.arange(min(int(furthest), len(counts)))
            jumps = np.exp(
                _LOG_FACTORIALS[shapes[:, None] - 1 + further]
                + (further * math.log(share) - _LOG_FACTORIALS[further])
                - (_LOG_FACTORIALS[shapes - 1] + shapes * math.log1p(span / time))[:, None]
            )
            jumps[further >= to_reject[:, None]] = 0
            overflow = special.betainc(to_reject + 1.0, shapes - 1.0, share)
            sojourn = span * jumps.sum(axis=1) + to_reject * time / (shapes - 1) * overflow
            yield jumps[None, None], sojourn[None]


def poisson(means: Floats, size: int) -> Floats:
    """Return the Poisson probabilities of 0 to `size` − 1, along a new last axis."""
    means = np.maximum(means, TINY)[..., None]
    logs: Floats = np.log(means) * _COUNTS[:size]
    logs -= means
    logs -= _LOG_FACTORIALS[:size]
    return np.exp(logs, out=logs)


def max_likely_count(mean: Floats | float, dispersion: float) -> Floats:
    """Return a count that is exceeded with probability below 1e-14. `dispersion` is var/mean."""
    count: Floats = mean + 8 * np.sqrt(mean * dispersion) + 20 * dispersion
    return count
