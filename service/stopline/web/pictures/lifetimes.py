"""A Weibull probability plot of the units' lives, beside the fit and the requirement."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.wording import count_of
from stopline.monitor.estimates.reply import Estimates
from stopline.stats.estimates import LifetimeFits
from stopline.stats.wording import percentage
from stopline.web.pictures.axes import LogAxis, WeibullAxis
from stopline.web.pictures.drawing import draw, draw_notice
from stopline.web.pictures.frame import Frame, Point
from stopline.web.vocabulary import Vocabulary, vocabulary_of

_TITLE = "Weibull probability plot"
# The limits of the vertical axis as cumulative hazards: from 0.00001 % to 99.97 % failed.
_MIN_HAZARD, _MAX_HAZARD = 1e-7, 8.0
# The age axis spans at least this ratio, and extends by at least this factor beyond the points.
_MIN_AGE_RATIO, _MIN_AGE_MARGIN = 10, 1.3


class _Weibull(NamedTuple):
    shape: float
    scale: float

    def cumulative_hazard(self, age: float) -> float:
        """Return (age / scale) ** shape, limited to the range that the plot can show."""
        logarithm = self.shape * math.log(age / self.scale)
        return max(math.exp(min(logarithm, math.log(_MAX_HAZARD))), _MIN_HAZARD)

    def line_ends(self, frame: Frame) -> list[Point]:
        """Return the two ends of this law's line, or nothing if it misses the frame."""
        ends = (
            frame.y_axis.transform(share) / self.shape
            for share in (frame.y_axis.low, frame.y_axis.high)
        )
        low, high = (end + math.log(self.scale) for end in ends)
        low, high = max(low, math.log(frame.x_axis.low)), min(high, math.log(frame.x_axis.high))
        ages = (math.exp(low), math.exp(high)) if low < high else ()
        return [(age, _share_failed(self.cumulative_hazard(age))) for age in ages]


def draw_lifetimes(campaign: Campaign, estimates: Estimates, width: int) -> str:
    """Draw the plot as SVG, or a notice if there is no lifetime to plot."""
    vocabulary, lifetimes = vocabulary_of(campaign.definition), estimates.lifetimes
    if not (lifetimes and lifetimes.plot):
        return draw_notice(width, _TITLE, _reason_for_no_plot(vocabulary, estimates))
    requirement = campaign.design.requirement
    laws = {
        "limit": _required_law(campaign, requirement.limit_mtbf),
        "acceptable": _required_law(campaign, requirement.acceptable_mtbf),
    }
    fit = next(fit for fit in lifetimes.fits if fit.law == "weibull")
    if fit.converged:
        laws["trajectory"] = _Weibull(fit.parameters["shape"].value, fit.parameters["scale"].value)
    points = [(point.time, point.share_failed) for point in lifetimes.plot]
    frame = _frame(points, laws["limit"], vocabulary, width)
    lines = {name: ends for name, law in laws.items() if (ends := law.line_ends(frame))}
    legend = [*_legend(vocabulary, lifetimes, estimates.confidence)]
    legend += [key for key in vocabulary.requirement_legend(requirement) if key[0] in lines]
    if estimates.read_outs:
        legend.append(("", "Failures found at a read-out are drawn at its age, as one point."))
    description = " ".join(f"{text.rstrip('.')}." for _, text in legend)
    marks = {"counted": frame.marks(points)}
    return draw("lifetimes", frame, legend, _TITLE, description, lines=lines, marks=marks)


def _reason_for_no_plot(vocabulary: Vocabulary, estimates: Estimates) -> str:
    if vocabulary.is_trials:
        return "Pass/fail trials have no lifetimes to plot."
    if not estimates.failures:
        return "No failure has been counted, so there is no lifetime to plot."
    return "No failure has a known age. Name the unit in each event, and report each unit's time."


def _required_law(campaign: Campaign, mtbf: float) -> _Weibull:
    """Return the law of a lot with this MTBF: exponential, unless wear-out is assumed."""
    wear_out = campaign.definition.wear_out
    return _Weibull(wear_out.shape, wear_out.age_at(mtbf)) if wear_out else _Weibull(1, mtbf)


def _share_failed(cumulative_hazard: float) -> float:
    return -math.expm1(-cumulative_hazard)


def _frame(points: list[Point], limit: _Weibull, vocabulary: Vocabulary, width: int) -> Frame:
    """Return a frame that covers the points and reaches the limit's line."""
    (youngest, fewest), (oldest, most) = points[0], points[-1]
    age_margin = max(math.sqrt(_MIN_AGE_RATIO * youngest / oldest), _MIN_AGE_MARGIN)
    low = min(-math.log1p(-fewest), limit.cumulative_hazard(oldest)) / 2
    high = max(-math.log1p(-most), limit.cumulative_hazard(youngest)) * 3
    return Frame(
        LogAxis(vocabulary.age_title, youngest / age_margin, oldest * age_margin),
        WeibullAxis(
            "Share failed",
            _share_failed(max(low, _MIN_HAZARD)),
            _share_failed(min(high, _MAX_HAZARD)),
        ),
        width,
    )


def _legend(
    vocabulary: Vocabulary, lifetimes: LifetimeFits, confidence: float
) -> Iterator[tuple[str, str]]:
    """Yield the legend's entries for the points and for the fitted line."""
    failures, running = count_of(lifetimes.failures, "failure"), lifetimes.censored
    yield "counted", f"{failures}, ranked among {lifetimes.failures + running:,} lives"
    fit = next(fit for fit in lifetimes.fits if fit.law == "weibull")
    if not fit.converged:
        yield "", f"No Weibull fit. {fit.problem}"
        return
    shape, scale = (
        fit.parameters["shape"],
        vocabulary.format_rounded_time(fit.parameters["scale"].value),
    )
    bounds = ""
    if shape.lower and shape.upper:
        bounds = f" ({shape.lower:.2g} to {shape.upper:.2g} at {percentage(confidence)})"
    yield "trajectory", f"Fit: shape {shape.value:.3g}{bounds}, scale {scale}"
