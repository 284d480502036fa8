"""How long the units really ran, when some were found failed at a read-out.

Such a unit stopped somewhere in its window. Whether that leaves the operating time uncertain
depends on the campaign's `reported_time`; see docs/estimates.md.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.tally.timeline import Failure

# Sums of the same times in another order differ by less than this share of their size.
_ROUNDING = 1e-9


class TimeRun(NamedTuple):
    """The least and the most operating time that the units can have run."""

    least: float
    most: float

    @classmethod
    def if_elapsed(cls, counted: float, forfeited: float, windows: float) -> "TimeRun":
        """Return the range if the reports include time in which failed units did not run.

        Args:
            counted: The operating time that the verdict counts.
            forfeited: The part of the failed units' windows that `counted` leaves out.
            windows: The sum of those windows, from `unit_windows`.
        """
        most = counted + forfeited
        return cls(most - windows if most - windows > _ROUNDING * most else 0.0, most)

    @classmethod
    def of(
        cls, definition: Definition, counted: float, forfeited: float, windows: float
    ) -> "TimeRun":
        """Return the range that the bounds use. The arguments are those of `if_elapsed`.

        If `reported_time` is not stated, this follows the verdict, which trusts the hours of units
        that are replaced. It does not trust them if they are all the evidence that there is.
        """
        elapsed = cls.if_elapsed(counted, forfeited, windows)
        is_trusted = definition.reported_time is None and definition.replacement and elapsed.least
        return cls(counted, elapsed.most) if is_trusted else elapsed


def unit_windows(definition: Definition, failures: list[Failure]) -> Iterator[int]:
    """Yield, for each failure event, the ticks in which its units may or may not have run.

    That is 0 for a failure that was seen, and for running time, which stops at the failure.
    """
    in_totals = sorted((f.own_ticks, f.count) for f in failures if f.unit == UNNAMED)
    ends, lost = [end for end, _ in in_totals], [0, *accumulate(count for _, count in in_totals)]
    last_end: dict[str, int] = {}
    for failure in failures:
        start, end = failure.own_window_start_ticks, failure.own_ticks
        if not failure.found or definition.counts_trials or definition.reported_time == "running":
            yield 0
        elif failure.forfeited:
            yield failure.forfeited
        elif failure.unit != UNNAMED or definition.units == 1:
            # Several failures of one unit can share a window, which must count only once.
            yield max(0, end - max(start, last_end.get(failure.unit, 0)))
        elif definition.units:
            lost_before = 0 if definition.replacement else lost[bisect_right(ends, start)]
            on_test = max(definition.units - lost_before, failure.count)
            yield (end - start) * failure.count // on_test
        else:
            yield 0  # A total for an unknown number of units does not give one unit's window.
        last_end[failure.unit] = end
