"""The picture of each unit's timeline: by date if the log is dated, else by operating time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from stopline.campaign.record.instants import CALENDAR_START, MINUTE, format_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.wording import count_of, local_time, unit_label
from stopline.monitor.snapshot import MAX_PLOTTED_FAILURES, Snapshot
from stopline.monitor.unit_timelines import UnitTimeline
from stopline.web.pictures.axes import Axis, CalendarAxis, RowAxis
from stopline.web.pictures.drawing import draw, draw_notice, shortened
from stopline.web.pictures.frame import LETTER_WIDTH, Frame
from stopline.web.vocabulary import Vocabulary, vocabulary_of

DEFAULT_UNIT_LIMIT = 50

_TITLE = "Each unit's timeline"
_ROW_HEIGHT, _MIN_WIDTH_FOR_TOTALS = 18, 480
# Names are shortened so that they take at most about a quarter of the picture's width.
_WIDTH_PER_NAME_LETTER, _MAX_NAME_LETTERS = 30, 32
# A smaller gap between two bars cannot be seen.
_JOIN_PIXELS = 0.5


class _Interval(NamedTuple):
    """A period on one unit's row, in the values of the time axis."""

    row: int
    start: float
    end: float


class _Bar(NamedTuple):
    """An interval in pixels."""

    left: float
    right: float
    y: float


@dataclass(frozen=True)
class UnitsPlot:
    """The data for `draw_units`. `horizon` is the instant up to which reports are due."""

    vocabulary: Vocabulary
    timelines: list[UnitTimeline]
    failures: list[Failure]
    horizon: int
    units_seen: int
    first: str | None
    time_zone: str | None

    @property
    def dated(self) -> bool:
        return all(timeline.dated for timeline in self.timelines)


def read_units(
    snapshot: Snapshot, first: str | None = None, limit: int = DEFAULT_UNIT_LIMIT
) -> UnitsPlot:
    """Read the timelines of up to `limit` units.

    They are taken by name from `first` on. Without `first`, units that failed are taken first.
    """
    failures = snapshot.first_failures(MAX_PLOTTED_FAILURES)
    failed = [] if first is not None else [failure.unit for failure in failures]
    return UnitsPlot(
        vocabulary_of(snapshot.campaign.definition),
        snapshot.unit_timelines(failed, first or "", limit),
        failures,
        snapshot.horizon,
        snapshot.state.units_seen,
        first,
        snapshot.campaign.definition.time_zone,
    )


def draw_units(plot: UnitsPlot, width: int) -> str:
    """Draw the timelines as SVG, one row for each unit."""
    if not plot.timelines:
        message = "No unit's name comes this late." if plot.first else "No unit has reported yet."
        return draw_notice(width, _TITLE, message)
    rows = {timeline.name: row for row, timeline in enumerate(plot.timelines)}
    failures = [
        (rows[f.unit], f, *_failure_window(plot, f)) for f in plot.failures if f.unit in rows
    ]
    on_test, unreported = _unit_intervals(plot)
    windows = [_Interval(row, start, end) for row, _, start, end in failures]
    totals = [plot.vocabulary.format_rounded_time(timeline.total) for timeline in plot.timelines]
    frame = _frame(plot, [*on_test, *unreported, *windows], width, totals)

    marks: dict[str, list[tuple[float, float]]] = {"counted": [], "found": [], "set_aside": []}
    for row, failure, _, end in failures:
        symbol = "set_aside" if not failure.relevant else "found" if failure.found else "counted"
        marks[symbol].append((end, row))
    marks = {symbol: frame.marks(points) for symbol, points in marks.items()}
    areas = {"on_test": _bars(frame, on_test), "window": _bars(frame, windows)}
    unreported_bars = _bars(frame, unreported)
    shown = {
        name for name, parts in (*marks.items(), *areas.items(), ("owed", unreported_bars)) if parts
    }
    return draw(
        "units",
        frame,
        _legend(plot, shown),
        _TITLE,
        " ".join(map(_describe, plot.timelines, totals)),
        areas=areas,
        owed=unreported_bars,
        marks=marks,
        totals=[
            (frame.y(row), total)
            for row, total in enumerate(totals)
            if width >= _MIN_WIDTH_FOR_TOTALS
        ],
    )


