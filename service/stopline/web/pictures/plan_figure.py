"""Draws the planner's comparison of rules as one self-contained SVG."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import cycle

from stopline.stats import RULES, BoundaryRow, RuleName
from stopline.stats.planning import Comparison
from stopline.stats.terms import TermsSummary
from stopline.web.labels import with_unit
from stopline.web.pictures.axes import Axis, LogAxis, Tick
from stopline.web.pictures.frame import Point

_WIDTH, _HEIGHT = 1020, 380
_PANEL_WIDTH, _PANEL_HEIGHT, _TOP = 260, 240, 40
_PANEL_LEFTS = 70, 405, 740
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_PALETTE = "#0072b2", "#56b4e9", "#999999", "#e69f00", "#d55e00", "#cc79a7", "#000000", "#009e73"
_COLOURS = dict(zip(RULES, cycle(_PALETTE)))
_TICK_COUNT = 4
# The factors by which the axes extend beyond the lines.
_CURVE_MARGIN, _TIME_MARGIN, _FAILURES_MARGIN = 1.2, 1.08, 1.1


@dataclass(frozen=True)
class _Panel:
    """One of the figure's three plots. `x_ticks` replaces the axis's own ticks."""

    left: int
    title: str
    x: Axis
    y: Axis
    x_ticks: Sequence[Tick] = ()

    def draw(self, lines: Iterable[tuple[RuleName, Iterable[Point]]]) -> Iterator[str]:
        """Yield the panel's SVG elements, with one line for each rule."""
        middle, bottom = self.left + _PANEL_WIDTH / 2, _TOP + _PANEL_HEIGHT
        yield _text(middle, _TOP - 14, self.title, "middle", 'font-weight="bold"')
        yield _text(middle, bottom + 36, self.x.title, "middle")
        yield _text(-(_TOP + bottom) / 2, self.left - 52, self.y.title, "middle", _ROTATED)
        for tick, label in self.x_ticks or self.x.ticks(_TICK_COUNT):
            x = self.left + self.x.position(tick) * _PANEL_WIDTH
            yield f'<path d="M{x:.1f} {_TOP}V{bottom}" stroke="#ddd"/>'
            yield _text(x, bottom + 16, label, "middle")
        for tick, label in self.y.ticks(_TICK_COUNT):
            y = bottom - self.y.position(tick) * _PANEL_HEIGHT
            yield f'<path d="M{self.left} {y:.1f}h{_PANEL_WIDTH}" stroke="#ddd"/>'
            yield _text(self.left - 6, y + 4, label, "end")
        # A nested svg clips the lines that leave the panel.
        box = f'x="{self.left}" y="{_TOP}" width="{_PANEL_WIDTH}" height="{_PANEL_HEIGHT}"'
        yield f'<rect {box} fill="none" stroke="#666"/><svg {box} fill="none" stroke-width="2">'
        for name, points in lines:
            placed = " ".join(map(self._place, points))
            yield f'<polyline stroke="{_COLOURS[name]}" points="{placed}"/>'
        yield "</svg>"

    def _place(self, point: Point) -> str:
        x, y = self.x.position(point[0]), 1 - self.y.position(point[1])
        return f"{x * _PANEL_WIDTH:.1f},{y * _PANEL_HEIGHT:.1f}"


_ROTATED = 'transform="rotate(-90)"'


def draw_plans(comparison: Comparison) -> str:
    """Draw three panels: the chance of acceptance, the expected time and the boundaries."""
    terms = comparison.terms
    assert terms is not None
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        'font-family="sans-serif" font-size="12">',
        f"<title>{escape(comparison.explanation)}</title>",
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        *_curve_panels(comparison, terms),
        *_boundary_panel(comparison, terms),
        *_legend(comparison),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _curve_panels(comparison: Comparison, terms: TermsSummary) -> Iterator[str]:
    """Yield the panels of the chance of acceptance and the expected time, by true MTBF."""
    curves = {name: plan.curves for name, plan in comparison.rules.items()}
    mtbfs = next(iter(curves.values())).mtbf
    mtbf_axis = LogAxis(with_unit(f"true {terms.quantity}", terms.unit), mtbfs[0], mtbfs[-1])
    ticks = [
        (comparison.limit_mtbf, terms.limit_text),
        (comparison.acceptable_mtbf, terms.acceptable_text),
    ]
    chance = _Panel(
        _PANEL_LEFTS[0], "Chance of acceptance", mtbf_axis, Axis("P(accept)", 0, 1), ticks
    )
    yield from chance.draw((n, zip(mtbfs, c.p_accept, strict=True)) for n, c in curves.items())

    # A time that grows without end would flatten the others.
    times = [(plan.curves.expected_time, plan.max_time) for plan in comparison.rules.values()]
    longest = max(max(each) for each, has_end in times if has_end or max(each) > each[-1])
    time_axis = _time_axis(comparison, terms, _CURVE_MARGIN * longest)
    time = _Panel(_PANEL_LEFTS[1], f"Expected {terms.time_name}", mtbf_axis, time_axis, ticks)
    yield from time.draw((n, zip(mtbfs, c.expected_time, strict=True)) for n, c in curves.items())


def _time_axis(comparison: Comparison, terms: TermsSummary, high: float) -> Axis:
    return Axis(with_unit(terms.time_name, comparison.time_unit), 0, high)


def _boundary_panel(comparison: Comparison, terms: TermsSummary) -> Iterator[str]:
    """Yield the panel with the boundaries of the default, requested and recommended rules."""
    shown = next(iter(RULES)), comparison.governing, comparison.recommended
    tables = {n: p.boundary for n, p in comparison.rules.items() if n in shown and p.boundary}
    longest = max(rows[-1].accept_at or 0 for rows in tables.values())
    # A table with no end is cut off by the top edge, so that its last row does not look final.
    heights = [
        _FAILURES_MARGIN * len(rows) if comparison.rules[name].max_time else len(rows) - 1.5
        for name, rows in tables.items()
    ]
    panel = _Panel(
        _PANEL_LEFTS[2],
        "Reject above, accept to the right",
        _time_axis(comparison, terms, _TIME_MARGIN * longest),
        Axis("failures", 0, max(heights), whole=True),
    )
    return panel.draw((name, _outline(rows)) for name, rows in tables.items())


def _outline(rows: Sequence[BoundaryRow]) -> Iterator[Point]:
    """Yield a boundary's corners: up along the reject line, then down along the accept line."""
    reached = 0.0
    for row in rows:
        if row.reject_until is not None:
            yield from ((reached, row.failures), (row.reject_until, row.failures))
            reached = row.reject_until
    yield reached, len(rows)
    for row in reversed(rows):
        yield from ((row.accept_at or 0, row.failures + 1), (row.accept_at or 0, row.failures))


def _legend(comparison: Comparison) -> Iterator[str]:
    x, y = _PANEL_LEFTS[0], _HEIGHT - 28
    for name in comparison.rules:
        yield f'<path d="M{x} {y}h18" stroke="{_COLOURS[name]}" stroke-width="3"/>'
        yield _text(x + 24, y + 4, name, "start")
        x += 44 + 7 * len(name)


def _text(x: float, y: float, content: str, anchor: str, extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(content)}</text>'
