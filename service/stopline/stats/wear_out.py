"""Converts a unit's age to equivalent operating time, for wear-out with a known Weibull shape.

With shape b and scale η, a unit of age a has the cumulative hazard (a/η)^b. That equals λ·t·(a/t)^b
for λ = (t/η)^b / t. So on the time scale t·(a/t)^b failures occur at the constant rate λ, and every
rule applies unchanged. Time on this scale is called earned time.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class WearOut:
    """A Weibull shape b, and the target's time t (`at`), where earned time equals age."""

    shape: float
    at: float

    def earned(self, age: float) -> float:
        """Return the equivalent operating time of a unit of this age: t·(age/t)^b."""
        return self.at * _power(age / self.at, self.shape)

    def age_at(self, earned: float) -> float:
        """Return the age at which a unit has this earned time. It is the inverse of `earned`."""
        return self.at * _power(earned / self.at, 1 / self.shape)

    @property
    def hazard_at_mean_life(self) -> float:
        """The cumulative hazard at the mean life, Γ(1 + 1/b)^b."""
        return math.pow(math.gamma(1 + 1 / self.shape), self.shape)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return math.inf
