"""The censored (failure-terminated) rule of Rouzet 1972."""

from stopline.stats.arrays import Floats
from stopline.stats.engine.readouts import next_readout, time_with_count
from stopline.stats.engine.rule import Decision, Forecast
from stopline.stats.requirement import PRIOR_SHAPE
from stopline.stats.rules.entry import RuleEntry
from stopline.stats.rules.fixed import FixedRule
from stopline.stats.wording import PrintedRow, amount, counts, number, ordinal


class Censored(FixedRule):
    """Runs to the R-th failure, and accepts if the operating time has then reached L."""

    def on_time(self, k: int) -> None:
        return None

    def on_failure(self, k: int, x: float) -> Decision:
        if k < self.reject_failures:
            return "continue"
        return "accept" if x >= self.accept_time else "reject"

    @property
    def max_time(self) -> None:
        return None

    @property
    def accept_from(self) -> float:
        return self.accept_time

    def failures_survived(self, k: int = 0) -> int:
        return max(self.reject_failures - k - 1, 0)

    def failures_to_follow(self, k: int) -> tuple[int, int]:
        to_end = self.failures_survived(k) + 1
        return to_end, to_end

    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        p_accept = self.process.p_fewer(self.reject_failures, self.accept_time, rates)
        return p_accept, self.reject_failures / rates

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        """Return `curves` with read-outs. To accept, the R-th failure's window must be after L."""
        end, last = next_readout(self.accept_time, every), self.reject_failures
        time = time_with_count(self.process.constant(rates), every, last).sum(axis=1)
        return self.process.p_fewer(last, end, rates), time

    def forecast(self, x: float, k: int) -> Forecast:
        requirement = self.requirement
        posterior_mtbf = (requirement.prior_time + x) / (PRIOR_SHAPE + k - 1)
        mtbfs = requirement.acceptable_mtbf, requirement.limit_mtbf, posterior_mtbf
        to_reject = float(self.reject_failures - k)
        return Forecast.of(self._p_accept(x, k), [to_reject * mtbf for mtbf in mtbfs], None)

    def why_decided(self, decision: Decision, x: float, k: int, time_unit: str) -> str:
        at, required = amount(x, time_unit), amount(self.accept_time, time_unit)
        side = "at or after" if decision == "accept" else "before"
        return f"the {ordinal(k)} failure fell at {at}, {side} the {required} required"

    def what_would_decide(self, x: float, k: int, time_unit: str) -> str:
        return (
            f"the {ordinal(self.reject_failures)} failure will accept if it falls at or after "
            f"{amount(self.accept_time, time_unit)}, and reject otherwise"
        )

    def printed_rows(self, up_to: int | None = None) -> list[PrintedRow]:
        time, last = number(self.accept_time), self.reject_failures
        return [
            PrintedRow(counts(0, last - 1)),
            PrintedRow(
                f"{last:,}", f"if it falls at or after {time}", f"if it falls before {time}"
            ),
        ]


ENTRY = RuleEntry(
    "censored",
    "Censored",
    "Runs to a set count of failures, then reads the time.",
    build_rule=lambda base: Censored(base.requirement, base.accept_time, base.reject_failures),
    kinds=("time",),
)
