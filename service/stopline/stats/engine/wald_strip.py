"""Computes P(accept) and expected time exactly in the strip between Wald's two lines.

Time is scaled to u = s·x. The state is then one number, the height y = k + h_a − u above the accept
line. It falls at unit speed and each failure adds 1. The test accepts at 0, and rejects at the
strip's width w or above.

Write y = level + phase, with phase in (0, 1]. While the phase is above the fractional part of w
(the early stretch), ⌊w⌋ levels are undecided. Below it (the late stretch), one more is. These two
stretches repeat without end, so the values at their ends solve one small linear system.
"""

import math
from dataclasses import dataclass
from functools import partial
from operator import mul

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special
from scipy.special.cython_special import betainc, gammainc

from stopline.stats.arrays import Floats
from stopline.stats.engine.cache import TABLES
from stopline.stats.engine.recursion import P_ACCEPT, REMAINING
from stopline.stats.processes.arrivals import ConstantRates

_EARLY, _LATE = 0, 1
# Quadrature nodes that are solved and cached together.
_BLOCK = 32
# The posterior mass left out at either end of the quadrature.
_TAIL = 1e-11


@dataclass(frozen=True, slots=True)
class Strip:
    """The region between Wald's lines, `width` failures wide. Its times and rates are scaled."""

    width: float

    def solve(self, rates: Floats) -> Floats:
        """Return value[stretch, rate, quantity, level] at the end of each of the two stretches."""
        levels, fraction = int(self.width), self.width % 1
        jumps, sojourn = ConstantRates(rates).across(np.array([1 - fraction, fraction]), levels + 1)
        early, late = _transitions(jumps)
        early = early[:, :levels, :levels]
        period = early @ late[:, :levels]

        # At the end of a period level 0 is accepted and the others drop by one.
        known = np.empty((len(rates), levels, 2))
        known[..., P_ACCEPT] = period[..., 0]
        known[..., REMAINING] = sojourn[_EARLY, :, 1:] + np.matvec(early, sojourn[_LATE, :, :-1])
        unknown = np.linalg.solve(np.eye(levels) - period[..., 1:], known)

        values = np.zeros((2, len(rates), 2, levels + 1))
        values[_LATE, :, P_ACCEPT, 0] = 1
        values[_LATE, :, :, 1:] = np.maximum(unknown.mT, 0)
        values[_EARLY] = values[_LATE] @ late.mT
        values[_EARLY, :, REMAINING] += sojourn[_LATE]
        return values

    def step(self, height: float, rates: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Return P(accept) and the scaled remaining time from a height, given `solve(rates)`."""
        stretch, span, level, ceiling = self._locate(height)
        jumps, sojourn = ConstantRates(rates).ahead(span, ceiling - level)
        later = np.vecdot(values[stretch, :, :, level:ceiling], jumps[:, None])
        return later[:, P_ACCEPT], later[:, REMAINING] + sojourn

    def forecast(
        self, height: float, rates: tuple[float, float], shape: int, time_at_accept: float
    ) -> tuple[list[float], list[float]]:
        """Return P(accept) and the scaled remaining time at two rates, then over the posterior.

        The posterior is Gamma(shape, time_at_accept − height). The values at the stretch's end are
        cached, so each report within a stretch costs one step. Plain floats are faster than NumPy
        for that step.
        """
        stretch, span, level, ceiling = self._locate(height)
        end = time_at_accept - level - (self.width % 1 if stretch == _EARLY else 0)
        where = rates, shape, end, stretch, level, ceiling
        table = TABLES.get((self.width, where), partial(self._values_at_end, *where)).tolist()
        to_reject = ceiling - level
        steps = (
            *(_at_rate(rate, span, to_reject) for rate in rates),
            _over_posterior(shape, end, span, to_reject),
        )
        p_accept, remaining = [], []
        for (jumps, sojourn), values in zip(steps, table, strict=True):
            p_accept.append(sum(map(mul, jumps, values[P_ACCEPT])))
            remaining.append(sum(map(mul, jumps, values[REMAINING]), sojourn))
        return p_accept, remaining

    def _locate(self, height: float) -> tuple[int, float, int, int]:
        """Return the stretch, the time left in it, the level, and the first level that rejects."""
        height = min(height, self.width)
        level = max(math.ceil(height) - 1, 0)
        phase, fraction = height - level, self.width % 1
        if phase > fraction:
            return _EARLY, phase - fraction, level, int(self.width)
        return _LATE, phase, level, int(self.width) + 1

    def _values_at_end(
        self,
        rates: tuple[float, float],
        shape: int,
        time: float,
        stretch: int,
        level: int,
        ceiling: int,
    ) -> Floats:
        """Return value[rate, quantity, j] at the end of a stretch, after j more failures.

        The third "rate" is the average over Gamma(shape + j, time). It is a trapezoid sum in log
        rate, whose error falls exponentially with the number of nodes. The spacing must resolve
        both the values, which have poles π/w from the real axis, and the posterior, which is
        1/√shape wide. Nodes lie on a fixed grid, so each is solved only once.
        """
        shapes = np.arange(shape, shape + ceiling - level)
        density = 1.25 * max(self.width, 4.0)
        while density < 2 * math.sqrt(shapes[-1]):
            density *= 2
        # Adding 2w extends the range to low rates, which dominate when P(accept) is tiny.
        least = special.gammaincinv(float(shape), _TAIL) / (time + 2 * self.width)
        greatest = special.gammainccinv(float(shapes[-1]), _TAIL) / time
        first = math.floor(math.log(least) * density / _BLOCK)
        stop = math.ceil(math.log(greatest) * density / _BLOCK)
        tables = [TABLES.get((self.width, rates), lambda: self.solve(np.array(rates)))]
        tables += [
            TABLES.get((self.width, density, block), partial(self._solve_block, density, block))
            for block in range(first, stop)
        ]
        values = np.concatenate([table[stretch, :, :, level:ceiling] for table in tables])
        logs = np.arange(first * _BLOCK, stop * _BLOCK)[:, None] / density
        log_weights = shapes * logs - time * np.exp(logs)
        weights = np.exp(log_weights - log_weights.max(axis=0))
        average = np.einsum("nqj,nj->qj", values[2:], weights / weights.sum(axis=0))
        return np.concatenate([values[:2], average[None]])

    def _solve_block(self, density: float, block: int) -> Floats:
        return self.solve(np.exp(np.arange(block * _BLOCK, (block + 1) * _BLOCK) / density))


def _at_rate(rate: float, span: float, to_reject: int) -> tuple[list[float], float]:
    """Compute `ConstantRates.ahead` for one rate. Stretches are too short for underflow."""
    mean = rate * max(span, 0.0)
    jumps = [math.exp(-mean)]
    for count in range(1, to_reject):
        jumps.append(jumps[-1] * mean / count)
    return jumps, span * sum(jumps) + to_reject * gammainc(to_reject + 1, mean) / rate


def _over_posterior(
    shape: int, end: float, span: float, to_reject: int
) -> tuple[list[float], float]:
    """Compute `Posterior.ahead` in plain floats, for the posterior Gamma(shape, end − span)."""
    share = max(span, 0.0) / end
    jumps = [math.exp(shape * math.log1p(-share))]
    for count in range(1, to_reject):
        jumps.append(jumps[-1] * share * (shape + count - 1) / count)
    overflow = betainc(to_reject + 1.0, shape - 1.0, share)
    return jumps, span * sum(jumps) + to_reject * (end - span) / (shape - 1) * overflow


def _transitions(jumps: Floats) -> Floats:
    """Return the transition matrix[..., i, j] = jumps[..., j − i], with 0 below the diagonal."""
    size = jumps.shape[-1]
    padded = np.concatenate([np.zeros_like(jumps[..., 1:]), jumps], axis=-1)
    return np.ascontiguousarray(sliding_window_view(padded, size, axis=-1)[..., ::-1, :])
