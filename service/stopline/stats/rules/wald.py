"""Wald's sequential probability ratio test, in operating time and on trials."""

import math
from functools import cached_property

from stopline.stats.arrays import Floats
from stopline.stats.engine import recursion
from stopline.stats.engine.boundary import Boundary, look_ahead, value_table
from stopline.stats.engine.cache import TABLES
from stopline.stats.engine.readouts import curves_at_readouts
from stopline.stats.engine.rule import BoundaryRow, Decision, Forecast, Rule
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.engine.wald_strip import Strip
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.arrivals import Stretches
from stopline.stats.requirement import PRIOR_SHAPE, Requirement
from stopline.stats.rules.entry import BasePlan, RuleEntry
from stopline.stats.wording import PrintedRow, printed

# Rounding errors must not move a line that is exactly on a whole trial to the next one.
_TOLERANCE = 1e-13
# Each block of counts costs one long recursion, so a small plan still uses blocks of this size.
_MIN_BLOCK_ROWS = 32
# Few of Wald's tests take more than this multiple of the fixed plan's failures.
_LISTED_ROWS_FACTOR = 3


class Wald(Rule):
    """Wald's test in operating time. It has no longest duration.

    Its risks and forecasts are exact: they include the overshoot of the reject line. `listed_rows`
    is how many rows `rows()` returns by default.
    """

    def __init__(self, requirement: Requirement, lines: WaldLines, listed_rows: int) -> None:
        super().__init__(requirement)
        self.lines = lines
        self._listed_rows = listed_rows
        self._strip = Strip(lines.width)

    def accept_at(self, k: int) -> float:
        return self.lines.accept_at(k)

    def reject_until(self, k: int) -> float | None:
        return self.lines.reject_until(k)

    def on_time(self, k: int) -> tuple[float, Decision]:
        return self.accept_at(k), "accept"

    def on_failure(self, k: int, x: float) -> Decision:
        until = self.reject_until(k)
        return "reject" if until is not None and x <= until else "continue"

    def rows(self, up_to: int | None = None) -> list[BoundaryRow]:
        counts = range(self._listed_rows if up_to is None else up_to + 1)
        return [BoundaryRow(k, self.accept_at(k), self.reject_until(k)) for k in counts]

    def printed_rows(self, up_to: int | None = None) -> list[PrintedRow]:
        return printed((row.accept_at, row.reject_until) for row in self.rows(up_to))

    @property
    def max_time(self) -> float | None:
        # A failure found at a read-out may lie beyond even the nearest reject line.
        bounded = self._first_failure_rejects and self.requirement.readout_every is None
        return self.accept_at(0) if bounded else None

    def failures_to_follow(self, k: int) -> tuple[int, int]:
        # A quarter of the depth leaves under 1 % of the tests, at the worst rate.
        depth = self.lines.depth(self.process.step, self.requirement.readout_every or 0)
        return math.ceil(self.lines.width), max(depth // 4, math.ceil(self.lines.width))

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        table = self._table(range(self.lines.depth(self.process.step, every)))
        return curves_at_readouts(*table, self.process.constant(rates), every)

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        scaled = rates / self.lines.slope
        p_accept, time = self._strip.step(
            self.lines.accept_intercept, scaled, self._strip.solve(scaled)
        )
        return p_accept.clip(max=1), time / self.lines.slope

    def forecast(self, x: float, k: int) -> Forecast:
        """Return the forecast from the state's height above the accept line; see `wald_strip`."""
        requirement, slope = self.requirement, self.lines.slope
        accept_at = self.lines.accept_at(k)
        to_accept = accept_at - x
        p_accept, remaining = self._strip.forecast(
            height=to_accept * slope,
            rates=(requirement.acceptable_rate / slope, requirement.limit_rate / slope),
            shape=PRIOR_SHAPE + k,
            time_at_accept=(requirement.prior_time + accept_at) * slope,
        )
        max_remaining = to_accept if self._first_failure_rejects else None
        return Forecast.of(p_accept, [time / slope for time in remaining], max_remaining)

    @property
    def _first_failure_rejects(self) -> bool:
        # Between lines at most one failure apart, any failure crosses the reject line.
        return self.lines.width <= 1

    def _table(self, counts: range) -> tuple[tuple[float, ...], tuple[float | None, ...]]:
        """Return `accept_at` and `reject_until` for these failure counts."""
        return tuple(map(self.accept_at, counts)), tuple(map(self.reject_until, counts))


class WaldOnTrials(Wald):
    """Wald's test with its lines rounded to whole trials.

    The rounded pattern does not repeat, so values come from a finite table that is long enough for
    its end not to matter. Forecasts build one such table for each block of failure counts.
    """

    def accept_at(self, k: int) -> float:
        return float(math.ceil(self.lines.accept_at(k) * (1 - _TOLERANCE)))

    def reject_until(self, k: int) -> float | None:
        trial = math.floor((self.lines.reject_until(k) or 0) * (1 + _TOLERANCE))
        return float(trial) if trial >= k > 0 else None

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        return self._from_start.curves(rates, self.process)

    def forecast(self, x: float, k: int) -> Forecast:
        """Return the forecast from the cached table for the block of counts that holds k."""
        x, to_accept = self.whole(x), self.accept_at(k) - self.whole(x)
        if to_accept <= 0 or x < (self.reject_until(k) or 0):
            return Forecast.settled(accepted=to_accept <= 0)
        rows = max(self._listed_rows, _MIN_BLOCK_ROWS)
        first = k - k % rows
        if first not in self._blocks:
            self._blocks[first] = self._stretches(first, rows).below(first + rows)
        near = self._blocks[first]
        table = TABLES.get(
            (self.requirement, self.lines, first, rows),
            lambda: value_table(self, self._stretches(first, rows), len(near.ends)),
        )
        longest = to_accept if self._first_failure_rejects else None
        return Forecast.of(*look_ahead(self, near, table, x, k), longest)

    @property
    def _first_failure_rejects(self) -> bool:
        return (self.reject_until(1) or 0) >= self.accept_at(0)

    @cached_property
    def _from_start(self) -> Boundary:
        return Boundary(*self._table(range(self.lines.depth(self.process.step))))

    @cached_property
    def _blocks(self) -> dict[int, Stretches]:
        return {}

    def _stretches(self, first: int, rows: int) -> Stretches:
        """Return the stretches for `rows` counts from `first`, and for `depth` counts beyond."""
        counts = range(first, first + rows + self.lines.depth(self.process.step))
        cut = recursion.cut_into_stretches(*self._table(counts))
        return Stretches(cut.starts, cut.ends, cut.lowest + first, cut.ceiling + first)


def _build_rule(base: BasePlan) -> Wald:
    rule = WaldOnTrials if PROCESSES[base.requirement.kind].step else Wald
    return rule(
        base.requirement, base.wald_lines, listed_rows=_LISTED_ROWS_FACTOR * base.reject_failures
    )


ENTRY = RuleEntry(
    "wald",
    "Wald sequential",
    "Stops at either of two parallel lines, with no limit on its length.",
    build_rule=_build_rule,
)
