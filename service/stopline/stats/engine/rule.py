"""The interface that every rule offers, and its results."""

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
    """With `failures` counted, accept when operating time reaches `accept_at`; reject if the last
    of them fell at or before `reject_until`.

    Only the closing row of a user's table, the count that always rejects, has no `accept_at`.
    """

    failures: int
    accept_at: float | None
    reject_until: float | None = None


@dataclass(frozen=True, slots=True)
class Outlook:
    """What lies ahead of a live state at one true rate."""

    p_accept: float
    expected_remaining: float


@dataclass(frozen=True, slots=True)
class Forecast:
    """What lies ahead of a live state. The first two fields are averaged over the posterior."""

    p_accept: float
    expected_remaining: float
    max_remaining: float | None
    at_acceptable: Outlook
    at_limit: Outlook

    @classmethod
    def of(
        cls, p_accept: list[float], remaining: list[float], max_remaining: float | None
    ) -> "Forecast":
        """From values at the acceptable rate, at the limit rate and over the posterior.

        Rounding may carry a sum an ulp past its bound, which a reader would take for an error.
        """
        if max_remaining is not None:
            remaining = [min(time, max_remaining) for time in remaining]
        return cls(
            p_accept=min(p_accept[2], 1.0),
            expected_remaining=remaining[2],
            max_remaining=max_remaining,
            at_acceptable=Outlook(min(p_accept[0], 1.0), remaining[0]),
            at_limit=Outlook(min(p_accept[1], 1.0), remaining[1]),
        )

    @classmethod
    def settled(cls, *, accepted: bool) -> "Forecast":
        """For a state that is on or beyond a line."""
        return cls.of([float(accepted)] * 3, [0.0] * 3, 0.0)


@dataclass(frozen=True, slots=True)
class Performance:
    """A rule's true risks and its cost in operating time, from the start of a test."""

    producer_risk: float
    consumer_risk: float
    expected_time_at_acceptable: float
    expected_time_at_limit: float
    max_time: float | None


class Rule(ABC):
    """A pure function from a trajectory to a decision. x is operating time and k the failures."""

    def __init__(self, requirement: Requirement) -> None:
        self.requirement = requirement
        self.law = PROCESSES[requirement.kind]

    @abstractmethod
    def on_time(self, k: int) -> tuple[float, Decision] | None:
        """The x at which time alone ends the test with k failures counted, and the verdict.

        It applies before a failure at the same x, except on trials, where x includes that failure.
        """

    @abstractmethod
    def on_failure(self, k: int, x: float) -> Decision:
        """The verdict when the k-th failure falls at x."""

    @abstractmethod
    def forecast(self, x: float, k: int) -> Forecast:
        """The exact forecast from a state in which the rule still says `continue`."""

    @abstractmethod
    def curves(self, rates: Floats) -> tuple[Floats, Floats]:
        """P(accept) and the expected operating time from the start, at each true rate."""

    @property
    @abstractmethod
    def max_time(self) -> float | None:
        """The most operating time that a test can take; None where there is no bound."""

    def reject_until(self, k: int) -> float | None:
        """The x up to which a boundary rejects at the k-th failure, if there is one."""
        return None

    def rows(self, up_to: int | None = None) -> list[BoundaryRow]:
        """The boundary for each k that can be alive; empty for a rule that is no boundary."""
        return []

    @property
    def rates(self) -> Floats:
        """The acceptable and the limit rate."""
        return np.array([self.requirement.acceptable_rate, self.requirement.limit_rate])

    def whole(self, x: float) -> float:
        """x, without the part of a trial that spreading a report over the calendar can give."""
        return x // 1 if self.law.step else x

    def curves_at_readouts(self, rates: Floats, every: float) -> tuple[Floats, Floats]:
        """`curves`, where failures are found only at read-outs this far apart."""
        rows = self.rows()
        accept_at, reject_until = [r.accept_at or 0 for r in rows], [r.reject_until for r in rows]
        return curves_at_readouts(accept_at, reject_until, self.law.constant(rates), every)

    def true_curves(self, rates: Floats) -> tuple[Floats, Floats]:
        """The curves for failures seen as the requirement says: at once, or at read-outs."""
        every = self.requirement.readout_every
        return self.curves(rates) if every is None else self.curves_at_readouts(rates, every)

    @cached_property
    def performance(self) -> Performance:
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
        """A clause that says why the test ended at this state."""
        at = amount(x, time_unit)
        if decision == "accept":
            return f"{self.law.clock} reached the accept line, {at}, with {count_of(k, 'failure')}"
        fell, until = f"the {ordinal(k)} failure fell at {at}", self.reject_until(k)
        if until is None or self.on_failure(k, 2 * until + 1) == "reject":
            return f"{fell}, and the plan allows no more than {k - 1}"
        return f"{fell}, inside the reject line, {amount(until, time_unit)}"

    def what_would_decide(self, x: float, k: int, time_unit: str) -> str:
        """A clause that says what would end the test from this live state."""
        end = self.on_time(k)
        if end is None:
            return "time alone decides nothing"
        at, to_go = amount(end[0], time_unit), amount(end[0] - self.whole(x), time_unit)
        if end[1] == "reject":
            return f"that is too many, but this rule rejects only at {at}, {to_go} from now"
        outlook = f"with no further failure the lot is accepted at {at}, {to_go} from now"
        if self.on_failure(k + 1, self.whole(x) + self.law.step) == "reject":
            return f"{outlook}, and a failure now would reject it"
        return outlook

    def printed_rows(self, up_to: int | None = None) -> list[PrintedRow]:
        """The table that a contract prints. Only an endless one is cut after `up_to` failures."""
        rows = self.rows()
        closing = PrintedRow(f"{len(rows):,}", reject="whenever it falls")
        return [*printed((row.accept_at, row.reject_until) for row in rows), closing]
