"""The picture of each week's, month's or quarter's MTBF and bounds, beside the requirement."""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import parse_instant
from stopline.monitor.periods import Periods
from stopline.stats.wording import percentage
from stopline.web.labels import sentence_case
from stopline.web.pictures.axes import CalendarAxis, QuantityAxis
from stopline.web.pictures.drawing import draw, draw_notice
from stopline.web.pictures.frame import Frame, Point
from stopline.web.vocabulary import vocabulary_of

# The factor by which the axis extends beyond the values shown.
_MTBF_MARGIN = 2
# The share of a period that is left empty at each side, so that neighbours do not merge.
_GAP = 0.08


def draw_periods(campaign: Campaign, periods: Periods, width: int) -> str:
    """Draw the picture as SVG. A bound that does not exist runs to the edge."""
    definition, requirement = campaign.definition, campaign.design.requirement
    vocabulary, items = vocabulary_of(definition), periods["items"]
    title = f"{sentence_case(vocabulary.terms.quantity)} by {periods['every']}"
    if not (tested := [each for each in items if each["mtbf"].lower]):
        return draw_notice(width, title, f"No {periods['every']} has an estimate yet.")
    required = {"limit": requirement.limit_mtbf, "acceptable": requirement.acceptable_mtbf}
    in_view = [*required.values()]
    in_view += filter(
        None, (v for each in tested for v in (each["mtbf"].point, each["mtbf"].lower))
    )
    worst = max(min(in_view) / _MTBF_MARGIN, vocabulary.is_trials)
    best = max(in_view) * _MTBF_MARGIN
    first, last = parse_instant(items[0]["start"]), parse_instant(items[-1]["end"])
    ends = (worst, best) if vocabulary.terms.higher_is_better else (best, worst)
    frame = Frame(
        CalendarAxis(f"Date, {periods['time_zone']}", first, last, time_zone=definition.time_zone),
        QuantityAxis(vocabulary.quantity_title, *ends, terms=vocabulary.terms),
        width,
    )
    bands: list[list[Point]] = []
    estimates: list[list[Point]] = []
    for period in tested:
        start, end = parse_instant(period["start"]), parse_instant(period["end"])
        left, right, mtbf = start + _GAP * (end - start), end - _GAP * (end - start), period["mtbf"]
        lower, upper = mtbf.lower or worst, min(mtbf.upper or best, best)
        bands.append([(left, lower), (right, lower), (right, upper), (left, upper)])
        if mtbf.point:
            estimates.append([(left, mtbf.point), (right, mtbf.point)])
    legend = [
        ("trajectory", "Estimate"),
        ("band", f"{percentage(periods['confidence'])} two-sided bounds"),
        *vocabulary.requirement_legend(requirement),
    ]
    if len(estimates) < len(bands):
        legend.append(("", f"A {periods['every']} with no failure has one bound and no estimate."))
    lines = {name: [(first, mtbf), (last, mtbf)] for name, mtbf in required.items()}
    description = f"From {items[0]['label']} to {items[-1]['label']}, with bounds."
    data = {"bands": bands, "estimates": estimates, "lines": lines, "marks": {}}
    return draw("periods", frame, legend, title, description, **data)
