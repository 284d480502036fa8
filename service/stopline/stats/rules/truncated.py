"""The truncated (time-terminated) rule of Rouzet 1972."""

import numpy as np

from stopline.stats.arrays import Floats
from stopline.stats.engine.readouts import next_readout
from stopline.stats.engine.rule import Decision, Forecast
from stopline.stats.rules.entry import RuleEntry
from stopline.stats.rules.fixed import FixedRule
from stopline.stats.wording import PrintedRow, amount, count_of, counts, number


class Truncated(FixedRule):
    """Runs to time L, and accepts if there have been fewer than R failures."""

    def on_time(self, k: int) -> tuple[float, Decision]:
        return self.accept_time, "accept" if k < self.reject_failures else "reject"

    def on_failure(self, k: int, x: float) -> Decision:
        return "continue"

    @property
    def max_time(self) -> float:
        return self.accept_time

    def failures_survived(self, k: int = 0) -> None:
        return None

    def failures_to_follow(self, k: int) -> tuple[int, int]:
        # The test runs on to L after the R-th failure, and a bad lot has several times R.
        return max(self.reject_failures - k, 1), 3 * self.reject_failures + 5

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        p_accept = self.process.p_fewer(self.reject_failures, self.accept_time, rates)
        return p_accept, np.full(len(rates), self.accept_time)

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        """Return `curves` with read-outs.

        A rejection waits for the read-out after L, unless R failures were found by the one before.
        """
        end, last = next_readout(self.accept_time, every), self.reject_failures
        p_accept = self.process.p_fewer(last, end, rates)
        p_waiting = self.process.p_fewer(last, max(end - every, 0), rates) - p_accept
        return p_accept, self.accept_time + (end - self.accept_time) * p_waiting

    def forecast(self, x: float, k: int) -> Forecast:
        x = self.whole(x)
        remaining = max(self.accept_time - x, 0.0)
        return Forecast.of(self._p_accept(x, k), [remaining] * 3, remaining)

    def why_decided(self, decision: Decision, x: float, k: int, time_unit: str) -> str:
        ran, allowed = amount(x, time_unit), self.reject_failures - 1
        return f"the test ran its {ran} with {count_of(k, 'failure')}, and allows {allowed}"

    def printed_rows(self, up_to: int | None = None) -> list[PrintedRow]:
        end, last = f"at {number(self.accept_time)}", self.reject_failures
        return [PrintedRow(counts(0, last - 1), end), PrintedRow(f"{last:,} or more", reject=end)]


ENTRY = RuleEntry(
    "truncated",
    "Truncated",
    "Runs to a set length, then counts the failures.",
    build_rule=lambda base: Truncated(base.requirement, base.accept_time, base.reject_failures),
)
