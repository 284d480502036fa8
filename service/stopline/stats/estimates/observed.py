"""What a test has shown so far, in the two forms that estimates start from."""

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
Life = tuple[Hashable, float, bool] | tuple[Hashable, float, bool, float]

# Sums of the same decimals in another order differ by about this share of their size.
SAME_TIME = 1e-11
# A window that covers this share of the whole says nothing of when its failure fell.
_WHOLE = 0.9
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Record:
    """A trajectory: total operating time, and the sorted operating times of its failures.

    It is `blurred` when most failures are known only to lie somewhere in it.
    """

    operating_time: float
    failure_times: Floats
    ended_on: Ending
    blurred: bool = False

    @classmethod
    def of(
        cls, operating_time: float, failure_times: ArrayLike, ended_on: Ending | None = None
    ) -> Self:
        """Unless told, the data end on a failure when no time was run after the last one."""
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
        """Scatter each failure over its window, so that a read-out's ties are no trend."""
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
        """The record with each group of tied failures spread evenly over the gap before it.

        Ties come from rigs that report a period's hours and then its failures. Left at the
        period's end, they would read as a rising rate.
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
    """Stretches of one unit's operating time, each ended by a failure or still running.

    A failure found at a read-out fell somewhere in the last `window` of its life's length.
    """

    unit: Integers
    length: Floats
    failed: NDArray[np.bool_]
    window: Floats | None = None

    @classmethod
    def of(cls, lives: Iterable[Life]) -> Self:
        """From (unit, length, failed) rows, each unit's rows in the order they were lived.

        The row of a found failure ends with its window.
        """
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
        """The failures of units that have no operating time at all."""
        return np.asarray(np.bincount(self.unit, self.length)[self.unit] == 0)

    def only(self, kept: NDArray[np.bool_]) -> "Lives":
        units = np.unique(self.unit[kept], return_inverse=True)[1]
        window = None if self.window is None else self.window[kept]
        return Lives(units, self.length[kept], self.failed[kept], window)

    def on_scale(self, rising: Callable[[Floats], Floats]) -> "Lives":
        """The same lives, with every age put through a rising function."""
        length = rising(self.length)
        window = None if self.window is None else length - rising(self.survived)
        return Lives(self.unit, length, self.failed, window)

    def constant_rate(self) -> float:
        """The likeliest constant rate; infinite if no life is known to have lasted at all.

        With s failures seen, windows wᵢ and the time T survived, it solves
        s + Σ λwᵢ/(e^(λwᵢ) − 1) = λT.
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
        """The failures on the total-time-on-test scale, every life starting from zero."""
        length = self._placed()
        return self._blurred_if_so(_total_time_on_test(length[self.failed], length))

    def by_unit_age(self) -> Record:
        """The same, but a repair does not make a unit young again."""
        length, order = self._placed(), np.argsort(self.unit, kind="stable")
        totals = np.bincount(self.unit, length).astype(float)
        ages = np.cumsum(length[order]) - (np.cumsum(totals) - totals)[self.unit[order]]
        record = _total_time_on_test(np.maximum(ages[self.failed[order]], 0), totals)
        return self._blurred_if_so(record)

    def _placed(self) -> Floats:
        """The lengths, with found failures scattered over their windows as a constant rate would.

        Scattered evenly, they would lie too late wherever a window takes many of the units.
        """
        if self.window is None or not 0 < (rate := self.constant_rate()) < math.inf:
            return self.length
        shares = _scatter(self.survived, self.length) * np.expm1(-rate * self.window)
        return self.survived - np.log1p(shares) / rate

    def _blurred_if_so(self, record: Record) -> Record:
        if self.window is None:
            return record
        return replace(record, blurred=_is_blurred(self.window[self.failed], self.length.max()))


def _scatter(opened: Floats, closed: Floats) -> Floats:
    """A share from 0 to 1 for each window. Those of like windows are spread almost evenly."""
    ranks = np.argsort(np.lexsort((closed, opened, opened == closed)))
    return np.asarray((0.5 + ranks * _GOLDEN_RATIO) % 1)


def _is_blurred(windows: Floats, whole: float) -> bool:
    return bool(np.count_nonzero(windows > _WHOLE * whole) > windows.size / 2)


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
    """Indices that thin a sorted sample for a plot, its two ends included."""
    return np.linspace(0, size - 1, min(size, at_most)).round().astype(np.intp)


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """The quotient, or None where it would be zero, infinite or undefined."""
    if not numerator or not denominator:
        return None
    quotient = float(numerator) / float(denominator)
    return quotient if 0 < quotient < math.inf else None


def check_time(value: float, field: str) -> None:
    if not 0 <= value < math.inf:
        raise InvalidInput(
            f"{field} is {value}; give a finite time of 0 or more",
            code="out_of_range",
            params={"field": field, "value": value, "minimum": 0},
            field=field,
            value=value,
        )


def check_probability(value: float, field: str) -> None:
    if not 0 < value < 1:
        raise InvalidInput(
            f"{field} is {value}; give a fraction between 0 and 1, such as 0.9 for 90 %",
            code="out_of_range",
            params={"field": field, "value": value, "above": 0, "below": 1},
            field=field,
            value=value,
        )
