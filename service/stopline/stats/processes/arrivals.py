"""How failures arrive over a stretch of operating time in which the boundary does not move.

Two processes share one interface: a batch of constant rates, and the rate's Gamma posterior,
under which the count is again a Markov process in (x, k). For a stretch each gives

- `jumps`, the probabilities of 0, 1, 2, ... further failures, and
- `sojourn`, the expected time until the stretch ends or `room` further failures have fallen.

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

MAX_FAILURES = 1000
_COUNTS = np.arange(2 * MAX_FAILURES + 8, dtype=np.float64)
_LOG_FACTORIALS: Floats = special.gammaln(_COUNTS + 1)
# Stands for zero under a logarithm or in a divisor.
TINY = 1e-290
# Numbers held at once when many stretches are prepared together.
_CHUNK = 200_000


@dataclass(frozen=True, slots=True)
class Stretches:
    """Consecutive stretches of time. In each, the counts from `lowest` to `ceiling` − 1 are alive
    and the failure that brings the count to `ceiling` rejects."""

    starts: Floats
    ends: Floats
    lowest: Integers
    ceiling: Integers

    @property
    def widths(self) -> Integers:
        return self.ceiling - self.lowest

    def below(self, count: int) -> "Stretches":
        """Those in which a lower count than this is alive."""
        kept = self.lowest < count
        return Stretches(self.starts[kept], self.ends[kept], self.lowest[kept], self.ceiling[kept])


class Arrivals(Protocol):
    """A failure process, or a batch of them."""

    @property
    def batch(self) -> int: ...

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        """From the last stretch to the first: jumps[batch, 1, count, jump], where the count axis
        may be broadcast, and sojourn[batch, count]."""


class ConstantRates:
    """Poisson arrivals at each of several rates."""

    def __init__(self, rates: Floats) -> None:
        self.rates: Floats = np.maximum(rates, TINY)

    @property
    def batch(self) -> int:
        return len(self.rates)

    def ahead(self, span: float, room: int) -> tuple[Floats, Floats]:
        """jumps[batch, room] and sojourn[batch] = Δ·P(N < n) + (n/λ)·P(N > n), for n = room."""
        means = self.rates * span
        jumps = poisson(means, room)
        overflow = special.gammainc(room + 1, means)
        return jumps, span * jumps.sum(axis=-1) + room * overflow / self.rates

    def counts(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """P(N = j)[span, batch, j] for j below `width`, and P(N ≥ width)[span, batch]."""
        means = np.maximum(spans[:, None] * self.rates, TINY)
        return poisson(means, width), special.gammainc(width, means)

    def tails(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """P(N = j) and P(N > j), each [span, batch, j]."""
        jumps, overflow = self.counts(spans, width)
        tails = np.empty_like(jumps)
        tails[..., 0] = overflow
        tails[..., 1:] = jumps[..., :0:-1]
        return jumps, tails.cumsum(axis=-1)[..., ::-1]

    def across(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        """jumps[span, batch, width] and, for rooms from `width` down to 1, the sojourns
        Σ P(N > j)/λ over j < room."""
        jumps, beyond = self.tails(spans, width)
        means = spans[:, None] * self.rates
        sojourn = np.minimum(beyond.cumsum(axis=-1) / self.rates[:, None], spans[:, None, None])
        # Where no failure can fall the quotient has lost its digits, and the answer is the span.
        sojourn = np.where(means[..., None] <= TINY, spans[:, None, None], sojourn)
        return jumps, sojourn[..., ::-1]

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        spans, widths = (stretches.ends - stretches.starts)[::-1], stretches.widths[::-1]
        widest = int(widths.max())
        reaches = np.minimum(reach(spans * self.rates.max(), 1.0), widths).astype(int).tolist()
        chunk = max(1, _CHUNK // (widest * self.batch))
        for first in range(0, len(spans), chunk):
            jumps, sojourn = self.across(spans[first : first + chunk], widest)
            jumps = jumps[:, :, None, None, :]
            for index, width in enumerate(widths[first : first + chunk].tolist()):
                yield jumps[index, ..., : reaches[first + index]], sojourn[index, :, -width:]


class Posterior:
    """Arrivals at a rate drawn from Gamma(a = 2 + k, b = prior time + x).

    The failures in a further Δ are negative binomial with shape a and q = Δ/(b + Δ), and
    sojourn = Δ·P(N < n) + n·b/(a − 1)·I_q(n + 1, a − 1), with I the regularised beta function.
    """

    batch = 1

    def __init__(self, prior_time: float) -> None:
        self.prior_time = prior_time

    def ahead(self, x: float, k: int, span: float, room: int) -> tuple[Floats, float]:
        shape, time = PRIOR_SHAPE + k, self.prior_time + x
        share = max(span / (time + span), TINY)
        jumps = np.exp(
            _LOG_FACTORIALS[shape - 1 : shape - 1 + room]
            - _LOG_FACTORIALS[:room]
            + _COUNTS[:room] * math.log(share)
            - (math.lgamma(shape) + shape * math.log1p(span / time))
        )
        overflow = special.betainc(room + 1.0, shape - 1.0, share)
        return jumps, float(span * jumps.sum() + room * time / (shape - 1) * overflow)

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        for index in reversed(range(len(stretches.starts))):
            span = stretches.ends[index] - stretches.starts[index]
            time = self.prior_time + stretches.starts[index]
            counts = np.arange(stretches.lowest[index], stretches.ceiling[index])
            shapes, rooms = PRIOR_SHAPE + counts, stretches.ceiling[index] - counts
            share = max(span / (time + span), TINY)
            furthest = reach(shapes[-1] * span / time, 1 + span / time)
            further = np.arange(min(int(furthest), len(counts)))
            jumps = np.exp(
                _LOG_FACTORIALS[shapes[:, None] - 1 + further]
                + (further * math.log(share) - _LOG_FACTORIALS[further])
                - (_LOG_FACTORIALS[shapes - 1] + shapes * math.log1p(span / time))[:, None]
            )
            jumps[further >= rooms[:, None]] = 0
            overflow = special.betainc(rooms + 1.0, shapes - 1.0, share)
            sojourn = span * jumps.sum(axis=1) + rooms * time / (shapes - 1) * overflow
            yield jumps[None, None], sojourn[None]


def poisson(means: Floats, size: int) -> Floats:
    """P(N = 0), ..., P(N = size − 1) along a new last axis."""
    means = np.maximum(means, TINY)[..., None]
    logs: Floats = np.log(means) * _COUNTS[:size]
    logs -= means
    logs -= _LOG_FACTORIALS[:size]
    return np.exp(logs, out=logs)


def reach(mean: Floats | float, dispersion: float) -> Floats:
    """A count that failures exceed with probability below 1e-14; dispersion is variance/mean."""
    count: Floats = mean + 8 * np.sqrt(mean * dispersion) + 20 * dispersion
    return count
