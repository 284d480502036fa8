"""The measures in which contracts state a target, each to and from the engine's MTBF."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal

from stopline.stats.wear_out import WearOut
from stopline.stats.wording import amount, number, percentage


class Measure(ABC):
    """`quantity` heads a column, and `unit` is that of a value: "" where a value is a share."""

    quantity: str
    unit = ""
    higher_is_better = True
    time_name = "operating time"

    @abstractmethod
    def to_mtbf(self, value: float) -> float: ...

    @abstractmethod
    def of_mtbf(self, mtbf: float) -> float:
        """Defined from 0 to infinity, since a confidence bound may be either."""

    @abstractmethod
    def phrase(self, figure: str) -> str:
        """A figure such as "at least 5 h" as a noun: "an MTBF of at least 5 h"."""

    def figure(self, value: float) -> str:
        return amount(value, self.unit) if self.unit else percentage(value)


class LifeMeasure(Measure):
    """The age at which a unit's cumulative hazard reaches a given value."""

    def __init__(self, name: str, hazard: float, time_unit: str, wear_out: WearOut | None) -> None:
        self.quantity, self.unit = name, time_unit
        self._hazard, self._wear_out = hazard, wear_out

    @classmethod
    def mean(cls, time_unit: str, wear_out: WearOut | None = None) -> "LifeMeasure":
        if wear_out is None:
            return cls("MTBF", 1.0, time_unit, None)
        return cls("mean life", wear_out.hazard_at_mean_life, time_unit, wear_out)

    @classmethod
    def b10(cls, time_unit: str, wear_out: WearOut | None = None) -> "LifeMeasure":
        return cls("B10 life", -math.log(0.9), time_unit, wear_out)

    def to_mtbf(self, value: float) -> float:
        return (self._wear_out.earned(value) if self._wear_out else value) / self._hazard

    def of_mtbf(self, mtbf: float) -> float:
        earned = mtbf * self._hazard
        return self._wear_out.age_at(earned) if self._wear_out else earned

    def phrase(self, figure: str) -> str:
        return f"{'an' if self.quantity == 'MTBF' else 'a'} {self.quantity} of {figure}"


class FailureRateMeasure(Measure):
    """Failures in one time unit."""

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
    """The share of units that fail in a `year` of operating time."""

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
    """The share of units that outlive the time `at`, with or without wear-out."""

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
    """The chance that a trial passes. The engine's MTBF is then the trials for each failure."""

    quantity = "reliability"
    time_name = "trials"

    def to_mtbf(self, value: float) -> float:
        return 1 / complement(value)

    def of_mtbf(self, mtbf: float) -> float:
        return 1 - 1 / max(mtbf, 1)

    def phrase(self, figure: str) -> str:
        return f"a reliability of {figure}"


def complement(share: float) -> float:
    """1 − share, of the decimal that was written: 0.9 gives 0.1, not 0.09999999999999998."""
    return float(1 - Decimal(repr(share)))


def _quotient(time: float, mtbf: float) -> float:
    return time / mtbf if mtbf else math.inf
