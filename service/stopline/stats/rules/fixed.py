"""The base class of the truncated rule, which stops only at L, and the censored, only at R."""

from abc import ABC

from stopline.stats.engine.rule import Rule
from stopline.stats.requirement import Requirement


class FixedRule(Rule, ABC):
    """A rule that accepts if and only if fewer than R failures occur before time L."""

    def __init__(self, requirement: Requirement, accept_time: float, reject_failures: int) -> None:
        super().__init__(requirement)
        self.accept_time = accept_time
        self.reject_failures = reject_failures

    def _p_accept(self, x: float, k: int) -> list[float]:
        """Return P(accept) at the acceptable rate, at the limit rate and over the posterior."""
        to_reject, span = self.reject_failures - k, max(self.accept_time - x, 0.0)
        return (
            self.process.survival(self.requirement, x, k, span, to_reject)
            if to_reject > 0
            else [0.0] * 3
        )
