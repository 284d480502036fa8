"""The main chart: failures against operating time, with a rule's accept and reject regions."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import count_of
from stopline.errors import InvalidInput
from stopline.monitor.logbook import NoteRow, notes_in
from stopline.monitor.snapshot import Snapshot
from stopline.stats import RULES, Rule, RuleName
from stopline.web.pictures.axes import Axis
from stopline.web.pictures.drawing import draw
from stopline.web.pictures.frame import Frame, Point
from stopline.web.pictures.notes import note_legend, note_marks
from stopline.web.pictures.regions import ChartExtent, regions_of, window_for
from stopline.web.vocabulary import Vocabulary, vocabulary_of

# With less height for each failure the dots would merge, so only the line is drawn.
_MIN_PIXELS_PER_DOT = 5


@dataclass(frozen=True)
class Chart:
    """The data for `draw_chart`. `crossing` is where the rule decided, if it has."""

    status: Status
    vocabulary: Vocabulary
    rule_name: RuleName
    rule: Rule
    window: ChartExtent
    failures: list[Failure]
    crossing: Point | None
    notes: list[NoteRow]


class _FailureWindow(NamedTuple):
    """The operating times between which one failure happened. They are equal unless `found`."""

    latest: float
    earliest: float
    found: bool


def read_chart(snapshot: Snapshot, rule_name: RuleName | None = None) -> Chart:
    """Read the chart's data for a rule, by default the governing one.

    It reads only as many failures as fit in the chart, however long the log is.
    """
    status, rules = snapshot.status, snapshot.campaign.design.rules
    name = rule_name or status["rule"]
    if name not in rules:
        message = f"This campaign has no {name} rule. Choose one of {', '.join(rules)}."
        raise InvalidInput(
            message,
            code="rule_not_in_campaign",
            params={"rule": name, "choices": list(rules)},
            field="rule",
            value=name,
        )
    decided = status["rules"][name]["decided_at"]
    focus = decided or status
    time, count = focus["operating_time"], focus["failures"]
    window = window_for(rules[name], time, count)
    return Chart(
        status,
        vocabulary_of(snapshot.campaign.definition),
        name,
        rules[name],
        window,
        snapshot.first_failures(window.failures + 1),
        decided and (time, count),
        notes_in(snapshot),
    )


def draw_chart(chart: Chart, width: int, height: int | None = None) -> str:
    """Draw the chart as SVG."""
    status, window, vocabulary = chart.status, chart.window, chart.vocabulary
    frame = Frame(
        Axis(vocabulary.time_title, 0, window.time, vocabulary.is_trials),
        Axis("Failures", 0, window.failures, whole=True),
        width,
        height,
    )
    counted = sorted(islice(_counted_failure_windows(chart.failures), window.failures + 1))
    early, late = (
        sorted(failure.earliest for failure in counted),
        [failure.latest for failure in counted],
    )
    # A found failure counts against acceptance from its window's start.
    deciding_times = early if status["rules"][chart.rule_name]["decision"] == "accept" else late
    deciding, afterwards = _split_at_crossing(_staircase(chart, deciding_times), chart.crossing)
    windows = [] if early == late else [*_staircase(chart, early), *_staircase(chart, late)[::-1]]

    has_room = (frame.bottom - frame.top) / window.failures >= _MIN_PIXELS_PER_DOT
    dots = [
        ((failure.latest, k), failure.found) for k, failure in enumerate(counted, 1) if has_room
    ]
    set_aside = [from_ticks(failure.ticks) for failure in chart.failures if not failure.relevant]
    present = status["operating_time"], status["failures"]
    marks = {
        "counted": frame.marks(point for point, found in dots if not found),
        "found": frame.marks(point for point, found in dots if found),
        "set_aside": frame.marks(
            (time, bisect.bisect_right(deciding_times, time)) for time in set_aside
        ),
        "present": frame.marks([] if present == chart.crossing else [present]),
        "crossing": frame.marks([chart.crossing] if chart.crossing else []),
    }
    shown = marks | {"window": windows, "afterwards": afterwards}
    return draw(
        "chart",
        frame,
        _legend(chart, frame, {symbol for symbol, points in shown.items() if points}),
        f"Failures against {vocabulary.time_name}. Rule shown: {RULES[chart.rule_name].label}.",
        status["explanation"],
        regions=regions_of(chart.rule, window),
        windows=windows,
        deciding=deciding,
        afterwards=afterwards,
        marks=marks,
        notes=note_marks(chart.notes, frame),
    )


def _counted_failure_windows(failures: list[Failure]) -> Iterator[_FailureWindow]:
    """Yield one window for each counted failure. An event may report several."""
    for failure in (failure for failure in failures if failure.relevant):
        end = from_ticks(failure.ticks)
        for later_failures in reversed(range(failure.count)):
            if failure.found:
                yield _FailureWindow(end, from_ticks(failure.window_start_ticks), True)
            else:
                # Several that were not found are trials that failed in a row.
                yield _FailureWindow(end - later_failures, end - later_failures, False)


def _staircase(chart: Chart, times: list[float]) -> list[Point]:
    """Return the corners of the line that steps up at each time, until it leaves the chart."""
    end = min(chart.status["operating_time"], chart.window.time)
    inside = times[: bisect.bisect_right(times, chart.window.time)]
    corners: list[Point] = [(0, 0)]
    for count, time in enumerate(inside, 1):
        corners += [(time, count - 1), (time, count)]
    return corners if len(inside) > chart.window.failures else [*corners, (end, len(inside))]


def _split_at_crossing(
    corners: list[Point], crossing: Point | None
) -> tuple[list[Point], list[Point]]:
    """Split the line into the part up to the decision and the part after it."""
    if crossing is None or crossing[1] > corners[-1][1]:
        return corners, []
    later = [corner for corner in corners if corner > crossing]
    earlier = [corner for corner in corners if corner < crossing]
    return [*earlier, crossing], [crossing, *later] if later else []


def _legend(chart: Chart, frame: Frame, shown: set[str]) -> Iterator[tuple[str, str]]:
    """Yield the legend's entries for the symbols in `shown`."""
    status, vocabulary = chart.status, chart.vocabulary

    def describe_point(point: Point) -> str:
        where = f"{vocabulary.format_time(point[0])}, {count_of(int(point[1]), 'failure')}"
        return where if frame.shows(point) else f"{where} (off\xa0the\xa0chart)"

    if chart.rule_name != status["rule"]:
        yield "", f"{RULES[chart.rule_name].label}: for comparison only."
    yield from vocabulary.failure_legend(shown)
    if chart.crossing:
        verdict = status["rules"][chart.rule_name]
        decision = f"{'provisional ' * verdict['provisional']}{verdict['decision']}".capitalize()
        yield "crossing", f"{decision} at {describe_point(chart.crossing)}"
    if "afterwards" in shown:
        yield "afterwards", "After the decision"
    present = status["operating_time"], status["failures"]
    if present != chart.crossing:
        yield "present", f"{'End' if status['closed'] else 'Now'}: {describe_point(present)}"
    yield from note_legend(chart.notes, frame)
    if status["open_doubts"]:
        held = ", holding the decision" if status["held_by"] else ""
        yield "", f"Drawn as logged, with {count_of(status['open_doubts'], 'open doubt')}{held}."
