"""The outlines of a rule's accept and reject regions, and how much of them the chart shows."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from stopline.stats import Censored, Rule, Truncated, Wald
from stopline.web.pictures.frame import Point

# Leaves room beyond the lines for the regions' names.
_MARGIN = 1.22
# A very bad lot leaves the truncated rule's chart at the top, rather than flatten the plan.
_MAX_HEIGHT_FACTOR, _MAX_HEIGHT_EXTRA = 3, 10
# The censored rule accepts only after its accept time, so that region needs some width.
_CENSORED_WIDTH_FACTOR = 1.2
# Wald's lines never end. Show more failures than expected at the limit, and enough time for the
# accept line to climb this share of the height.
_WALD_HEIGHT_FACTOR, _WALD_ACCEPT_SHARE = 1.5, 0.6


class ChartExtent(NamedTuple):
    """The largest operating time and failure count that the chart shows."""

    time: float
    failures: int


class Region(NamedTuple):
    """A polygon. `edge` is the decision line, `rest` closes it, and its name goes in `corner`."""

    edge: list[Point]
    rest: list[Point]
    corner: Point


@dataclass(frozen=True)
class Regions:
    """A rule's two regions. Crossing `guide` fixes the verdict, but does not end the test."""

    accept: Region
    reject: Region
    guide: list[Point] = field(default_factory=list)


def window_for(rule: Rule, time: float, failures: int) -> ChartExtent:
    """Return a chart extent that shows the whole plan and the given point.

    The point is the decision, or the present if there is none. Later events do not widen the chart,
    so the crossing stays easy to read.
    """
    if isinstance(rule, Truncated):
        max_height = _MAX_HEIGHT_FACTOR * rule.reject_failures + _MAX_HEIGHT_EXTRA
        height = max(rule.reject_failures, min(failures, max_height))
        width = rule.accept_time
    elif isinstance(rule, Censored):
        height, width = rule.reject_failures, max(_CENSORED_WIDTH_FACTOR * rule.accept_time, time)
    elif isinstance(rule, Wald):
        expected_failures = rule.performance.expected_time_at_limit * rule.requirement.limit_rate
        height = math.ceil(
            max(_WALD_HEIGHT_FACTOR * expected_failures, rule.lines.reject_intercept + 1, failures)
        )
        width = max(rule.lines.accept_at(math.ceil(_WALD_ACCEPT_SHARE * height)), time)
    else:
        rows = rule.rows()
        height, width = len(rows), rows[-1].accept_at or 0
    return ChartExtent(width * _MARGIN, math.ceil(height * _MARGIN))


def regions_of(rule: Rule, window: ChartExtent) -> Regions:
    """Return the rule's accept and reject regions within the chart.

    A boundary table's rows are joined by straight lines, as the standards draw them. The lines are
    exact at each whole number of failures.
    """
    right, top = window
    if isinstance(rule, Truncated):
        end, split = rule.accept_time, rule.reject_failures - 0.5
        return Regions(
            Region([(end, 0), (end, split)], [(right, split), (right, 0)], (right, 0)),
            Region([(end, split), (end, top)], [(right, top), (right, split)], (right, top)),
            guide=[(0, split), (end, split)],
        )
    if isinstance(rule, Censored):
        split, last = rule.accept_time, rule.reject_failures
        return Regions(
            Region([(split, last), (right, last)], [(right, top), (split, top)], (right, top)),
            Region([(0, last), (split, last)], [(split, top), (0, top)], (0, top)),
            guide=[(split, 0), (split, last)],
        )
    if isinstance(rule, Wald):
        lines = rule.lines
        accept_end = right, lines.slope * right - lines.accept_intercept
        reject_end = (top - lines.reject_intercept) / lines.slope, top
        return Regions(
            Region([(lines.accept_at(0), 0), accept_end], [(right, 0)], (right, 0)),
            Region([(0, lines.reject_intercept), reject_end], [(0, top)], (0, top)),
        )
    return _table_regions(rule, window)


def _table_regions(rule: Rule, window: ChartExtent) -> Regions:
    """Return the regions of a rule that is given by a boundary table."""
    (right, top), rows = window, rule.rows()
    end, last = rows[-1].accept_at or 0, len(rows)
    accepts: list[Point] = [(row.accept_at or 0, row.failures) for row in rows]
    first = next((row.failures for row in rows if row.reject_until is not None), last)
    rejects: list[Point] = [(row.reject_until or 0, row.failures) for row in rows[first:]]
    return Regions(
        Region([*accepts, (end, last)], [(right, last), (right, 0)], (right, 0)),
        Region([(0, first), *rejects, (end, last)], [(end, top), (0, top)], (0, top)),
    )