def _failure_window(plot: UnitsPlot, failure: Failure) -> tuple[float, float]:
    """Return the earliest and latest place on the time axis where a failure happened."""
    if plot.dated:
        # With no earlier report, the window has no start date and is drawn as a point.
        has_window = failure.found and failure.window_start >= CALENDAR_START
        return failure.window_start if has_window else failure.instant, failure.instant
    if failure.found:
        return from_ticks(failure.own_window_start_ticks), from_ticks(failure.own_window_end_ticks)
    return from_ticks(failure.own_ticks), from_ticks(failure.own_ticks)


def _unit_intervals(plot: UnitsPlot) -> tuple[list[_Interval], list[_Interval]]:
    """Return the intervals on test, and the intervals that are not reported yet."""
    rows = list(enumerate(plot.timelines))
    if not plot.dated:
        return [_Interval(row, 0, timeline.total) for row, timeline in rows], []
    return (
        [_Interval(row, *span) for row, timeline in rows for span in timeline.spans],
        [
            _Interval(row, each.unreported_since, plot.horizon)
            for row, each in rows
            if each.unreported_since is not None
        ],
    )


def _frame(plot: UnitsPlot, intervals: list[_Interval], width: int, totals: list[str]) -> Frame:
    """Return a frame that covers the intervals, with room for the names and the totals."""
    ends = [end for interval in intervals for end in (interval.start, interval.end)]
    if plot.dated:
        ends += [timeline.last for timeline in plot.timelines]
        zone = plot.time_zone
        years = {local_time(format_instant(int(end)), zone).year for end in (min(ends), max(ends))}
        title = f"Date in {' to '.join(map(str, sorted(years)))}, {zone or 'UTC'}"
        padding = max((max(ends) - min(ends)) * 0.015, MINUTE)
        x_axis: Axis = CalendarAxis(title, min(ends) - padding, max(ends) + padding, time_zone=zone)
    else:
        vocabulary = plot.vocabulary
        x_axis = Axis(vocabulary.time_title, 0, 1.02 * (max(ends) or 1), vocabulary.is_trials)
    letters = min(width // _WIDTH_PER_NAME_LETTER, _MAX_NAME_LETTERS)
    names = tuple(shortened(unit_label(timeline.name), letters) for timeline in plot.timelines)
    y_axis = RowAxis("Unit", len(names) - 0.4, -0.6, names=names)
    margin = (
        16 + round(LETTER_WIDTH * max(map(len, totals))) if width >= _MIN_WIDTH_FOR_TOTALS else 8
    )
    return Frame(x_axis, y_axis, width, round(_ROW_HEIGHT * (len(names) + 0.2)), margin)


def _bars(frame: Frame, intervals: Iterable[_Interval]) -> list[_Bar]:
    """Convert intervals to pixels, and join those that touch."""
    bars: list[_Bar] = []
    for row, start, end in sorted(intervals):
        left, right, y = frame.x(start), frame.x(end), frame.y(row)
        if bars and bars[-1].y == y and left <= bars[-1].right + _JOIN_PIXELS:
            bars[-1] = bars[-1]._replace(right=max(right, bars[-1].right))
        elif end > start:
            bars.append(_Bar(left, right, y))
    return bars


def _describe(timeline: UnitTimeline, total: str) -> str:
    """Describe one unit for screen readers."""
    return f"{unit_label(timeline.name)}: {total}, {count_of(timeline.failures, 'failure')}."


def _legend(plot: UnitsPlot, shown: set[str]) -> Iterator[tuple[str, str]]:
    """Yield the legend's entries, and say what the picture leaves out."""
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
