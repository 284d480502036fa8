"""Chooses a campaign's main chart by its type of test."""

from collections.abc import Callable
from functools import partial

from stopline.campaign.record.definition import TestType
from stopline.monitor.snapshot import Snapshot
from stopline.stats import RuleName
from stopline.web.pictures.chart import draw_chart, read_chart
from stopline.web.pictures.cusum import draw_sum_chart, read_sum_chart
from stopline.web.pictures.lots import draw_lots, read_lots

Drawer = Callable[[int, int | None], str]
"""Takes the width and the height in pixels, and returns the SVG. It does not use the database."""


def read_main_chart(snapshot: Snapshot, rule: RuleName | None) -> Drawer:
    """Read the chart's data, and return the function that draws it."""
    return _READERS[snapshot.campaign.definition.test_type](snapshot, rule)


def _read_lots(snapshot: Snapshot, _: RuleName | None) -> Drawer:
    chart = read_lots(snapshot)
    return lambda width, _height: draw_lots(chart, width)


_READERS: dict[TestType, Callable[[Snapshot, RuleName | None], Drawer]] = {
    "demonstration": lambda snapshot, rule: partial(draw_chart, read_chart(snapshot, rule)),
    "spec": _read_lots,
    "cusum": lambda snapshot, _: partial(draw_sum_chart, read_sum_chart(snapshot)),
}
