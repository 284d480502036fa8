"""What a test has shown so far, in the two forms that estimates start from."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats, Integers

Ending = Literal["time", "failure"]

# Sums of the same decimals in another order differ by about this share of their size.
SAME_TIME = 1e-11


@dataclass(frozen=True, eq=False)
class Record:
    """A trajectory: total operating time, and the sorted operating times of its failures."""

    operating_time: float
    failure_times: Floats
    ended_on: Ending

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
                field="failure_times",
            )
        if not times.size:
            ended_on = "time"
        elif ended_on is None:
            ended_on = "failure" if times[-1] >= operating_time * (1 - SAME_TIME) else "time"
        return cls(float(operating_time), np.minimum(times, operating_time), ended_on)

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
        return Record(self.operating_time, times, self.ended_on)


@dataclass(frozen=True, eq=False)
class Lives:
    """Stretches of one unit's operating time, each ended by a failure or still running."""

    unit: Integers
    length: Floats
    failed: NDArray[np.bool_]

    @classmethod
    def of(cls, lives: Iterable[tuple[Hashable, float, bool]]) -> Self:
        """From (unit, length, failed) rows, each unit's rows in the order they were lived."""
        numbers: dict[Hashable, int] = {}
        units, lengths, failures = [], [], []
        for unit, length, failed in lives:
            check_time(length, "lives")
            if failed or length > 0:
                units.append(numbers.setdefault(unit, len(numbers)))
                lengths.append(length)
                failures.append(failed)
        return cls(np.array(units, np.intp), np.array(lengths, float), np.array(failures, bool))

    @property
    def units(self) -> int:
        return int(self.unit.max(initial=-1)) + 1

    @property
    def repaired(self) -> bool:
        """Whether any unit ran on after a failure."""
        return self.length.size > self.units

    def by_time_since_new(self) -> Record:
        """The failures on the total-time-on-test scale, every life starting from zero."""
        return _total_time_on_test(self.length[self.failed], self.length)

    def by_unit_age(self) -> Record:
        """The same, but a repair does not make a unit young again."""
        order = np.argsort(self.unit, kind="stable")
        totals = np.bincount(self.unit, self.length).astype(float)
        ages = np.cumsum(self.length[order]) - (np.cumsum(totals) - totals)[self.unit[order]]
        return _total_time_on_test(np.maximum(ages[self.failed[order]], 0), totals)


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
            f"{field} is {value}; give a finite time of 0 or more", field=field, value=value
        )


def check_probability(value: float, field: str) -> None:
    if not 0 < value < 1:
        raise InvalidInput(
            f"{field} is {value}; give a fraction between 0 and 1, such as 0.9 for 90 %",
            field=field,
            value=value,
        )
