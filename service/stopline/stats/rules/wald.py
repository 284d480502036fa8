"""Wald's sequential probability ratio test, in operating time and on trials."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats, quotable_ratio, significant
from stopline.stats.engine import recursion
from stopline.stats.engine.arrivals import Stretches
from stopline.stats.engine.boundary import Boundary, look_ahead, value_table
from stopline.stats.engine.cache import TABLES
from stopline.stats.engine.readouts import curves_at_readouts
from stopline.stats.engine.rule import BoundaryRow, Decision, Forecast, Rule
from stopline.stats.engine.wald_strip import Strip
from stopline.stats.laws import LAWS
from stopline.stats.requirement import PRIOR_SHAPE, Requirement
from stopline.stats.rules.entry import RuleEntry
from stopline.stats.wording import PrintedRow, printed

if TYPE_CHECKING:
    from stopline.stats.design import Design

# A plan of 1,000 failures has a strip at most 71 wide; only a user's own L and R can ask for more.
MAX_WIDTH = 150
# On trials the strip is followed row by row. This many take a few seconds.
MAX_DEPTH = 15_000


@dataclass(frozen=True, slots=True)
class WaldLines:
    """Accept when k ≤ slope·x − accept_intercept; reject at a failure with
    k ≥ slope·x + reject_intercept. Both intercepts are positive."""

    slope: float
    accept_intercept: float
    reject_intercept: float

    @classmethod
    def of(cls, requirement: Requirement) -> "WaldLines":
        """s = u/v, h_a = ln((1 − α)/β)/v and h_r = ln((1 − β)/α)/v, for the log likelihood ratio
        u·x − v·k. In operating time u = λ_limit − λ_acceptable and v = ln d."""
        alpha, beta = requirement.producer_risk, requirement.consumer_risk
        law = LAWS[requirement.kind]
        drift, log_ratio = law.evidence(requirement)
        lines = cls(
            slope=drift / log_ratio,
            accept_intercept=significant(math.log((1 - alpha) / beta) / log_ratio),
            reject_intercept=significant(math.log((1 - beta) / alpha) / log_ratio),
        )
        if law.step and lines.depth(law.step) > MAX_DEPTH:
            raise InvalidInput(
                f"The two reliabilities are too close: Wald's test could take over {MAX_DEPTH:,} "
                "failures, the limit. Set them further apart, or raise the risks.",
                code="plan_needs_too_many_failures",
                params={"limit": MAX_DEPTH},
                field="acceptable_reliability",
            )
        if lines.width > MAX_WIDTH or lines.slope <= 0:
            least = quotable_ratio(math.exp(log_ratio * lines.width / MAX_WIDTH))
            raise InvalidInput(
                f"The two MTBFs, in the ratio {requirement.ratio:.6g}, are too close for any test "
                f"to tell apart at these risks. Widen the ratio to at least {least:.4f}.",
                code="ratio_too_small",
                params={"ratio": requirement.ratio, "minimum_ratio": least},
                field="acceptable_mtbf",
                value=requirement.acceptable_mtbf,
            )
        return lines

    @property
    def width(self) -> float:
        """The distance between the lines, in failures."""
        return self.accept_intercept + self.reject_intercept

    def accept_at(self, k: int) -> float:
        return significant((k + self.accept_intercept) / self.slope)

    def reject_until(self, k: int) -> float | None:
        excess = k - self.reject_intercept
        return significant(excess / self.slope) if excess >= 0 else None

    def cut(self, accept_time: float, reject_failures: int) -> Boundary:
        """The lines, with acceptance at L at the latest and rejection at the R-th failure."""
        counts = range(reject_failures)
        return Boundary.rounded(
            [min(self.accept_at(k), accept_time) for k in counts],
            [self.reject_until(k) for k in counts],
        )

    def depth(self, step: int, readout_every: float = 0) -> int:
        """A count of further failures that about one test in 10⁹ outlasts, at the worst rate.

        There the height above the accept line is a walk with no drift, and with the variance
        1 − s·step for each failure. It stays in a strip w wide as exp(−π²·variance·k / 2w²).
        """
        in_a_window = self.slope * readout_every
        width = self.width + 1 + 1.2 * math.sqrt(in_a_window)
        return math.ceil(4 * width**2 / (1 - self.slope * step) + 3 * in_a_window)


class Wald(Rule):
    """The boundary with no last row. Its values are exact, overshoot included."""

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

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        table = self._table(range(self.lines.depth(self.law.step, every)))
        return curves_at_readouts(*table, self.law.constant(rates), every)

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        scaled = rates / self.lines.slope
        p_accept, time = self._strip.step(
            self.lines.accept_intercept, scaled, self._strip.solve(scaled)
        )
        return p_accept.clip(max=1), time / self.lines.slope

    def forecast(self, x: float, k: int) -> Forecast:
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
        # As it does between lines no more than one failure apart.
        return self.lines.width <= 1

    def _table(self, counts: range) -> tuple[tuple[float, ...], tuple[float | None, ...]]:
        return tuple(map(self.accept_at, counts)), tuple(map(self.reject_until, counts))


class WaldOnTrials(Wald):
    """The lines rounded to whole trials. That pattern never repeats, so values come from a table
    deep enough for its end not to matter. Forecasts build one for each block of counts."""

    def accept_at(self, k: int) -> float:
        return float(math.ceil(self.lines.accept_at(k) * (1 - 1e-13)))

    def reject_until(self, k: int) -> float | None:
        trial = math.floor((self.lines.reject_until(k) or 0) * (1 + 1e-13))
        return float(trial) if trial >= k > 0 else None

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        return self._from_start.curves(rates, self.law)

    def forecast(self, x: float, k: int) -> Forecast:
        x, to_accept = self.whole(x), self.accept_at(k) - self.whole(x)
        if to_accept <= 0 or x < (self.reject_until(k) or 0):
            return Forecast.settled(accepted=to_accept <= 0)
        rows = max(self._listed_rows, 32)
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
        return Boundary(*self._table(range(self.lines.depth(self.law.step))))

    @cached_property
    def _blocks(self) -> dict[int, Stretches]:
        return {}

    def _stretches(self, first: int, rows: int) -> Stretches:
        """For a block of counts, and the depth beyond it."""
        counts = range(first, first + rows + self.lines.depth(self.law.step))
        cut = recursion.cut_into_stretches(*self._table(counts))
        return Stretches(cut.starts, cut.ends, cut.lowest + first, cut.ceiling + first)


def _follow(design: "Design") -> Wald:
    rule = WaldOnTrials if LAWS[design.requirement.kind].step else Wald
    # Few of Wald's tests outlast three times the fixed plan's failures.
    return rule(design.requirement, design.wald_lines, listed_rows=3 * design.reject_failures)


ENTRY = RuleEntry(
    "wald",
    "Wald sequential",
    "Stops at either of two parallel lines, with no limit on its length.",
    follow=_follow,
)
