"""The interface through which rules use a failure process."""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np

from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import ConstantRates, Posterior
from stopline.stats.requirement import Requirement

Rounding = Literal["conservative", "nearest"]


class FixedPlan(NamedTuple):
    """Accept at the time L, or reject at the R-th failure."""

    accept_time: float
    reject_failures: int


class FailureProcess(ABC):
    """The probability formulas of one kind of test. x is its time, and a rate is 1/MTBF.

    Attributes:
        step: The least x between two failures: 0 in operating time, and 1 on trials.
        clock: What to call x in a sentence.
        constant: The class that gives arrival probabilities at known rates.
        posterior: The class that gives them averaged over the rate's posterior distribution.
    """

    step: int
    clock: str
    constant: type[ConstantRates]
    posterior: type[Posterior]

    @abstractmethod
    def check_time(self, field: str, value: float) -> float:
        """Check a time given by the user, and return it as a boundary stores it."""

    @abstractmethod
    def log_ratio_coefficients(self, requirement: Requirement) -> tuple[float, float]:
        """Return (u, v), where u·x − v·k is the log likelihood ratio of acceptable to limit."""

    @abstractmethod
    def p_fewer(self, failures: int, time: float, rates: Floats) -> Floats:
        """Return the probability of fewer than `failures` by `time`, at each rate."""

    @abstractmethod
    def time_to_show(self, mtbf: float, consumer_risk: float, failures: int) -> float:
        """Return the least L at which this MTBF passes with probability `consumer_risk` or less.

        `failures` is R, the count that rejects.
        """

    @abstractmethod
    def mtbf_to_pass(self, time: float, producer_risk: float, failures: int) -> float:
        """Return the MTBF that the plan (L, R) rejects with probability `producer_risk`."""

    @abstractmethod
    def plan_for_both_risks(
        self, requirement: Requirement, rounding: Rounding = "conservative"
    ) -> FixedPlan:
        """Return L and R of the shortest fixed plan that keeps both risks."""

    def fixed_plan(self, requirement: Requirement, rounding: Rounding) -> FixedPlan:
        """Return L and R: for the requirement's allowed failures if given, else for both risks."""
        if requirement.allowed_failures is None:
            return self.plan_for_both_risks(requirement, rounding)
        failures = requirement.allowed_failures + 1
        time = self.time_to_show(requirement.limit_mtbf, requirement.consumer_risk, failures)
        return FixedPlan(time, failures)

    def ahead(
        self, requirement: Requirement, x: float, k: int, span: float, to_reject: int
    ) -> tuple[Floats, Floats]:
        """Return the jumps and the sojourn (see `arrivals`) for a further `span` from (x, k).

        Each has three rows: at the acceptable rate, at the limit rate, and over the posterior.
        """
        jumps, sojourn = np.empty((3, to_reject)), np.empty(3)
        rates = np.array([requirement.acceptable_rate, requirement.limit_rate])
        jumps[:2], sojourn[:2] = self.constant(rates).ahead(span, to_reject)
        jumps[2], sojourn[2] = self.posterior(requirement.prior_time).ahead(x, k, span, to_reject)
        return jumps, sojourn

    def survival(
        self, requirement: Requirement, x: float, k: int, span: float, to_reject: int
    ) -> list[float]:
        """Return the probability of fewer than `to_reject` failures in a further `span`.

        The three values are in the order of `ahead`.
        """
        return self.last_stretch(requirement, x, k, span, to_reject)[0]

    def last_stretch(
        self, requirement: Requirement, x: float, k: int, span: float, to_reject: int
    ) -> tuple[list[float], list[float]]:
        """Return P(accept) and the expected remaining time, if surviving `span` accepts.

        Each has three values, in the order of `ahead`.
        """
        jumps, sojourn = self.ahead(requirement, x, k, span, to_reject)
        return jumps.sum(axis=1).tolist(), sojourn.tolist()
