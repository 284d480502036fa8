"""What the rules need to know of a law. x is its time, and its rate is 1/MTBF."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import ConstantRates, Posterior
from stopline.stats.requirement import Requirement

Rounding = Literal["conservative", "nearest"]


class FailureProcess(ABC):
    """`step` is the least time from one failure to the next: 0, or 1 where time is a count.
    `constant` and `posterior` are the engine's arrivals, and `clock` names x in a sentence."""

    step: int
    clock: str
    constant: type[ConstantRates]
    posterior: type[Posterior]

    @abstractmethod
    def check_time(self, field: str, value: float) -> float:
        """A user's time, as a boundary holds it."""

    @abstractmethod
    def evidence(self, requirement: Requirement) -> tuple[float, float]:
        """(u, v) such that the log likelihood ratio, acceptable over limit, is u·x − v·k."""

    @abstractmethod
    def p_fewer(self, failures: int, time: float, rates: Floats) -> Floats:
        """The chance of fewer than `failures` by `time`."""

    @abstractmethod
    def time_to_show(self, mtbf: float, consumer_risk: float, failures: int) -> float:
        """The least L in which a lot of this MTBF passes with `consumer_risk` at most, for R."""

    @abstractmethod
    def mtbf_to_pass(self, time: float, producer_risk: float, failures: int) -> float:
        """The MTBF of a lot that fails the plan of this L and R with `producer_risk`."""

    @abstractmethod
    def plan_for_both_risks(
        self, requirement: Requirement, rounding: Rounding = "conservative"
    ) -> tuple[float, int]:
        """L and R of the shortest fixed plan that tells the two MTBFs apart."""

    def fixed_plan(self, requirement: Requirement, rounding: Rounding) -> tuple[float, int]:
        """L and R: for the allowed failures if the requirement states them, else for both risks."""
        if requirement.allowed_failures is None:
            return self.plan_for_both_risks(requirement, rounding)
        failures = requirement.allowed_failures + 1
        time = self.time_to_show(requirement.limit_mtbf, requirement.consumer_risk, failures)
        return time, failures

    def ahead(
        self, requirement: Requirement, x: float, k: int, span: float, room: int
    ) -> tuple[Floats, Floats]:
        """The jumps and the sojourn over a further `span`: at the acceptable rate, at the limit
        rate and over the posterior."""
        jumps, sojourn = np.empty((3, room)), np.empty(3)
        rates = np.array([requirement.acceptable_rate, requirement.limit_rate])
        jumps[:2], sojourn[:2] = self.constant(rates).ahead(span, room)
        jumps[2], sojourn[2] = self.posterior(requirement.prior_time).ahead(x, k, span, room)
        return jumps, sojourn

    def survival(
        self, requirement: Requirement, x: float, k: int, span: float, room: int
    ) -> list[float]:
        """Those three chances of fewer than `room` failures."""
        return self.last_stretch(requirement, x, k, span, room)[0]

    def last_stretch(
        self, requirement: Requirement, x: float, k: int, span: float, room: int
    ) -> tuple[list[float], list[float]]:
        """Those three P(accept) and remaining times, where all who survive are accepted."""
        jumps, sojourn = self.ahead(requirement, x, k, span, room)
        return jumps.sum(axis=1).tolist(), sojourn.tolist()
