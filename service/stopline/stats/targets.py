"""Converts between an MTBF and the measures that contracts use: life, FIT, AFR, reliability."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal

from stopline.stats.wear_out import WearOut
from stopline.stats.wording import amount, number, percentage


class Measure(ABC):
    """A way to state reliability, with its conversion to and from an MTBF.

    Attributes:
        quantity: Its name, as in a column heading.
        unit: The unit of a value, or "" if a value is a fraction.
        time_name: What to call x: "operating time" or "trials".
    """

    quantity: str
    unit = ""
    higher_is_better = True
    time_name = "operating time"

    @abstractmethod
    def to_mtbf(self, value: float) -> float:
        """Return the MTBF that is equivalent to `value`."""

    @abstractmethod
    def of_mtbf(self, mtbf: float) -> float:
        """Return the value for an MTBF, which may be 0 or infinite if it is a confidence bound."""

    @abstractmethod
    def phrase(self, figure: str) -> str:
        """Make a noun phrase of a figure: "at least 5 h" gives "an MTBF of at least 5 h"."""

    def figure(self, value: float) -> str:
        """Format a value with its unit, or as a percentage."""
        return amount(value, self.unit) if self.unit else percentage(value)


class LifeMeasure(Measure):
    """A life, such as the MTBF or B10: the age at which the cumulative hazard reaches `hazard`."""

    def __init__(self, name: str, hazard: float, time_unit: str, wear_out: WearOut | None) -> None:
        self.quantity, self.unit = name, time_unit
        self._hazard, self._wear_out = hazard, wear_out

    @classmethod
    def mean(cls, time_unit: str, wear_out: WearOut | None = None) -> "LifeMeasure":
        """Return the measure for the MTBF or, with wear-out, for the mean life."""
        if wear_out is None:
            return cls("MTBF", 1.0, time_unit, None)
        return cls("mean life", wear_out.hazard_at_mean_life, time_unit, wear_out)

    @classmethod
    def b10(cls, time_unit: str, wear_out: WearOut | None = None) -> "LifeMeasure":
        """Return the measure for the age by which 10 % of units have failed."""
        return cls("B10 life", -math.log(0.9), time_unit, wear_out)

    def to_mtbf(self, value: float) -> float:
        return (self._wear_out.earned(value) if self._wear_out else value) / self._hazard

    def of_mtbf(self, mtbf: float) -> float:
        earned = mtbf * self._hazard
        return self._wear_out.age_at(earned) if self._wear_out else earned

    def phrase(self, figure: str) -> str:
        return f"{'an' if self.quantity == 'MTBF' else 'a'} {self.quantity} of {figure}"


class FailureRateMeasure(Measure):
    """Failures per unit of time."""

    quantity = "failure rate"
    higher_is_better = False
    _span = 1.0

    def __init__(self, time_unit: str) -> None:
        self.unit = f"per {time_unit}"

    def to_mtbf(self, value: float) -> float:
        return self._span / value

    def of_mtbf(self, mtbf: float) -> float:
        return _quotient(self._span, mtbf)

    def phrase(self, figure: str) -> str:
        return f"a failure rate of {figure}"


class FitMeasure(FailureRateMeasure):
    """Failures in 10⁹ h. `hour` is an hour in the campaign's time unit."""

    quantity = unit = "FIT"

    def __init__(self, hour: float) -> None:
        self._span = 1e9 * hour

    def phrase(self, figure: str) -> str:
        return figure


@dataclass(frozen=True)
class AfrMeasure(Measure):
    """The annualised failure rate: the fraction of units that fail in `year` of operating time."""

    year: float

    quantity = "AFR"
    higher_is_better = False

    def to_mtbf(self, value: float) -> float:
        return self.year / -math.log1p(-value)

    def of_mtbf(self, mtbf: float) -> float:
        return -math.expm1(-_quotient(self.year, mtbf))

    def phrase(self, figure: str) -> str:
        return f"an AFR of {figure}"


class ReliabilityAtTimeMeasure(Measure):
    """The fraction of units that survive to the time `at`, with or without wear-out."""

    def __init__(self, at: float, time_unit: str) -> None:
        self._at, self._when = at, f"at {number(at)} {time_unit}"
        self.quantity = f"reliability {self._when}"

    def to_mtbf(self, value: float) -> float:
        return self._at / -math.log(value)

    def of_mtbf(self, mtbf: float) -> float:
        return math.exp(-_quotient(self._at, mtbf))

    def phrase(self, figure: str) -> str:
        return f"a reliability of {figure} {self._when}"


class TrialReliabilityMeasure(Measure):
    """The probability that a trial passes. The "MTBF" is then the mean trials per failure."""

    quantity = "reliability"
    time_name = "trials"

    def to_mtbf(self, value: float) -> float:
        return 1 / complement(value)

    def of_mtbf(self, mtbf: float) -> float:
        return 1 - 1 / max(mtbf, 1)

    def phrase(self, figure: str) -> str:
        return f"a reliability of {figure}"


def complement(share: float) -> float:
    """Return 1 − share in decimal arithmetic: 0.9 gives 0.1, not 0.09999999999999998."""
    return float(1 - Decimal(repr(share)))


def _quotient(time: float, mtbf: float) -> float:
    return time / mtbf if mtbf else math.inf
