"""The exact mean operating time to a CUSUM's alarm (its average run length), from any sum.

The textbook formula is an alternating series, which cancellation ruins for a large threshold. Here
the sum is a Markov chain instead. Its steps are stretches of operating time in which the number of
failures that would raise the alarm does not change. Only positive terms are added, so a probability
of 1e-12 for a false alarm keeps its relative accuracy.
"""

import math
from typing import NamedTuple

import numpy as np

from stopline.stats.arrays import Floats, Integers
from stopline.stats.engine.readouts import AtReadouts
from stopline.stats.processes import FailureProcess
from stopline.stats.processes.arrivals import ConstantRates

_TIME, _ALARM = 0, 1
"""The columns of a state's values: a mean time, and the probability of an alarm in that time."""
_NEGLIGIBLE_LOG = 32
"""A climb from 0 is followed until e⁻³² of its probability is left, which is about 1e-14."""
_TABLE_ROWS = 256
"""The fractional parts of the sum for which values at read-outs are kept."""
_OWN_LEVELS = 3
"""How far the sum may fall in a forecast's own steps, before the kept values take over."""


class _Steps(NamedTuple):
    """What happens in each of several stretches, at each rate, from each count of failures.

    The counts are those just below the one that raises the alarm, in rising order.
    """

    moves: Floats
    """[stretch, rate, count before, count after]: the probability, with no alarm."""
    values: Floats
    """[stretch, rate, count before, _TIME or _ALARM]."""

    @classmethod
    def of(cls, jumps: Floats, sojourn: Floats, beyond: Floats) -> "_Steps":
        """Build them from the results of `ConstantRates.across` and `ConstantRates.tails`."""
        counts = np.arange(jumps.shape[-1])
        rise = counts - counts[:, None]
        return cls(jumps[..., rise] * (rise >= 0), np.stack([sojourn, beyond[..., ::-1]], axis=-1))


class SeenAtOnce:
    """The mean time to an alarm, at each of `rates`, if each failure is seen when it happens.

    With h = n + f and 0 < f ≤ 1, the sum is looked at whenever its fractional part is 0 or f. The
    chain on the whole numbers 0 to n falls by at most 1 in a step, so it is solved by eliminating
    its states from the top.
    """

    def __init__(self, slope: float, threshold: float, rates: Floats) -> None:
        self._slope, self._arrivals = slope, ConstantRates(rates)
        self._top = top = math.ceil(threshold) - 1
        self._fraction = threshold - top
        spans = np.array([1 - self._fraction, self._fraction]) / slope
        jumps, sojourn = self._arrivals.across(spans, top + 1)
        (first, second), (first_values, second_values) = _Steps.of(
            jumps, sojourn, self._arrivals.tails(spans, top + 1)[1]
        )
        # From the sum c, the first stretch ends at c − 1 + f, plus its failures.
        moves = first[:, :, 1:] @ second[:, :-1]
        values = first_values + first[:, :, 1:] @ second_values[:, :-1]
        # From 0, nothing happens until a failure, which raises the alarm if h is at most 1.
        moves[:, 0], values[:, 0, _TIME], values[:, 0, _ALARM] = 0, 1 / rates, top == 0
        moves[:, 0, 1:2] = 1
        self._from_whole = _solve_chain(moves, values)
        self._from_fraction = second_values[..., _TIME] + np.matvec(second, self._from_whole)

    def mean_time(self, start: float = 0.0) -> Floats:
        """Return the mean time at each rate from the sum `start`, which is below the threshold."""
        whole, fraction = int(start), start % 1
        if fraction == 0:
            return self._from_whole[:, whole]
        if fraction > self._fraction:
            fall, later = fraction - self._fraction, self._from_fraction[:, whole : self._top]
        else:
            fall, later = fraction, self._from_whole[:, whole:]
        jumps, sojourn = self._arrivals.ahead(fall / self._slope, later.shape[1])
        times: Floats = sojourn + np.vecdot(jumps, later)
        return times


def _solve_chain(moves: Floats, values: Floats) -> Floats:
    """Return the mean time to an alarm from each state of a chain that falls one state at a time.

    The arguments are as in `_Steps`, for one stretch, and are changed. The chance of leaving a
    state is the sum of its exits, and never 1 minus the chance of staying, which would cancel.
    """
    states = moves.shape[1]
    falls = np.zeros(values.shape[:2])
    for state in range(states - 1, 0, -1):
        leaves = moves[:, state, state - 1] + values[:, state, _ALARM]
        falls[:, state] = moves[:, state, state - 1] / leaves
        values[:, state] /= leaves[:, None]
        arrives = moves[:, :state, state]
        moves[:, :state, state - 1] += arrives * falls[:, state, None]
        values[:, :state] += arrives[..., None] * values[:, state, None]
    times = values[..., _TIME].copy()
    times[:, 0] /= values[:, 0, _ALARM]
    for state in range(1, states):
        times[:, state] += falls[:, state] * times[:, state - 1]
    return times


class _Looks(NamedTuple):
    """The read-outs at which the counts of failures that keep the sum between 0 and h change."""

    numbers: Floats
    lowest: Integers
    """The least count at each with which the sum is still above 0."""
    ceiling: Integers
    """The least count that raises the alarm, at each and since the one before."""
    phases: Floats
    """How far the sum has fallen below a whole number."""

    @property
    def follows_fall(self) -> np.typing.NDArray[np.bool_]:
        """Whether each is the first read-out since the sum fell past a whole number."""
        return np.diff(self.lowest, prepend=self.lowest[0]) > 0


