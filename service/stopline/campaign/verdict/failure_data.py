"""A campaign's failures and units, put in the forms that the estimates start from."""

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
from stopline.campaign.wording import number
from stopline.stats.arrays import Floats
from stopline.stats.estimates import Finding, Lives, Record, constant_rate_finding

FALSE_ALARM_RATE = 0.05
MAX_ESTIMATED_FAILURES = 1_000_000
"""Each failure takes a place in several arrays, and one event may bring 100,000."""

_AGAINST_SHAPE = {
    "consistent": "The failures are consistent with the assumed Weibull shape of {}.",
    "wearing_out": "Wearing out faster than assumed: the failures come later in life than a "
    "Weibull shape of {} would have them. What the test has shown flatters later life.",
    "early_failures_or_growth": "The failures come earlier in life than the assumed Weibull shape "
    "of {} would have them. What the test has shown flatters early life.",
}

_Life = tuple[str | int, float, bool, float]


@dataclass(frozen=True, eq=False)
class FailureData:
    """Each counted failure fell between an operating time in `opened` and one in `closed`."""

    definition: Definition
    operating_time: float
    opened: Floats
    closed: Floats
    found: NDArray[np.bool_]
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
        counted, horizon = [each for each in failures if each.relevant], state.horizon(now)
        time, counts = from_ticks(state.total.at(horizon)), [each.count for each in counted]
        windows = np.array([_window(each) for each in counted]).reshape(-1, 2)
        opened, closed = np.minimum(np.repeat(windows, counts, axis=0), time).T
        found = np.repeat(np.array([each.found for each in counted], bool), counts)
        totals = {name: unit.total(definition).at(horizon) for name, unit in units.items()}
        if definition.kind == "trials":
            # A trial is a window of its own: its failure does not lie at its very end.
            opened, lives = np.minimum(opened, np.maximum(closed - 1, 0)), []
        elif not any(is_pool(definition, name) for name in totals):
            lives = _lives_by_name(counted, totals)
        elif totals.keys() == {UNNAMED} and not definition.replacement and found.any():
            lives = _lives_side_by_side(definition.units or 0, time, opened, closed)
        else:
            lives = []
        is_dated = all(each.dated for each in counted)
        return cls(definition, time, opened, closed, found, Lives.of(lives), is_dated)

    @property
    def failure_times(self) -> Record:
        return Record.of_windows(self.operating_time, self.opened, self.closed)

    def finding(self) -> Finding:
        """Under a known Weibull shape the clock is the earned one, so it is the shape on trial."""
        in_order = self.is_dated and self.definition.replacement
        finding = constant_rate_finding(self.failure_times, self.lives, FALSE_ALARM_RATE, in_order)
        shape = self.definition.weibull_shape
        if shape and finding.verdict in _AGAINST_SHAPE:
            return replace(finding, summary=_AGAINST_SHAPE[finding.verdict].format(number(shape)))
        return finding


def _window(failure: Failure) -> tuple[float, float]:
    closed = from_ticks(failure.ticks)
    return from_ticks(failure.window_start_ticks) if failure.found else closed, closed


def _lives_by_name(counted: list[Failure], totals: Mapping[str, int]) -> list[_Life]:
    """None at all if a unit had several failures in one window: nobody knows their gaps."""
    by_unit = defaultdict(list)
    for failure in counted:
        by_unit[failure.unit].append(failure)
    lives: list[_Life] = []
    for unit, total in totals.items():
        born = 0
        for failure in sorted(by_unit[unit], key=lambda each: each.own_window_end_ticks):
            ended = failure.own_window_end_ticks
            opened = failure.own_window_start_ticks if failure.found else ended
            if failure.count > 1 or opened < born == ended:
                return []
            lives.append((unit, from_ticks(ended - born), True, from_ticks(ended - opened)))
            born = ended
        if total > born:
            lives.append((unit, from_ticks(total - born), False, 0.0))
    return lives


def _lives_side_by_side(units: int, time: float, opened: Floats, closed: Floats) -> list[_Life]:
    """Unnamed units that are not replaced: each total is shared by those that began its stretch."""
    if closed.size > units:
        return []
    lives: list[_Life] = []
    age = reached = 0.0
    for (end, start), same in groupby(sorted(zip(closed.tolist(), opened.tolist(), strict=True))):
        running = units - len(lives)
        age, reached = age + (end - reached) / running, end
        lives += [(len(lives) + n, age, True, (end - start) / running) for n, _ in enumerate(same)]
    age += (time - reached) / max(units - len(lives), 1)
    return lives + [(unit, age, False, 0.0) for unit in range(len(lives), units)]
