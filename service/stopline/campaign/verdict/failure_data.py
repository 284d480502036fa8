"""Converts a campaign's failures and units to the arrays that the estimates take."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Unit, is_pool
from stopline.campaign.verdict.time_run import TimeRun, unit_windows
from stopline.campaign.wording import number
from stopline.stats.arrays import Floats
from stopline.stats.estimates import Finding, Lives, Record, constant_rate_finding

FALSE_ALARM_RATE = 0.05
"""How often a truly constant failure rate may be reported as not constant."""
MAX_ESTIMATED_FAILURES = 1_000_000
"""Bounds memory: each failure is an element of several arrays, and one event may bring 100,000."""

_SHAPE_SUMMARIES = {
    "consistent": "The failures are consistent with the assumed Weibull shape of {}.",
    "wearing_out": "Wearing out faster than assumed: the failures come later in life than a "
    "Weibull shape of {} would have them. What the test has shown overstates reliability at higher "
    "ages.",
    "early_failures_or_growth": "The failures come earlier in life than the assumed Weibull shape "
    "of {} would have them. What the test has shown overstates reliability at lower ages.",
}
"""The summary of each finding, for a campaign that assumes a Weibull shape."""

_Life = tuple[str | int, float, bool, float]
"""The unit, its age at the end, whether it failed, and the width of the failure's window."""


@dataclass(frozen=True, eq=False)
class FailureData:
    """The counted failures, one array element each, and the units' lifetimes.

    Each failure happened between the operating times in `opened` and `closed`. These are equal for
    a failure that was seen, and differ for one that was `found` at a read-out.

    `windows` has the time in which each failed unit may or may not have run. `forfeited` has the
    time of each that was reported, but that `operating_time` leaves out.
    """

    definition: Definition
    operating_time: float
    opened: Floats
    closed: Floats
    found: NDArray[np.bool_]
    windows: Floats
    forfeited: Floats
    lives: Lives
    """Empty where the log does not show one unit's age at each failure."""
    is_dated: bool

    @classmethod
    def of(
        cls,
        definition: Definition,
        state: State,
        failures: Iterable[Failure],
        units: Mapping[str, Unit],
        now: int,
    ) -> "FailureData":
        """Collect the data at `now`. Failures that are not relevant are left out."""
        counted, horizon = [each for each in failures if each.relevant], state.horizon(now)
        time, counts = from_ticks(state.total.at(horizon)), [each.count for each in counted]
        spans = np.array([_window(each) for each in counted]).reshape(-1, 2)
        opened, closed = np.minimum(np.repeat(spans, counts, axis=0), time).T
        windows = _shared_out(unit_windows(definition, counted), counts)
        forfeited = _shared_out((each.forfeited for each in counted), counts)
        found = np.repeat(np.array([each.found for each in counted], bool), counts)
        totals = {name: unit.total(definition).at(horizon) for name, unit in units.items()}
        if definition.kind == "trials":
            # A failure lies somewhere within its trial, so each window is at least one trial wide.
            opened, lives = np.minimum(opened, np.maximum(closed - 1, 0)), []
        elif not any(is_pool(definition, name) for name in totals):
            lives = _lives_of_named_units(counted, totals, definition.reported_time == "running")
        elif totals.keys() == {UNNAMED} and not definition.replacement and windows.any():
            lives = _lives_from_totals(definition.units or 0, time, closed, windows, forfeited)
        else:
            lives = []
        is_dated = all(each.dated for each in counted)
        return cls(
            definition, time, opened, closed, found, windows, forfeited, Lives.of(lives), is_dated
        )

    def time_run(self) -> TimeRun:
        """Return the least and the most operating time that the units can have run."""
        forfeited, windows = float(self.forfeited.sum()), float(self.windows.sum())
        return TimeRun.of(self.definition, self.operating_time, forfeited, windows)

    @property
    def failure_times(self) -> Record:
        """One operating time for each failure. A found failure gets a point inside its window."""
        return Record.of_windows(self.operating_time, self.opened, self.closed)

    def finding(self) -> Finding:
        """Test whether the failure rate is constant.

        With a known Weibull shape, operating time already allows for wear-out, so this tests
        whether the shape is right.
        """
        in_order = self.is_dated and self.definition.replacement
        finding = constant_rate_finding(self.failure_times, self.lives, FALSE_ALARM_RATE, in_order)
        shape = self.definition.weibull_shape
        has_other_cause = finding.verdict == "wearing_out" and not finding.rises_with_age
        if shape and finding.verdict in _SHAPE_SUMMARIES and not has_other_cause:
            return replace(finding, summary=_SHAPE_SUMMARIES[finding.verdict].format(number(shape)))
        return finding


def _shared_out(ticks: Iterable[int], counts: list[int]) -> Floats:
    """Divide each event's ticks equally among its failures, and return a time for each failure."""
    return np.repeat(np.array([from_ticks(each) for each in ticks], float) / counts, counts)


def _window(failure: Failure) -> tuple[float, float]:
    """Return the operating times between which a failure happened."""
    closed = from_ticks(failure.ticks)
    return from_ticks(failure.window_start_ticks) if failure.found else closed, closed


def _lives_of_named_units(
    counted: list[Failure], totals: Mapping[str, int], is_running_time: bool
) -> list[_Life]:
    """Split each unit's time into lives that end in a failure, and a last life that does not.

    Returns none at all if a unit failed more than once in one window, since those lives are
    unknown. Running time stops at the failure, so it gives the exact age of one that was found.
    """
    by_unit = defaultdict(list)
    for failure in counted:
        by_unit[failure.unit].append(failure)
    lives: list[_Life] = []
    for unit, total in totals.items():
        life_start = 0
        for failure in sorted(by_unit[unit], key=lambda each: each.own_ticks):
            life_end = failure.own_window_end_ticks
            opened = failure.own_window_start_ticks if failure.found else life_end
            if failure.count > 1 or opened < life_start == life_end:
                return []
            window = 0 if is_running_time else life_end - opened
            lives.append((unit, from_ticks(life_end - life_start), True, from_ticks(window)))
            life_start = failure.own_ticks
        if total > life_start:
            lives.append((unit, from_ticks(total - life_start), False, 0.0))
    return lives


def _lives_from_totals(
    units: int, time: float, closed: Floats, windows: Floats, forfeited: Floats
) -> list[_Life]:
    """Derive the lives of unnamed units that are not replaced, from totals for all of them.

    The time between two read-outs is shared equally by the units that were running at the first.
    """
    if closed.size > units:
        return []
    lives: list[_Life] = []
    age = reached = 0.0
    rows = sorted(zip(closed.tolist(), windows.tolist(), forfeited.tolist(), strict=True))
    for end, same in groupby(rows, key=lambda row: row[0]):
        _, widths, not_counted = zip(*same, strict=True)
        age, reached = age + (end - reached + sum(not_counted)) / (units - len(lives)), end
        lives += [(len(lives) + n, age, True, width) for n, width in enumerate(widths)]
    age += (time - reached) / max(units - len(lives), 1)
    return lives + [(unit, age, False, 0.0) for unit in range(len(lives), units)]
