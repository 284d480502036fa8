"""The two forms of test data that estimates take: `Record` and `Lives`."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats, Integers

Ending = Literal["time", "failure"]
# (unit, length, failed), and for a failure found at a read-out also the length of its window.
LifeRow = tuple[Hashable, float, bool] | tuple[Hashable, float, bool, float]

# Sums of the same decimals in another order differ by about this share of their size.
SAME_TIME = 1e-11
# A window that covers more than this fraction of the test does not locate its failure.
_UNINFORMATIVE_WINDOW = 0.9
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Record:
    """A test's total operating time, and the sorted operating times of its failures.

    `blurred` is true if most failures have a read-out window that covers nearly the whole test, so
    that their times say nothing about a trend.
    """

    operating_time: float
    failure_times: Floats
    ended_on: Ending
    blurred: bool = False

    @classmethod
    def of(
        cls, operating_time: float, failure_times: ArrayLike, ended_on: Ending | None = None
    ) -> Self:
        """Check and sort the data. By default they end on a failure if no time follows the last."""
        check_time(operating_time, "operating_time")
        times = np.sort(np.asarray(failure_times, dtype=float))
        if times.size and not (times[0] >= 0 and times[-1] <= operating_time * (1 + SAME_TIME)):
            raise InvalidInput(
                f"failure_times run from {times[0]} to {times[-1]}; "
                f"each must lie between 0 and the operating time, {operating_time}",
                code="failure_outside_operating_time",
                params={
                    "first": float(times[0]),
                    "last": float(times[-1]),
                    "operating_time": operating_time,
                },
                field="failure_times",
            )
        if not times.size:
            ended_on = "time"
        elif ended_on is None:
            ended_on = "failure" if times[-1] >= operating_time * (1 - SAME_TIME) else "time"
        return cls(float(operating_time), np.minimum(times, operating_time), ended_on)

    @classmethod
    def of_windows(cls, operating_time: float, opened: Floats, closed: Floats) -> Self:
        """Build a record of failures known only to lie between `opened` and `closed`.

        Each is placed inside its window, so that ties at a read-out do not look like a trend.
        """
        times = closed - (closed - opened) * _scatter(opened, closed)
        record = cls.of(operating_time, np.minimum(times, operating_time))
        return replace(record, blurred=_is_blurred(closed - opened, operating_time))

    @property
    def failures(self) -> int:
        return self.failure_times.size

    @property
    def distinct_times(self) -> int:
        return _first_of_each_tie(self).size

    def untied(self) -> "Record":
        """Return the record with each group of tied failures spread evenly over the gap before it.

        Ties come from rigs that report a period's hours and then its failures. If left at the
        period's end, they would look like a rising rate.
        """
        first = _first_of_each_tie(self)
        if first.size == self.failures:
            return self
        counts = np.append(first, self.failures)
        knots = np.append(0.0, self.failure_times[first])
        times = np.interp(np.arange(1, self.failures + 1), counts, knots)
        return replace(self, failure_times=times)


@dataclass(frozen=True, eq=False)
class Lives:
    """Lifetimes: periods of one unit's operating time, each ended by a failure or censored.

    Attributes:
        unit: The unit's number, from 0.
        length: The operating time from new, or from the last repair.
        window: For a failure found at a read-out, how long before the end of `length` it may have
            occurred. None if all failures are exactly timed.
    """

    unit: Integers
    length: Floats
    failed: NDArray[np.bool_]
    window: Floats | None = None

    @classmethod
    def of(cls, lives: Iterable[LifeRow]) -> Self:
        """Build from (unit, length, failed[, window]) rows, in time order within each unit."""
        numbers: dict[Hashable, int] = {}
        rows = []
        for unit, length, failed, *window in lives:
            check_time(length, "lives")
            if failed or length > 0:
                rows.append((numbers.setdefault(unit, len(numbers)), length, failed, sum(window)))
        units, lengths, failures, windows = np.array(rows, float).reshape(-1, 4).T
        found = np.minimum(windows, lengths) if windows.any() else None
        return cls(units.astype(np.intp), lengths, failures.astype(bool), found)

    @property
    def units(self) -> int:
        return int(self.unit.max(initial=-1)) + 1

    @property
    def repaired(self) -> bool:
        """Whether any unit ran on after a failure."""
        return self.length.size > self.units

    @property
    def survived(self) -> Floats:
        """How long each life is known to have lasted."""
        return self.length if self.window is None else self.length - self.window

    @property
    def ageless(self) -> NDArray[np.bool_]:
        """A mask of the failures whose unit has no operating time at all."""
        return np.asarray(np.bincount(self.unit, self.length)[self.unit] == 0)

    def only(self, kept: NDArray[np.bool_]) -> "Lives":
        """Return the lives that the mask selects, with their units renumbered."""
        units = np.unique(self.unit[kept], return_inverse=True)[1]
        window = None if self.window is None else self.window[kept]
        return Lives(units, self.length[kept], self.failed[kept], window)

    def on_scale(self, rising: Callable[[Floats], Floats]) -> "Lives":
        """Return the lives with an increasing function applied to every age."""
        length = rising(self.length)
        window = None if self.window is None else length - rising(self.survived)
        return Lives(self.unit, length, self.failed, window)

    def constant_rate(self) -> float:
        """Return the maximum-likelihood constant rate; infinite if no time was survived.

        With s exactly timed failures, windows wᵢ and the time T survived, it solves s + Σ
        λwᵢ/(e^(λwᵢ) − 1) = λT.
        """
        survived, failures = float(self.survived.sum()), int(self.failed.sum())
        if not survived:
            return math.inf
        if self.window is None or not failures:
            return failures / survived
        windows = self.window[self.failed] / survived

        def score(expected: float) -> float:
            return float((1 / special.exprel(expected * windows)).sum()) - expected

        return float(scipy.optimize.brentq(score, 0, failures, xtol=1e-30)) / survived

    def by_time_since_new(self) -> Record:
        """Return the failures on the total-time-on-test scale, with age reset by a repair."""
        length = self._imputed_lengths()
        return self._mark_blurred(_total_time_on_test(length[self.failed], length))

    def by_unit_age(self) -> Record:
        """Return the failures on the total-time-on-test scale, with age not reset by a repair."""
        length, order = self._imputed_lengths(), np.argsort(self.unit, kind="stable")
        totals = np.bincount(self.unit, length).astype(float)
        ages = np.cumsum(length[order]) - (np.cumsum(totals) - totals)[self.unit[order]]
        record = _total_time_on_test(np.maximum(ages[self.failed[order]], 0), totals)
        return self._mark_blurred(record)

    def _imputed_lengths(self) -> Floats:
        """Return the lengths, with each found failure placed in its window as at a constant rate.

        Placed uniformly, they would be too late in a window in which many of the units fail.
        """
        if self.window is None or not 0 < (rate := self.constant_rate()) < math.inf:
            return self.length
        shares = _scatter(self.survived, self.length) * np.expm1(-rate * self.window)
        return self.survived - np.log1p(shares) / rate

    def _mark_blurred(self, record: Record) -> Record:
        if self.window is None:
            return record
        return replace(record, blurred=_is_blurred(self.window[self.failed], self.length.max()))


def _scatter(opened: Floats, closed: Floats) -> Floats:
    """Return a position from 0 to 1 for each window, spread almost evenly among equal windows.

    The golden-ratio sequence does this without random numbers, so results are repeatable.
    """
    ranks = np.argsort(np.lexsort((closed, opened, opened == closed)))
    return np.asarray((0.5 + ranks * _GOLDEN_RATIO) % 1)


def _is_blurred(windows: Floats, whole: float) -> bool:
    return bool(np.count_nonzero(windows > _UNINFORMATIVE_WINDOW * whole) > windows.size / 2)


def _total_time_on_test(failure_ages: Floats, final_ages: Floats) -> Record:
    """Map each failure's age t to Σ min(t, final age): a Poisson process if age does not matter."""
    final_ages = np.sort(final_ages)
    run_by_shortest = np.append(0.0, np.cumsum(final_ages))
    ended = np.searchsorted(final_ages, failure_ages)
    times = run_by_shortest[ended] + (final_ages.size - ended) * failure_ages
    total = float(run_by_shortest[-1])
    return Record.of(total, np.minimum(times, total))


