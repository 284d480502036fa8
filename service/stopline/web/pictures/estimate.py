"""The estimate and its anytime bounds as the test went on, beside the requirement."""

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
from stopline.monitor.estimates.bounds import DEFAULT_CONFIDENCE, anytime_bounds
from stopline.monitor.snapshot import MAX_PLOTTED_FAILURES, Snapshot
from stopline.stats.wording import percentage
from stopline.web.pictures.axes import Axis, QuantityAxis
from stopline.web.pictures.drawing import draw, draw_notice
from stopline.web.pictures.frame import Frame
from stopline.web.vocabulary import Vocabulary, vocabulary_of
from stopline.web.words import sentence_case

_LOOKS, _MOST_DROPS = 80, 60
_MARGIN = 2.5


@dataclass(frozen=True)
class EstimatePlot:
    campaign: Campaign
    status: Status
    failures: list[Failure]


class _Standing(NamedTuple):
    time: float
    failures: int
    forfeited: float
    """What the units found dead may have run besides. The upper bound allows for it."""


class _Look(NamedTuple):
    """What was known at one operating time, in the engine's MTBF. None where nothing was."""

    time: float
    estimate: float | None
    lower: float | None
    upper: float | None


def read_estimate(snapshot: Snapshot) -> EstimatePlot:
    return EstimatePlot(
        snapshot.campaign, snapshot.status, snapshot.first_failures(MAX_PLOTTED_FAILURES)
    )


def draw_estimate(plot: EstimatePlot, confidence: float | None, width: int) -> str:
    definition, design = plot.campaign.definition, plot.campaign.design
    vocabulary = vocabulary_of(definition)
    title = f"{sentence_case(vocabulary.terms.quantity)} against {vocabulary.time_name}"
    if not plot.status["operating_time"]:
        message = f"There is no estimate before the first report of {vocabulary.time_name}."
        return draw_notice(width, title, message)
    confidence = confidence or definition.confidence or DEFAULT_CONFIDENCE
    standings = _standings(plot, vocabulary.is_counted)
    looks = [_look(plot.campaign, standing, confidence) for standing in standings]

    now, requirement = looks[-1], design.requirement
    required = {"limit": requirement.limit_mtbf, "acceptable": requirement.acceptable_mtbf}
    in_view = [*required.values(), *filter(None, now[1:])]
    worst, best = max(min(in_view) / _MARGIN, vocabulary.is_counted), max(in_view) * _MARGIN
    ends = (worst, best) if vocabulary.terms.higher_is_better else (best, worst)
    frame = Frame(
        Axis(vocabulary.time_title, 0, 1.04 * now.time, vocabulary.is_counted),
        QuantityAxis(vocabulary.quantity_title, *ends, terms=vocabulary.terms),
        width,
    )
    lines = {name: [(0.0, mtbf), (frame.across.high, mtbf)] for name, mtbf in required.items()}
    lines["trajectory"] = [(look.time, look.estimate) for look in looks if look.estimate]
    band = [(look.time, look.lower or worst) for look in looks]
    band += [(look.time, look.upper or best) for look in reversed(looks)]
    legend = [*_legend(plot, vocabulary, now, confidence)]
    description = " ".join(f"{text.rstrip('.')}." for _, text in legend)
    marks = {"present": frame.marks(lines["trajectory"][-1:])}
    return draw("estimate", frame, legend, title, description, band=band, lines=lines, marks=marks)


def _look(campaign: Campaign, standing: _Standing, confidence: float) -> _Look:
    time, failures, forfeited = standing
    bounds = [
        anytime_bounds(campaign.definition, campaign.design, each, failures, confidence)
        for each in sorted({time, time + forfeited})
    ]
    return _Look(time, time / failures if failures else None, bounds[0].lower, bounds[-1].upper)


def _standings(plot: EstimatePlot, whole: bool) -> list[_Standing]:
    """At steps that are closer near the start, and on both sides of the first failures."""
    counted = sorted((f for f in plot.failures if f.relevant), key=lambda failure: failure.ticks)
    times = [from_ticks(failure.ticks) for failure in counted]
    counts = [0, *accumulate(failure.count for failure in counted)]
    forfeits = [0, *accumulate(from_ticks(failure.forfeited) for failure in counted)]
    present = _Standing(plot.status["operating_time"], plot.status["failures"], forfeits[-1])
    known_until = present.time if counts[-1] == present.failures else max(times, default=0)
    steps = [known_until * (step / _LOOKS) ** 1.5 for step in range(1, _LOOKS)]
    looks = {*(map(round, steps) if whole else steps), *times[:_MOST_DROPS]}
    looks |= {time - 1 if whole else math.nextafter(time, 0) for time in times[:_MOST_DROPS]}
    passed = [(time, bisect.bisect_right(times, time)) for time in sorted(looks) if time > 0]
    standings = [_Standing(time, counts[rows], forfeits[rows]) for time, rows in passed]
    return [*(each for each in standings if each < present), present]


def _legend(
    plot: EstimatePlot, vocabulary: Vocabulary, now: _Look, confidence: float
) -> Iterator[tuple[str, str]]:
    terms = vocabulary.terms
    if now.estimate:
        yield "trajectory", f"Estimate: {vocabulary.rough_quantity(now.estimate)}"
    ends = [vocabulary.rough_quantity(end) for end in (now.lower, now.upper) if end]
    if len(ends) == 2:
        shown = " to ".join(ends if terms.higher_is_better else ends[::-1])
    elif ends:
        is_least = terms.higher_is_better == bool(now.lower)
        shown = f"{'at least' if is_least else 'at most'} {ends[0]}"
    else:
        shown = "none yet"
    yield "band", f"{percentage(confidence)} bounds, valid at every look: {shown}"
    yield from vocabulary.requirement_legend(plot.campaign.design.requirement)
    if not plot.campaign.definition.replacement and any(f.found for f in plot.failures):
        yield (
            "",
            "A unit found dead counts to its window's start, so the line errs on the poor side.",
        )
    if len(plot.failures) >= MAX_PLOTTED_FAILURES:
        yield (
            "",
            f"After the first {MAX_PLOTTED_FAILURES:,} failures the lines run straight to the end.",
        )
