"""Histograms of the units' ages and test times, from which the remaining time is forecast.

Their size depends on the groups and on the spread of ages, and not on the number of units. Each bin
holds sums of whole numbers, so an update by differences equals a rebuild.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import TICKS_PER_UNIT, to_ticks
from stopline.campaign.tally.units import Unit
from stopline.stats.units_on_test import Cohort

Histogram = dict[str, list[int]]
"""For each bin, the number of its values, their sum, and the sum of their squares, in grains."""

_TICKS_PER_GRAIN = 10**21
"""Coarser than a tick, to keep the stored state short."""
_GRAINS_PER_UNIT = TICKS_PER_UNIT // _TICKS_PER_GRAIN
_AGE_BINS_PER_DOUBLING = 3
"""Ages in one bin differ by at most 26 %, and their mean stands for them to about 1 %."""
_TEST_TIME_BINS = 32
"""Up to `min_time_per_unit`. The least test time is then known to 3 % of that, or exactly."""
_OFF_TEST, _NEW = "off", "new"


class Fleet(NamedTuple):
    """The units that have reported, where their group, age or test time affects the forecast."""

    ages: Histogram = {}  # noqa: RUF012 (a histogram is never changed in place)
    """Keyed by bin and group, as in "31/hot". Units that are off test have a bin of their own."""
    test_times: Histogram = {}  # noqa: RUF012
    """Of the running units that were short of `min_time_per_unit` at their last event."""

    @classmethod
    def from_stored(cls, stored: list[Any]) -> "Fleet":
        """Decode the stored form. Release 1.1 stored two numbers, which a rebuild replaces."""
        return cls(*stored) if isinstance(stored[0], dict) else cls()

    def plus(self, definition: Definition, unit: Unit, sign: int) -> "Fleet":
        """Return the fleet with a unit added (`sign` is 1) or taken out (−1)."""
        ages, test_times = self
        is_running = unit.state.status == "running"
        if definition.groups or definition.wear_out:
            wear = unit.state.wear if definition.wear_out and is_running else None
            age = wear.age_ticks // _TICKS_PER_GRAIN if wear else 0
            bin_ = _age_bin(age) if is_running else _OFF_TEST
            ages = _added(ages, f"{bin_}/{unit.group or ''}", age, sign)
        if definition.min_time_per_unit and is_running:
            line, least = unit.test_time(definition), to_ticks(definition.min_time_per_unit)
            if (run := line.at(unit.last[0])) < least:
                offset = line.offset // _TICKS_PER_GRAIN
                test_times = _added(test_times, str(run * _TEST_TIME_BINS // least), offset, sign)
        return Fleet(ages, test_times)

    @property
    def groups_seen(self) -> set[str]:
        """The groups in which some unit has reported."""
        return {key.partition("/")[2] for key in self.ages}

    def cohorts(self, definition: Definition) -> Iterator[Cohort]:
        """Yield the running units by group and age. None are kept without groups or wear-out."""
        for key, sums in self.ages.items():
            bin_, _, group = key.partition("/")
            if bin_ == _OFF_TEST:
                continue
            mean, spread = _mean_and_spread(sums)
            youngest, oldest = (0.0, 0.0) if bin_ == _NEW else _age_range(int(bin_))
            yield Cohort(
                sums[0],
                definition.factor(group or None),
                mean,
                min(max(youngest, mean - spread), mean),
                max(min(oldest, mean + spread), mean),
            )

    def off_test(self, definition: Definition) -> Iterator[Cohort]:
        """Yield the units that have failed or were stopped, by group."""
        for key, sums in self.ages.items():
            bin_, _, group = key.partition("/")
            if bin_ == _OFF_TEST:
                yield Cohort(sums[0], definition.factor(group or None))

    def least_test_time(self, definition: Definition, instant: int) -> float:
        """Return a lower bound on the running units' test times, up to `min_time_per_unit`."""
        least = definition.min_time_per_unit or 0.0
        on_clock = definition.non_stop_pace * instant if definition.accrual == "clock" else 0
        bounds = [least]
        for bin_, sums in self.test_times.items():
            mean, spread = _mean_and_spread(sums, on_clock // _TICKS_PER_GRAIN)
            bounds.append(max(int(bin_) * least / _TEST_TIME_BINS, mean - spread))
        return min(bounds)


def _age_bin(grains: int) -> str:
    """Return the bin of an age. Whole numbers make it the same on every machine."""
    return str((grains**_AGE_BINS_PER_DOUBLING).bit_length() - 1) if grains > 0 else _NEW


def _age_range(bin_: int) -> tuple[float, float]:
    low, high = (2 ** (edge / _AGE_BINS_PER_DOUBLING) for edge in (bin_, bin_ + 1))
    return low / _GRAINS_PER_UNIT, high / _GRAINS_PER_UNIT


def _added(histogram: Histogram, key: str, value: int, sign: int) -> Histogram:
    """Return a copy of the histogram with one value added or taken out. Keys stay sorted."""
    count, total, squares = histogram.get(key, (0, 0, 0))
    changed = histogram | {key: [count + sign, total + sign * value, squares + sign * value**2]}
    return {name: sums for name, sums in sorted(changed.items()) if sums[0]}


def _mean_and_spread(sums: list[int], shift: int = 0) -> tuple[float, float]:
    """Return a bin's mean plus `shift`, and the most by which one of its values can differ from it.

    None of n values lies more than √(n − 1) standard deviations from the mean (Samuelson).
    """
    count, total, squares = sums
    spread = math.sqrt((count - 1) * max(count * squares - total**2, 0)) / count
    return (total + shift * count) / count / _GRAINS_PER_UNIT, spread / _GRAINS_PER_UNIT
