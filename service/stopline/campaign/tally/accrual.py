"""Operating time as a function of the instant: what one event adds, and the sum of many."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from stopline.campaign.record.instants import CALENDAR_END
from stopline.campaign.record.ticks import from_ticks, to_ticks


class Accrual(NamedTuple):
    """`ticks` spread evenly from `start` to `end`, then `slope` ticks a microsecond for ever.

    A report has no slope. On the clock a start is a slope alone, and a stop is its negative.
    """

    start: int
    end: int
    ticks: int
    slope: int

    def negated(self) -> "Accrual":
        return Accrual(self.start, self.end, -self.ticks, -self.slope)

    @property
    def first_instant(self) -> int:
        """The earliest instant at which it has added anything."""
        return self.start + 1 if self.start < self.end else self.end


class Line(NamedTuple):
    offset: int = 0
    slope: int = 0

    def at(self, instant: int) -> int:
        return self.offset + self.slope * instant

    def added_to(self, other: "Line") -> "Line":
        return Line(self.offset + other.offset, self.slope + other.slope)

    def plus(self, accruals: Iterable[Accrual]) -> "Line":
        """The line that the sum follows once every one of the accruals has ended."""
        offset, total_slope = self
        for _, end, ticks, slope in accruals:
            offset += ticks - slope * end
            total_slope += slope
        return Line(offset, total_slope)


def knots_of(accruals: Iterable[Accrual]) -> list[tuple[int, int, int]]:
    """Each instant at which accruals change the line, with the offset and slope that they add."""
    knots: list[tuple[int, int, int]] = []
    last = None
    for start, end, ticks, slope in accruals:
        # Rounded towards zero, so that an accrual and its negative cancel exactly.
        pace = abs(ticks) // (end - start) if end > start else 0
        if ticks < 0:
            pace = -pace
        behind = pace * start
        if pace and start == last:
            # A unit's reports follow one another, and so share their knots.
            _, offset, earlier = knots[-1]
            knots[-1] = start, offset - behind, earlier + pace
        elif pace:
            knots.append((start, -behind, pace))
        reached = behind + ticks - slope * end if slope else behind + ticks
        knots.append((last := end, reached, slope - pace))
    return knots


def added_by(accruals: Iterable[Accrual], instants: Iterable[int]) -> dict[int, int]:
    """The ticks at each instant. For a few instants and many accruals, it beats a `Curve`."""
    asked = sorted(set(instants))
    offsets, slopes = [0] * (len(asked) + 1), [0] * (len(asked) + 1)
    spanning = []
    for accrual in accruals:
        start, end, ticks, slope = accrual
        index = bisect_left(asked, end)
        if slope or (index and asked[index - 1] > start):
            spanning.append(accrual)
        else:
            offsets[index] += ticks
    for instant, offset, slope in knots_of(spanning):
        index = bisect_left(asked, instant)
        offsets[index] += offset
        slopes[index] += slope
    lines = zip(asked, accumulate(offsets), accumulate(slopes), strict=False)
    return {instant: offset + slope * instant for instant, offset, slope in lines}


class Curve:
    """A line plus accruals, held as one line for each stretch between their ends."""

    def __init__(self, base: Line, accruals: Iterable[Accrual]) -> None:
        knots = sorted(knots_of(accruals))
        offset, slope = base
        self._instants = [knot[0] for knot in knots]
        self._lines = [(offset, slope)]
        for _, more_offset, more_slope in knots:
            offset, slope = offset + more_offset, slope + more_slope
            self._lines.append((offset, slope))

    @classmethod
    def ending_on(cls, total: Line, last_accruals: list[Accrual]) -> "Curve":
        """Operating time, wherever every accrual left out has ended."""
        return cls(total.plus(accrual.negated() for accrual in last_accruals), last_accruals)

    def at(self, instant: int) -> int:
        offset, slope = self._lines[bisect_right(self._instants, instant)]
        return offset + slope * instant

    def line_at(self, instant: int) -> Line:
        return Line(*self._lines[bisect_right(self._instants, instant)])


def projected(total: Line, operating_time: float, latest: int) -> int | None:
    """When running clocks reach `operating_time`, if nothing happens after `latest`."""
    if total.slope <= 0:
        return None
    bound = (to_ticks(operating_time) - total.offset) // total.slope + 1
    if bound >= CALENDAR_END:
        return None
    instants = range(latest, bound)
    return latest + bisect_left(
        instants, True, key=lambda t: from_ticks(total.at(t)) >= operating_time
    )