class SeenAtReadouts:
    """The mean time to an alarm, at each of `rates`, with read-outs `every` apart.

    Each read-out makes the sum max(0, sum + failures − s·every). A single trial is such a read-out.
    If a climb from z has the mean duration T(z), and ends in an alarm with probability Q(z), the
    mean time is T(z) + (1 − Q(z))·T(0)/Q(0). T and Q come from a backward recursion.
    """

    def __init__(
        self, slope: float, threshold: float, rates: Floats, process: FailureProcess, every: float
    ) -> None:
        self._threshold, self._every, self._fall = threshold, every, slope * every
        self._counts = process.constant(rates)
        self._arrivals = AtReadouts(self._counts, every)
        self._width = math.ceil(threshold + self._fall) + 2
        depth = _longest_climb(rates / slope, threshold, self._fall, 1 - slope * process.step)
        looks = self._looks(0.0, depth + _TABLE_ROWS * max(self._fall, 1))
        rows = np.flatnonzero(looks.follows_fall)[:_TABLE_ROWS]
        self._phases, self._live_counts = looks.phases[rows], (looks.ceiling - looks.lowest)[rows]
        at_end = np.zeros((len(rates), self._width, 2))
        climb, self._table = self._backwards(looks, at_end, kept=rows)
        self._from_zero: Floats = climb[:, _TIME] / climb[:, _ALARM]

    def mean_time(self, start: float = 0.0) -> Floats:
        """Return the mean time at each rate from a read-out that left the sum at `start`.

        A full recursion is too slow for a live forecast. So it takes a few steps from `start`, and
        joins the kept row whose sums are nearest. Those are the very same sums if regular read-outs
        brought the sum to `start`.
        """
        if start == 0:
            return self._from_zero
        looks = self._looks(start, _OWN_LEVELS * max(self._fall, 1))
        end = np.flatnonzero(looks.follows_fall)[-1] + 1
        looks = _Looks(*(column[:end] for column in looks))  # type: ignore[arg-type]
        differs = self._live_counts != looks.ceiling[-1] - looks.lowest[-1]
        row = np.argmin(np.abs(self._phases - looks.phases[-1]) + differs)
        climb, _ = self._backwards(looks, self._table[row], kept=np.array([], dtype=np.intp))
        times: Floats = climb[:, _TIME] + (1 - climb[:, _ALARM]) * self._from_zero
        return times

    def _looks(self, start: float, fall: float) -> _Looks:
        """Return the read-outs that matter while the sum falls by `fall` from `start`."""
        step, threshold = self._fall, self._threshold
        if step >= 1:
            numbers = np.arange(1.0, math.ceil(fall / step) + 1)
        else:
            levels = np.arange(math.ceil(fall))
            past_a_whole = np.ceil((levels + start % 1) / step)
            before_threshold_moves = np.floor((levels + (start - threshold) % 1) / step)
            numbers = np.unique(np.concatenate([[1], past_a_whole, before_threshold_moves]).clip(1))
        fallen = numbers * step - start
        lowest, ceiling = np.floor(fallen) + 1, np.ceil(fallen + threshold)
        return _Looks(numbers, lowest.astype(np.intp), ceiling.astype(np.intp), fallen % 1)

    def _backwards(self, looks: _Looks, at_end: Floats, kept: Integers) -> tuple[Floats, Floats]:
        """Return T and Q at the start, and the values of every count at the `kept` looks."""
        width = self._width
        lengths, kinds = np.unique(np.diff(looks.numbers, prepend=0), return_inverse=True)
        spans = lengths * self._every
        moves, step_values = _Steps.of(
            *self._arrivals.across(spans, width), self._counts.tails(spans, width)[1]
        )
        table = np.empty((len(kept), *at_end.shape))
        rows = {look: row for row, look in enumerate(kept.tolist())}
        lowest, ceiling = looks.lowest.tolist(), looks.ceiling.tolist()
        values, later_ceiling = at_end, ceiling[-1]
        for look, kind in reversed(list(enumerate(kinds.tolist()))):
            # Keep the counts that leave the sum above 0, and put this look's highest one last.
            live, stop = min(ceiling[look] - lowest[look], ceiling[look]), width
            stop -= later_ceiling - ceiling[look]
            at_look = np.zeros_like(values)
            at_look[:, width - live :] = values[:, stop - live : stop]
            if look in rows:
                table[rows[look]] = at_look
            values, later_ceiling = step_values[kind] + moves[kind] @ at_look, ceiling[look]
        return values[:, width - later_ceiling], table


def _longest_climb(means: Floats, threshold: float, fall: float, variance: float) -> float:
    """Return a fall of the sum that a climb from 0 outlasts with negligible probability.

    With μ failures per unit of fall, that probability decays at the rate μ − 1 − ln μ, plus
    π²σ²/2w² for staying within a band of width w. Overshoot makes the band wider than h.
    """
    band = threshold + 2 + math.sqrt(fall)
    decay = means - 1 - np.log(means) + math.pi**2 * variance / (2 * band**2)
    return float(np.max((_NEGLIGIBLE_LOG + threshold * np.abs(np.log(means))) / decay))
