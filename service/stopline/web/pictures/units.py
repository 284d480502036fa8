"""Each unit's timeline: on the calendar if the log is dated, and else along its own time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stopline.campaign.record.instants import CALENDAR_START, MINUTE, format_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.wording import count_of, unit_label
from stopline.monitor.snapshot import MAX_PLOTTED_FAILURES, Snapshot
from stopline.monitor.unit_timelines import UnitTimeline
from stopline.web.pictures.axes import Axis, CalendarAxis, RowAxis
from stopline.web.pictures.drawing import draw, draw_notice, shortened
from stopline.web.pictures.frame import LETTER_WIDTH, Frame
from stopline.web.vocabulary import Vocabulary, vocabulary_of

USUAL_ROWS = 50

_TITLE = "Each unit's timeline"
_ROW_HEIGHT, _NARROW = 18, 480
_PIXELS_A_NAME_LETTER = 30

Stretch = tuple[int, float, float]
"""A row, and where a bar on it begins and ends."""


@dataclass(frozen=True)
class UnitsPlot:
    vocabulary: Vocabulary
    timelines: list[UnitTimeline]
    failures: list[Failure]
    horizon: int
    units_seen: int
    first: str | None

    @property
    def dated(self) -> bool:
        return all(timeline.dated for timeline in self.timelines)


def read_units(snapshot: Snapshot, first: str | None = None, limit: int = USUAL_ROWS) -> UnitsPlot:
    """By name from `first` on. Without it, those that failed are chosen before the others."""
    failures = snapshot.first_failures(MAX_PLOTTED_FAILURES)
    failed = [] if first is not None else [failure.unit for failure in failures]
    return UnitsPlot(
        vocabulary_of(snapshot.campaign.definition),
        snapshot.unit_timelines(failed, first or "", limit),
        failures,
        snapshot.horizon,
        snapshot.state.units_seen,
        first,
    )


def draw_units(plot: UnitsPlot, width: int) -> str:
    if not plot.timelines:
        message = "No unit's name comes this late." if plot.first else "No unit has reported yet."
        return draw_notice(width, _TITLE, message)
    rows = {timeline.name: row for row, timeline in enumerate(plot.timelines)}
    failures = [(rows[f.unit], f, *_window(plot, f)) for f in plot.failures if f.unit in rows]
    on_test, owed = _stretches(plot)
    windows = [(row, start, end) for row, _, start, end in failures]
    totals = [plot.vocabulary.rough_time(timeline.total) for timeline in plot.timelines]
    frame = _frame(plot, [*on_test, *owed, *windows], width, totals)

    marks: dict[str, list[tuple[float, float]]] = {"counted": [], "found": [], "set_aside": []}
    for row, failure, _, end in failures:
        symbol = "set_aside" if not failure.relevant else "found" if failure.found else "counted"
        marks[symbol].append((end, row))
    marks = {symbol: frame.marks(points) for symbol, points in marks.items()}
    areas = {"on_test": _bars(frame, on_test), "window": _bars(frame, windows)}
    waiting = _bars(frame, owed)
    shown = {name for name, parts in (*marks.items(), *areas.items(), ("owed", waiting)) if parts}
    return draw(
        "units",
        frame,
        _legend(plot, shown),
        _TITLE,
        " ".join(map(_describe, plot.timelines, totals)),
        areas=areas,
        owed=waiting,
        marks=marks,
        totals=[(frame.y(row), total) for row, total in enumerate(totals) if width >= _NARROW],
    )


def _window(plot: UnitsPlot, failure: Failure) -> tuple[float, float]:
    if plot.dated:
        # With no report before it, a window opens before the calendar.
        has_window = failure.found and failure.window_start >= CALENDAR_START
        return failure.window_start if has_window else failure.instant, failure.instant
    if failure.found:
        return from_ticks(failure.own_window_start_ticks), from_ticks(failure.own_window_end_ticks)
    return from_ticks(failure.own_ticks), from_ticks(failure.own_ticks)


def _stretches(plot: UnitsPlot) -> tuple[list[Stretch], list[Stretch]]:
    """When the units were on test, and the time that they have yet to report."""
    rows = list(enumerate(plot.timelines))
    if not plot.dated:
        return [(row, 0, timeline.total) for row, timeline in rows], []
    return (
        [(row, *span) for row, timeline in rows for span in timeline.spans],
        [
            (row, each.unreported_since, plot.horizon)
            for row, each in rows
            if each.unreported_since is not None
        ],
    )


def _frame(plot: UnitsPlot, stretches: list[Stretch], width: int, totals: list[str]) -> Frame:
    ends = [end for _, *both in stretches for end in both]
    if plot.dated:
        ends += [timeline.last for timeline in plot.timelines]
        years = " to ".join(
            sorted({format_instant(int(end))[:4] for end in (min(ends), max(ends))})
        )
        spare = max((max(ends) - min(ends)) * 0.015, MINUTE)
        across: Axis = CalendarAxis(f"Date in {years}, UTC", min(ends) - spare, max(ends) + spare)
    else:
        vocabulary = plot.vocabulary
        across = Axis(vocabulary.time_title, 0, 1.02 * (max(ends) or 1), vocabulary.is_counted)
    letters = min(width // _PIXELS_A_NAME_LETTER, 32)
    names = tuple(shortened(unit_label(timeline.name), letters) for timeline in plot.timelines)
    up = RowAxis("Unit", len(names) - 0.4, -0.6, names=names)
    margin = 16 + round(LETTER_WIDTH * max(map(len, totals))) if width >= _NARROW else 8
    return Frame(across, up, width, round(_ROW_HEIGHT * (len(names) + 0.2)), margin)


def _bars(frame: Frame, stretches: Iterable[Stretch]) -> list[tuple[float, float, float]]:
    """In pixels: left, right and height. Those that touch are one bar."""
    bars: list[tuple[float, float, float]] = []
    for row, start, end in sorted(stretches):
        left, right, y = frame.x(start), frame.x(end), frame.y(row)
        if bars and bars[-1][2] == y and left <= bars[-1][1] + 0.5:
            bars[-1] = bars[-1][0], max(right, bars[-1][1]), y
        elif end > start:
            bars.append((left, right, y))
    return bars


def _describe(timeline: UnitTimeline, total: str) -> str:
    return f"{unit_label(timeline.name)}: {total}, {count_of(timeline.failures, 'failure')}."


def _legend(plot: UnitsPlot, shown: set[str]) -> Iterator[tuple[str, str]]:
    yield "on_test", "On test"
    if "owed" in shown:
        yield "owed", "Not yet reported"
    yield from plot.vocabulary.failure_legend(shown)
    if len(plot.timelines) < plot.units_seen:
        order = "the failed ones, then by name" if plot.first is None else "by name"
        yield "", f"{len(plot.timelines):,} of {plot.units_seen:,} units: {order}."
    if plot.dated and any(timeline.sampled for timeline in plot.timelines):
        yield "", "A long log is sampled, so a short pause may not show."
    if len(plot.failures) >= MAX_PLOTTED_FAILURES:
        yield "", f"Only the campaign's first {MAX_PLOTTED_FAILURES:,} failures are marked."
