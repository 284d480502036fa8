"""Failures against operating time, with a rule's regions."""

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
from stopline.monitor.snapshot import Snapshot
from stopline.stats import RULES, Rule, RuleName
from stopline.web.pictures.axes import Axis
from stopline.web.pictures.drawing import draw
from stopline.web.pictures.frame import Frame, Point
from stopline.web.pictures.regions import Window, regions_of, window_for
from stopline.web.vocabulary import Vocabulary, vocabulary_of

_PIXELS_A_DOT = 5


@dataclass(frozen=True)
class Chart:
    status: Status
    vocabulary: Vocabulary
    rule_name: RuleName
    rule: Rule
    window: Window
    failures: list[Failure]
    crossing: Point | None


class _Fall(NamedTuple):
    """The operating times between which one failure fell."""

    latest: float
    earliest: float
    found: bool


def read_chart(snapshot: Snapshot, rule_name: RuleName | None = None) -> Chart:
    """Reads only as many failures as the window is high, however long the log is."""
    status, rules = snapshot.status, snapshot.campaign.design.rules
    name = rule_name or status["rule"]
    if name not in rules:
        message = f"This campaign has no {name} rule. Choose one of {', '.join(rules)}."
        raise InvalidInput(message, field="rule", value=name)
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
    )


def draw_chart(chart: Chart, width: int, height: int | None = None) -> str:
    status, window, vocabulary = chart.status, chart.window, chart.vocabulary
    frame = Frame(
        Axis(vocabulary.time_title, 0, window.time, vocabulary.is_counted),
        Axis("Failures", 0, window.failures, whole=True),
        width,
        height,
    )
    counted = sorted(islice(_one_by_one(chart.failures), window.failures + 1))
    early, late = sorted(fall.earliest for fall in counted), [fall.latest for fall in counted]
    # A found failure counts against acceptance from its window's start.
    judged = early if status["rules"][chart.rule_name]["decision"] == "accept" else late
    deciding, afterwards = _split(_staircase(chart, judged), chart.crossing)
    windows = [] if early == late else [*_staircase(chart, early), *_staircase(chart, late)[::-1]]

    has_room = (frame.bottom - frame.top) / window.failures >= _PIXELS_A_DOT
    dots = [((fall.latest, k), fall.found) for k, fall in enumerate(counted, 1) if has_room]
    set_aside = [from_ticks(failure.ticks) for failure in chart.failures if not failure.relevant]
    present = status["operating_time"], status["failures"]
    marks = {
        "counted": frame.marks(point for point, found in dots if not found),
        "found": frame.marks(point for point, found in dots if found),
        "set_aside": frame.marks((time, bisect.bisect_right(judged, time)) for time in set_aside),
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
    )


def _one_by_one(failures: list[Failure]) -> Iterator[_Fall]:
    for failure in (failure for failure in failures if failure.relevant):
        end = from_ticks(failure.ticks)
        for to_come in reversed(range(failure.count)):
            if failure.found:
                yield _Fall(end, from_ticks(failure.window_start_ticks), True)
            else:
                # Several that were not found are trials that failed in a row.
                yield _Fall(end - to_come, end - to_come, False)


def _staircase(chart: Chart, times: list[float]) -> list[Point]:
    """It stops where it leaves the window."""
    end = min(chart.status["operating_time"], chart.window.time)
    inside = times[: bisect.bisect_right(times, chart.window.time)]
    corners: list[Point] = [(0, 0)]
    for count, time in enumerate(inside, 1):
        corners += [(time, count - 1), (time, count)]
    return corners if len(inside) > chart.window.failures else [*corners, (end, len(inside))]


def _split(corners: list[Point], crossing: Point | None) -> tuple[list[Point], list[Point]]:
    """Up to the crossing, and from there on."""
    if crossing is None or crossing[1] > corners[-1][1]:
        return corners, []
    later = [corner for corner in corners if corner > crossing]
    earlier = [corner for corner in corners if corner < crossing]
    return [*earlier, crossing], [crossing, *later] if later else []


def _legend(chart: Chart, frame: Frame, shown: set[str]) -> Iterator[tuple[str, str]]:
    status, vocabulary = chart.status, chart.vocabulary

    def place(point: Point) -> str:
        where = f"{vocabulary.time(point[0])}, {count_of(int(point[1]), 'failure')}"
        return where if frame.shows(point) else f"{where} (off\xa0the\xa0chart)"

    if chart.rule_name != status["rule"]:
        yield "", f"{RULES[chart.rule_name].label}: for comparison only."
    yield from vocabulary.failure_legend(shown)
    if chart.crossing:
        verdict = status["rules"][chart.rule_name]
        decision = f"{'provisional ' * verdict['provisional']}{verdict['decision']}".capitalize()
        yield "crossing", f"{decision} at {place(chart.crossing)}"
    if "afterwards" in shown:
        yield "afterwards", "After the decision"
    present = status["operating_time"], status["failures"]
    if present != chart.crossing:
        yield "present", f"{'End' if status['closed'] else 'Now'}: {place(present)}"
    if status["open_doubts"]:
        held = ", holding the decision" if status["held_by"] else ""
        yield "", f"Drawn as logged, with {count_of(status['open_doubts'], 'open doubt')}{held}."
