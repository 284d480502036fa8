"""The base class of every decision rule, and the types that its methods return."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from stopline.stats.arrays import Floats, significant
from stopline.stats.engine.readouts import curves_at_readouts, next_readout
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement
from stopline.stats.wording import PrintedRow, amount, count_of, ordinal, printed

Decision = Literal["accept", "reject", "continue"]


@dataclass(frozen=True, slots=True)
class BoundaryRow:
    """One row of a boundary table, for the count `failures`.

    Accept when operating time reaches `accept_at`. Reject if the last of these failures occurred at
    or before `reject_until`. Only the closing row of a user's table, the count that always rejects,
    has no `accept_at`.
    """

    failures: int
    accept_at: float | None
    reject_until: float | None = None


@dataclass(frozen=True, slots=True)
class Outlook:
    """The probability of acceptance and the expected remaining time, at one true failure rate."""

    p_accept: float
    expected_remaining: float


@dataclass(frozen=True, slots=True)
class Forecast:
    """The probability of acceptance and the remaining operating time of an undecided test.

    `p_accept` and `expected_remaining` are averaged over the posterior distribution of the rate.
    """

    p_accept: float
    expected_remaining: float
    max_remaining: float | None
    at_acceptable: Outlook
    at_limit: Outlook

    @classmethod
    def of(
        cls, p_accept: list[float], remaining: list[float], max_remaining: float | None
    ) -> "Forecast":
        """Build a forecast from values at the acceptable rate, the limit rate and the posterior.

        Values are capped, because a rounding error could otherwise show a probability above 1.
        """
        if max_remaining is not None:
            remaining = [min(time, max_remaining) for time in remaining]
        p_acceptable, p_limit, p_posterior = p_accept
        time_acceptable, time_limit, time_posterior = remaining
        return cls(
            p_accept=min(p_posterior, 1.0),
            expected_remaining=time_posterior,
            max_remaining=max_remaining,
            at_acceptable=Outlook(min(p_acceptable, 1.0), time_acceptable),
            at_limit=Outlook(min(p_limit, 1.0), time_limit),
        )

    @classmethod
    def settled(cls, *, accepted: bool) -> "Forecast":
        """Return the forecast for a state that is already on or beyond a decision line."""
        return cls.of([float(accepted)] * 3, [0.0] * 3, 0.0)


@dataclass(frozen=True, slots=True)
class Performance:
    """A rule's true risks, and its expected and longest operating time from the start of a test."""

    producer_risk: float
    consumer_risk: float
    expected_time_at_acceptable: float
    expected_time_at_limit: float
    max_time: float | None


class Rule(ABC):
    """A stateless decision rule. x is the operating time, and k is the number of failures."""

    def __init__(self, requirement: Requirement) -> None:
        self.requirement = requirement
        self.process = PROCESSES[requirement.kind]

    @abstractmethod
    def on_time(self, k: int) -> tuple[float, Decision] | None:
        """Return the x at which the test ends if k does not change, and the decision then.

        Returns None if time alone never ends it. This decision comes before a failure at the same
        x, except on trials, where x includes that failure.
        """

    @abstractmethod
    def on_failure(self, k: int, x: float) -> Decision:
        """Return the decision when the k-th failure occurs at x."""

    @abstractmethod
    def forecast(self, x: float, k: int) -> Forecast:
        """Return the exact forecast from a state in which the rule still says `continue`."""

    @abstractmethod
    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        """Return P(accept) and the expected operating time from the start, at each true rate."""

    @property
    @abstractmethod
    def max_time(self) -> float | None:
        """The most operating time that a test can take; None where there is no bound."""

    def reject_until(self, k: int) -> float | None:
        """Return the latest x at which the k-th failure rejects, or None with no reject line."""
        return None

    def rows(self, up_to: int | None = None) -> list[BoundaryRow]:
        """Return the boundary's rows, up to `up_to` failures. Empty if the rule has no boundary."""
        return []

    @property
    def rates(self) -> Floats:
        """The acceptable and the limit rate."""
        return np.array([self.requirement.acceptable_rate, self.requirement.limit_rate])

    def whole(self, x: float) -> float:
        """Round x down on trials, where spreading a report over time can give part of a trial."""
        return x // 1 if self.process.step else x

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        """Return `curves` for failures that are found only at read-outs, `every` apart."""
        rows = self.rows()
        accept_at, reject_until = [r.accept_at or 0 for r in rows], [r.reject_until for r in rows]
        return curves_at_readouts(accept_at, reject_until, self.process.constant(rates), every)

    def true_curves(self, rates: Floats) -> tuple[Floats, Floats]:
        """Return `curves_at_readouts` if the requirement has read-outs, and otherwise `curves`."""
        every = self.requirement.readout_every
        return self.curves(rates) if every is None else self.curves_at_readouts(rates, every)

    @cached_property
    def performance(self) -> Performance:
        """The true risks and durations, allowing for the requirement's read-outs."""
        p_accept, expected_time = self.true_curves(self.rates)
        longest, every = self.max_time, self.requirement.readout_every
        return Performance(
            producer_risk=1 - float(p_accept[0]),
            consumer_risk=float(p_accept[1]),
            expected_time_at_acceptable=float(expected_time[0]),
            expected_time_at_limit=float(expected_time[1]),
            max_time=significant(next_readout(longest, every)) if longest and every else longest,
        )

    def why_decided(self, decision: Decision, x: float, k: int, time_unit: str) -> str:
        """Return a clause that explains why the test ended at (x, k)."""
        at = amount(x, time_unit)
        if decision == "accept":
            return (
                f"{self.process.clock} reached the accept line, {at}, with {count_of(k, 'failure')}"
            )
        fell, until = f"the {ordinal(k)} failure fell at {at}", self.reject_until(k)
        if until is None or self.on_failure(k, 2 * until + 1) == "reject":
            return f"{fell}, and the plan allows no more than {k - 1}"
        return f"{fell}, inside the reject line, {amount(until, time_unit)}"

    def what_would_decide(self, x: float, k: int, time_unit: str) -> str:
        """Return a clause that says what would end the test from the undecided state (x, k)."""
        end = self.on_time(k)
        if end is None:
            return "time alone decides nothing"
        end_time, decision = end
        at, remaining = amount(end_time, time_unit), amount(end_time - self.whole(x), time_unit)
        if decision == "reject":
            return f"that is too many, but this rule rejects only at {at}, {remaining} from now"
        outlook = f"with no further failure the lot is accepted at {at}, {remaining} from now"
        if self.on_failure(k + 1, self.whole(x) + self.process.step) == "reject":
            return f"{outlook}, and a failure now would reject it"
        return outlook

    def printed_rows(self, up_to: int | None = None) -> list[PrintedRow]:
        """Return the boundary as text for a report. `up_to` limits only a table with no end."""
        rows = self.rows()
        closing = PrintedRow(f"{len(rows):,}", reject="whenever it falls")
        return [*printed((row.accept_at, row.reject_until) for row in rows), closing]
