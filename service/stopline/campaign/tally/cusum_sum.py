"""Computes a CUSUM's sum from the failures, in whole ticks, so that any order gives the same sum.

The sum is kept as `zero_at`: the operating time at which it will be back at 0 if nothing fails. A
failure that enters at x makes that max(zero_at, x) + 1/s, and the sum at x is s·(zero_at − x).

A found failure enters at the start of its window, but only once it has been found. So the sum that
is judged at each instant is that of the failures known by then, and no later event moves an alarm.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import TICKS_PER_UNIT, to_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.stats import Cusum

_when_known = attrgetter("instant", "ticks")


class Climb(NamedTuple):
    """The failures since the sum last left 0. Operating times are in ticks."""

    zero_at: int
    began_at: int
    """The operating time at which the sum left 0."""
    opened: int
    """The earliest instant at which one of its failures may have happened."""
    failures: int


class Reading(NamedTuple):
    """The sum just after the failures of one instant became known."""

    last: Failure
    """The last of those failures."""
    climb: Climb


class _Arrival(NamedTuple):
    """Failures at the operating time at which they enter the sum."""

    ticks: int
    opened: int
    failures: int


class SumScale:
    """Converts between the sum and ticks of operating time, for one rule."""

    def __init__(self, cusum: Cusum) -> None:
        self._per_failure = round(TICKS_PER_UNIT / Fraction(cusum.slope))
        self._threshold = round(self._per_failure * Fraction(cusum.threshold))
        self._usual_window = to_ticks(cusum.requirement.readout_every or 0.0)

    def sum_at(self, climb: Climb | None, ticks: int) -> float:
        """Return the sum at an operating time that is not before the climb's last failure."""
        return max(0, climb.zero_at - ticks) / self._per_failure if climb else 0.0

    def is_alarm(self, reading: Reading) -> bool:
        """Return whether the sum has reached the threshold."""
        return reading.climb.zero_at - reading.last.ticks >= self._threshold

    def readings(self, failures: Iterable[Failure], start_ticks: int) -> Iterator[Reading]:
        """Yield the sum after each instant's relevant failures. It is 0 at `start_ticks`."""
        arrivals: list[_Arrival] = []
        climbs: list[Climb] = []
        known = sorted((failure for failure in failures if failure.relevant), key=_when_known)
        for _, together in groupby(known, _when_known):
            for failure in together:
                arrival = self._arrival(failure, start_ticks)
                position = bisect_right(arrivals, arrival)
                arrivals.insert(position, arrival)
                # A long window can open before failures that are already in the sum.
                del climbs[position:]
            for arrival in arrivals[len(climbs) :]:
                climbs.append(self._after(climbs[-1] if climbs else None, arrival))
            yield Reading(failure, climbs[-1])

    def is_independent_of_earlier(
        self, failures: list[Failure], cut_ticks: int, judged_from: int, start_ticks: int
    ) -> bool:
        """Return whether `failures` alone give the sum from the operating time `judged_from` on.

        They are all that became known after the operating time `cut_ticks`, where there was no
        alarm. So the sum of the earlier ones was below the threshold. If even a sum at the
        threshold is back at 0 before one of `failures` enters, the earlier ones do not matter. A
        pending failure is counted, so that the answer holds for both rulings.
        """
        zero_at = cut_ticks + self._threshold
        may_count = (failure for failure in failures if failure.relevant or failure.pending)
        arrivals = sorted((self._arrival(f, start_ticks), f.relevant) for f in may_count)
        for arrival, is_relevant in arrivals:
            if arrival.ticks > judged_from:
                break
            if arrival.ticks >= zero_at and is_relevant:
                return True
            zero_at = max(zero_at, arrival.ticks) + arrival.failures * self._per_failure
        return False

    def enters_at(self, failure: Failure, start_ticks: int) -> int:
        """Return the operating time at which a failure enters the sum."""
        return self._arrival(failure, start_ticks).ticks

    def _arrival(self, failure: Failure, start_ticks: int) -> _Arrival:
        ticks, opened = failure.ticks, failure.instant
        if failure.found and failure.window_start > ORIGIN:
            ticks, opened = failure.window_start_ticks, failure.window_start - 1
        elif failure.found:
            # Its unit has never reported. At the test's start, years back, it would not count.
            ticks -= self._usual_window
        return _Arrival(max(ticks, start_ticks), opened, failure.count)

    def _after(self, climb: Climb | None, arrival: _Arrival) -> Climb:
        if climb is None or climb.zero_at <= arrival.ticks:
            climb = Climb(arrival.ticks, arrival.ticks, arrival.opened, 0)
        return Climb(
            climb.zero_at + arrival.failures * self._per_failure,
            climb.began_at,
            min(climb.opened, arrival.opened),
            climb.failures + arrival.failures,
        )


@lru_cache(maxsize=256)
def scale_of(cusum: Cusum) -> SumScale:
    """Return the rule's scale. It is cached, because every status needs it."""
    return SumScale(cusum)