def _first_of_each_tie(record: Record) -> Integers:
    steps = np.diff(record.failure_times, prepend=-np.inf)
    return np.flatnonzero(steps > SAME_TIME * record.operating_time)


def evenly_chosen(size: int, at_most: int) -> Integers:
    """Return up to `at_most` evenly spaced indices below `size`, including both ends."""
    return np.linspace(0, size - 1, min(size, at_most)).round().astype(np.intp)


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """Return the quotient, or None if it would be zero, infinite or undefined."""
    if not numerator or not denominator:
        return None
    quotient = float(numerator) / float(denominator)
    return quotient if 0 < quotient < math.inf else None


def check_time(value: float, field: str) -> None:
    """Refuse a time that is negative or not finite."""
    if not 0 <= value < math.inf:
        raise InvalidInput(
            f"{field} is {value}; give a finite time of 0 or more",
            code="out_of_range",
            params={"field": field, "value": value, "minimum": 0},
            field=field,
            value=value,
        )


def check_probability(value: float, field: str) -> None:
    """Refuse a probability that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        raise InvalidInput(
            f"{field} is {value}; give a fraction between 0 and 1, such as 0.9 for 90 %",
            code="out_of_range",
            params={"field": field, "value": value, "above": 0, "below": 1},
            field=field,
            value=value,
        )
