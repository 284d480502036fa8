"""The picture of the estimate and its anytime-valid bounds over time, beside the requirement."""

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.verdict.replies import Status
from stopline.campaign.verdict.time_run import TimeRun, unit_windows
from stopline.monitor.estimates.bounds import anytime_bounds, campaign_confidence
from stopline.monitor.snapshot import MAX_PLOTTED_FAILURES, Snapshot
from stopline.stats.wording import percentage
from stopline.web.labels import sentence_case
from stopline.web.pictures.axes import Axis, QuantityAxis
from stopline.web.pictures.drawing import draw, draw_notice
from stopline.web.pictures.frame import Frame
from stopline.web.vocabulary import Vocabulary, vocabulary_of

# Each sample solves for two bounds. This many give a smooth line, and are quick to compute.
_SAMPLE_COUNT = 80
# The estimate drops at each failure. After this many, the drops are too small to see.
_MAX_FAILURE_STEPS = 60
# Above 1, the samples are closer together at the start, where the bounds change fastest.
_SAMPLE_SPACING_POWER = 1.5
# The factors by which the axes extend beyond the values shown.
_MTBF_MARGIN, _TIME_MARGIN = 2.5, 1.04


@dataclass(frozen=True)
class EstimatePlot:
    """The data for `draw_estimate`."""

    campaign: Campaign
    status: Status
    failures: list[Failure]


class _Totals(NamedTuple):
    """The test's totals at one operating time."""

    time: float
    failures: int
    forfeited: float
    windows: float
    """With `forfeited`, it gives the range of the time really run; see `TimeRun`."""


class _EstimatePoint(NamedTuple):
    """The MTBF estimate and its bounds at one operating time. None where there is none yet."""

    time: float
    estimate: float | None
    lower: float | None
    upper: float | None


def read_estimate(snapshot: Snapshot) -> EstimatePlot:
    return EstimatePlot(
        snapshot.campaign, snapshot.status, snapshot.first_failures(MAX_PLOTTED_FAILURES)
    )


def draw_estimate(plot: EstimatePlot, confidence: float | None, width: int) -> str:
    """Draw the picture as SVG. `confidence` defaults to the campaign's."""
    definition, design = plot.campaign.definition, plot.campaign.design
    vocabulary = vocabulary_of(definition)
    title = f"{sentence_case(vocabulary.terms.quantity)} against {vocabulary.time_name}"
    if not plot.status["operating_time"]:
        message = f"There is no estimate before the first report of {vocabulary.time_name}."
        return draw_notice(width, title, message)
    confidence = confidence or campaign_confidence(design)
    samples = _sample_totals(plot, vocabulary.is_trials)
    points = [_estimate_at(plot.campaign, totals, confidence) for totals in samples]

    latest, requirement = points[-1], design.requirement
    required = {"limit": requirement.limit_mtbf, "acceptable": requirement.acceptable_mtbf}
    in_view = [*required.values(), *filter(None, (latest.estimate, latest.lower, latest.upper))]
    worst, best = (
        max(min(in_view) / _MTBF_MARGIN, vocabulary.is_trials),
        max(in_view) * _MTBF_MARGIN,
    )
    ends = (worst, best) if vocabulary.terms.higher_is_better else (best, worst)
    frame = Frame(
        Axis(vocabulary.time_title, 0, _TIME_MARGIN * latest.time, vocabulary.is_trials),
        QuantityAxis(vocabulary.quantity_title, *ends, terms=vocabulary.terms),
        width,
    )
    lines = {name: [(0.0, mtbf), (frame.x_axis.high, mtbf)] for name, mtbf in required.items()}
    lines["trajectory"] = [(point.time, point.estimate) for point in points if point.estimate]
    band = [(point.time, point.lower or worst) for point in points]
    band += [(point.time, point.upper or best) for point in reversed(points)]
    legend = [*_legend(plot, vocabulary, latest, confidence)]
    description = " ".join(f"{text.rstrip('.')}." for _, text in legend)
    marks = {"present": frame.marks(lines["trajectory"][-1:])}
    return draw("estimate", frame, legend, title, description, band=band, lines=lines, marks=marks)


def _estimate_at(campaign: Campaign, totals: _Totals, confidence: float) -> _EstimatePoint:
    """Compute the estimate and its bounds from the totals at one time."""
    time, failures, forfeited, windows = totals
    run = TimeRun.of(campaign.definition, time, forfeited, windows)
    bounds = anytime_bounds(campaign.definition, campaign.design, run, failures, confidence)
    estimate = run.least / failures if failures and run.least else None
    return _EstimatePoint(time, estimate, bounds.lower, bounds.upper)


def _sample_totals(plot: EstimatePlot, whole: bool) -> list[_Totals]:
    """Return the totals at the times to plot, ending with the present.

    Those are a grid of times, and the times just before and at each of the first failures. `whole`
    keeps them to whole numbers, for trials.
    """
    counted = sorted((f for f in plot.failures if f.relevant), key=lambda failure: failure.ticks)
    times = [from_ticks(failure.ticks) for failure in counted]
    counts = [0, *accumulate(failure.count for failure in counted)]
    forfeits = [0, *accumulate(from_ticks(failure.forfeited) for failure in counted)]
    windows = [0, *accumulate(map(from_ticks, unit_windows(plot.campaign.definition, counted)))]
    status = plot.status
    present = _Totals(status["operating_time"], status["failures"], forfeits[-1], windows[-1])
    known_until = present.time if counts[-1] == present.failures else max(times, default=0)
    steps = [
        known_until * (step / _SAMPLE_COUNT) ** _SAMPLE_SPACING_POWER
        for step in range(1, _SAMPLE_COUNT)
    ]
    sample_times = {*(map(round, steps) if whole else steps), *times[:_MAX_FAILURE_STEPS]}
    sample_times |= {
        time - 1 if whole else math.nextafter(time, 0) for time in times[:_MAX_FAILURE_STEPS]
    }
    passed = [(time, bisect.bisect_right(times, time)) for time in sorted(sample_times) if time > 0]
    samples = [_Totals(time, counts[rows], forfeits[rows], windows[rows]) for time, rows in passed]
    return [*(each for each in samples if each < present), present]


def _legend(
    plot: EstimatePlot, vocabulary: Vocabulary, latest: _EstimatePoint, confidence: float
) -> Iterator[tuple[str, str]]:
    """Yield the legend's entries, which give the latest estimate and bounds."""
    terms = vocabulary.terms
    if latest.estimate:
        yield "trajectory", f"Estimate: {vocabulary.format_rounded_mtbf(latest.estimate)}"
    ends = [vocabulary.format_rounded_mtbf(end) for end in (latest.lower, latest.upper) if end]
    if len(ends) == 2:
        shown = " to ".join(ends if terms.higher_is_better else ends[::-1])
    elif ends:
        is_least = terms.higher_is_better == bool(latest.lower)
        shown = f"{'at least' if is_least else 'at most'} {ends[0]}"
    else:
        shown = "none yet"
    yield "band", f"{percentage(confidence)} two-sided bounds, valid at every look: {shown}"
    yield from vocabulary.requirement_legend(plot.campaign.design.requirement)
    definition = plot.campaign.definition
    is_trusted = definition.replacement and definition.reported_time is None
    if not is_trusted and any(unit_windows(definition, plot.failures)):
        yield (
            "",
            "A unit found dead counts to its window's start, so the estimate is pessimistic.",
        )
    if len(plot.failures) >= MAX_PLOTTED_FAILURES:
        yield (
            "",
            f"After the first {MAX_PLOTTED_FAILURES:,} failures the lines run straight to the end.",
        )
