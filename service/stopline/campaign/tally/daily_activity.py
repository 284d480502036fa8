"""How much was run on each of the last days, and how far the running units have reported.

Every figure is a sum of whole numbers over entries or units, and a day that has left the window
never comes back. So an update by differences equals a rebuild, in any order of arrival.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from stopline.campaign.record.instants import CALENDAR_START, DAY, MINUTE
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.timeline import EntryChange
from stopline.campaign.tally.units import Unit

WINDOW_DAYS = 23
"""Two whole weeks, behind a weekly round that is a day late and half typed in."""
TICKS_PER_GRAIN = 10**18
"""Coarser than a tick to keep the stored state short, and still fine enough for a pace."""


class DailyActivity(NamedTuple):
    """Each of the first five has a figure for every UTC day up to `today`, or is empty."""

    run: tuple[int, ...] = ()
    """Grains of raw test time. Running clocks are counted to the end of `today`."""
    reports: tuple[int, ...] = ()
    spans: tuple[int, ...] = ()
    """The minutes of calendar that the day's reports cover, together."""
    stops: tuple[int, ...] = ()
    failures: tuple[int, ...] = ()
    today: int = 0
    ticking: int = 0
    """Grains a microsecond, from the clocks that run."""
    last_reports: tuple[tuple[int, int, int], ...] = ()
    """A day, the running units that last reported on it, and the sum of those instants."""

    @property
    def first_day(self) -> int:
        return self.today - WINDOW_DAYS + 1

    @property
    def active_days(self) -> list[int]:
        """The indices of the days on which time was reported or, on the clock, run."""
        return [n for n, mark in enumerate(self.reports if any(self.reports) else self.run) if mark]

    @classmethod
    def from_json(cls, fields: Sequence[Any]) -> "DailyActivity":
        run, reports, spans, stops, failures = map(tuple, fields[:5])
        today, ticking, heard = fields[5:]
        return cls(run, reports, spans, stops, failures, today, ticking, tuple(map(tuple, heard)))

    def after(
        self,
        latest: int,
        changes: Sequence[EntryChange],
        units_before: Mapping[str, Unit],
        units: Mapping[str, Unit | None],
    ) -> "DailyActivity":
        """The rhythm once a batch has made these changes. Undated events play no part."""
        if latest < CALENDAR_START:
            return self
        draft = _Draft(self, latest // DAY)
        for old, new in changes:
            for sign, entry in ((-1, old), (1, new)):
                if entry is None or not entry.event.dated:
                    continue
                if raw := entry.test_accrual:
                    draft.accrue(sign, raw)
                if entry.event.relevant:
                    draft.count(draft.failures, entry.instant, sign * entry.event.failures)
                elif entry.event.type == "stop":
                    draft.count(draft.stops, entry.instant, sign)
        draft.hear(-1, units_before.values())
        draft.hear(1, units.values())
        return draft.finished()


NO_RHYTHM = DailyActivity()


class _Draft:
    def __init__(self, was: DailyActivity, today: int) -> None:
        self._today, self._first, self._ticking = today, today - WINDOW_DAYS + 1, was.ticking
        moved = min(today - was.today, WINDOW_DAYS) if was.run else WINDOW_DAYS
        self._run = [*was.run[moved:], *[was.ticking * DAY] * moved]
        self._reports, self._spans, self.stops, self.failures = (
            [*column[moved:], *[0] * moved] for column in was[1:5]
        )
        self._pace_changes: dict[int, int] = {}
        self._heard: dict[int, tuple[int, int]] = {}
        for day, count, instants in was.last_reports:
            self._add_heard(day, count, instants)

    def accrue(self, sign: int, accrual: Accrual) -> None:
        start, end, ticks, slope = accrual
        if slope:
            pace = sign * _grains(slope)
            self._ticking += pace
            self._change_pace(end, pace)
        day = end // DAY - self._first
        if not ticks or day < 0:
            return
        if ticks > 0:  # A found failure takes time back, and that is no report.
            self._reports[day] += sign
            self._spans[day] += sign * ((end - start) // MINUTE)
        if start // DAY == end // DAY:
            self._run[day] += sign * _grains(ticks)
        else:
            pace = sign * _grains(ticks, end - start)
            self._change_pace(start, pace)
            self._change_pace(end, -pace)

    def count(self, column: list[int], instant: int, number: int) -> None:
        day = instant // DAY - self._first
        if day >= 0:
            column[day] += number

    def hear(self, sign: int, units: Iterable[Unit | None]) -> None:
        for unit in units:
            if unit and unit.state.status == "running" and unit.state.anchor is not None:
                self._add_heard(unit.state.anchor // DAY, sign, sign * unit.state.anchor)

    def finished(self) -> DailyActivity:
        if self._pace_changes:
            pace = 0
            for day in range(WINDOW_DAYS):
                pace += self._pace_changes.get(day, 0)
                self._run[day] += pace * DAY
        heard = tuple(sorted((day, *sums) for day, sums in self._heard.items() if sums[0]))
        columns = self._run, self._reports, self._spans, self.stops, self.failures
        if not (heard or self._ticking or any(map(any, columns))):
            return NO_RHYTHM
        run, reports, spans, stops, failures = map(tuple, columns)
        return DailyActivity(
            run, reports, spans, stops, failures, self._today, self._ticking, heard
        )

    def _change_pace(self, instant: int, pace: int) -> None:
        """Applies from the day's start, less the part of the day before the instant."""
        day, elapsed = divmod(max(instant - self._first * DAY, 0), DAY)
        self._run[day] -= pace * elapsed
        self._pace_changes[day] = self._pace_changes.get(day, 0) + pace

    def _add_heard(self, day: int, count: int, instants: int) -> None:
        """The window's first day stands for all earlier ones too."""
        day = max(day, self._first)
        so_far, their_instants = self._heard.get(day, (0, 0))
        self._heard[day] = so_far + count, their_instants + instants


def _grains(ticks: int, parts: int = 1) -> int:
    """Rounded towards zero, so that an amount and its negative cancel exactly."""
    grains = abs(ticks) // (TICKS_PER_GRAIN * parts)
    return grains if ticks >= 0 else -grains
