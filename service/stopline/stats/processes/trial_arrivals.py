"""Probabilities of failure counts over a stretch of pass/fail trials.

It is the binomial counterpart of `arrivals`. A stretch (start, end] holds the trials from start + 1
to end, so a failure on a row's last trial is counted before that row accepts.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from stopline.stats.arrays import Floats, Integers
from stopline.stats.processes.arrivals import (
    TINY,
    ConstantRates,
    Posterior,
    Stretches,
    max_likely_count,
)
from stopline.stats.requirement import PRIOR_SHAPE


class TrialRates(ConstantRates):
    """Binomial arrivals at each of several failure probabilities."""

    def __init__(self, rates: Floats) -> None:
        super().__init__(np.minimum(rates, 1 - 1e-16))

    def ahead(self, span: float, to_reject: int) -> tuple[Floats, Floats]:
        jumps, sojourn = self.across(np.array([span]), to_reject)
        return jumps[0], sojourn[0, :, 0]

    def counts(self, spans: Floats, width: int) -> tuple[Floats, Floats]:
        trials, failed = spans[:, None, None], np.arange(width)
        steps = np.log(np.maximum(trials - failed + 1, TINY) / np.maximum(failed, 1))
        steps[..., 0] = 0
        rates = self.rates[:, None]
        jumps = np.exp(
            steps.cumsum(axis=-1) + failed * np.log(rates) + (trials - failed) * np.log1p(-rates)
        )
        passes = spans[:, None] - width + 1
        overflow = special.betainc(width, np.maximum(passes, 1), self.rates)
        return jumps, np.where(passes > 0, overflow, 0)


class TrialPosterior(Posterior):
    """Trials whose chance of failing is drawn from Beta(a = 2 + k, b = prior time + x − a).

    The failures in m further trials are beta-binomial. By Wald's identity the expected trials until
    the n-th of them, or the m-th trial, are E(min(N, n)/p), which is

        n·(a + b − 1)/(a − 1) − Σ (n − j)·P(N = j)·(a + b + m − 1)/(a + j − 1),   over j < n.
    """

    def ahead(self, x: float, k: int, span: float, to_reject: int) -> tuple[Floats, float]:
        jumps, sojourn = self._band(x, span, np.array([k]), k + to_reject, to_reject)
        return jumps[0], float(sojourn[0])

    def backwards(self, stretches: Stretches) -> Iterator[tuple[Floats, Floats]]:
        for index in reversed(range(len(stretches.starts))):
            start, ceiling = stretches.starts[index], int(stretches.ceiling[index])
            span, counts = (
                stretches.ends[index] - start,
                np.arange(stretches.lowest[index], ceiling),
            )
            share = span / (self.prior_time + start)
            furthest = min(
                max_likely_count((PRIOR_SHAPE + ceiling) * share, 1 + share), span + 1, len(counts)
            )
            jumps, sojourn = self._band(start, span, counts, ceiling, int(furthest))
            yield jumps[None, None], sojourn[None]

    def _band(
        self, x: float, span: float, counts: Integers, ceiling: int, size: int
    ) -> tuple[Floats, Floats]:
        """Return jumps[count, size] and sojourn[count] for consecutive live counts."""
        total, further = self.prior_time + x, np.arange(size)
        a = (PRIOR_SHAPE + counts)[:, None]
        # This lower limit applies only to more failures than trials, which cannot happen.
        b = np.maximum(total - a, 1e-12)

        # Each probability is a product of ratios. Gamma functions of millions would lose digits.
        steps = np.empty((len(counts), size))
        steps[:, :1] = -np.log1p(span / b)
        fewer, more = sorted((int(a[0, 0]), int(span)))
        steps[0, 0] = -np.log1p(more / (b[0, 0] + np.arange(fewer))).sum()
        steps[:, 0] = steps[:, 0].cumsum()
        left = np.maximum(span - further[1:], -1)
        ways = np.maximum(left + 1, TINY) / further[1:]
        steps[:, 1:] = np.log(ways * (a + further[:-1]) / (b + np.maximum(left, 0)))

        unused = np.maximum((ceiling - counts)[:, None] - further, 0)
        jumps = np.exp(np.minimum(steps.cumsum(axis=1), 0)) * (unused > 0)
        whole = unused[:, 0] * (total - 1) / (a[:, 0] - 1)
        sojourn = whole - (total + span - 1) * np.vecdot(jumps, unused / (a + further - 1))
        return jumps, sojourn.clip(min(span, 1), span)
