"""The part of a report that depends on the type of test: its estimates, pictures and tables.

To add a type, write a function that reads its data, add it to `_READERS`, and put its
`analysis.html`, `totals.html` and `sample.html` in a folder of `templates/report/` named after it.
A template that the folder lacks is taken from `templates/report/` itself.
"""

from collections.abc import Callable
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import TestType
from stopline.monitor.estimates.evidence import load_evidence
from stopline.monitor.estimates.reply import EstimateOptions, Estimates
from stopline.monitor.estimates.sections import estimate
from stopline.monitor.estimates.specification import estimate_specification
from stopline.monitor.offload import offload
from stopline.monitor.periods import at_confidence
from stopline.monitor.snapshot import Snapshot
from stopline.stats import RULES
from stopline.web.pictures.chart import draw_chart, read_chart
from stopline.web.pictures.cusum import draw_sum_chart
from stopline.web.pictures.estimate import draw_estimate, read_estimate
from stopline.web.pictures.lifetimes import draw_lifetimes
from stopline.web.pictures.lots import draw_lots, read_lots
from stopline.web.pictures.periods import draw_periods
from stopline.web.pictures.units import draw_units, read_units
from stopline.web.report.boundary_table import boundary_table
from stopline.web.report.monitoring import MonitoringReport, read_monitoring
from stopline.web.report.unit_table import unit_table

_PICTURE_WIDTH = 820
_MAX_UNITS_DRAWN = 30


class Analysis(NamedTuple):
    """What the templates of one type of test show. `values` are further template variables.

    `heading` replaces the usual one, which says whether the lot is accepted.
    """

    title: str
    estimates: Estimates | None
    pictures: dict[str, str]
    values: dict[str, object]
    heading: str | None = None


Analyser = Callable[[EstimateOptions], Analysis]
"""Computes and draws from data that has been read. It does not use the database."""


def read_analysis(taken: Snapshot) -> Analyser:
    """Read the data for the campaign's type of test, and return the function that analyses it."""
    return _READERS[taken.campaign.definition.test_type](taken)


def _read_demonstration(taken: Snapshot) -> Analyser:
    campaign, status, units = taken.campaign, taken.status, taken.units()
    chart, estimate_plot = read_chart(taken), read_estimate(taken)
    units_plot = read_units(taken, limit=_MAX_UNITS_DRAWN)
    evidence = load_evidence(taken.tx, taken.key, campaign, taken.now)

    def analyse(options: EstimateOptions) -> Analysis:
        estimates = offload(estimate, campaign.id, evidence, options)
        pictures = {"chart": draw_chart(chart, _PICTURE_WIDTH)}
        if status["operating_time"]:
            pictures["estimate"] = draw_estimate(
                estimate_plot, estimates.confidence, _PICTURE_WIDTH
            )
        if estimates.lifetimes and len(estimates.lifetimes.plot) > 1:
            pictures["lifetimes"] = draw_lifetimes(campaign, estimates, _PICTURE_WIDTH)
        if units:
            pictures["units"] = draw_units(units_plot, _PICTURE_WIDTH)
        values = {
            "rule": chart.rule,
            "rule_entry": RULES[status["rule"]],
            "boundary": boundary_table(chart.rule, chart.window.failures),
            "unit_table": unit_table(units),
        }
        return Analysis("Reliability demonstration test", estimates, pictures, values)

    return analyse


def _read_specification(taken: Snapshot) -> Analyser:
    campaign, state, now, chart = taken.campaign, taken.state, taken.now, read_lots(taken)
    parts = [row for row in taken.units() if row["unit"]]
    return lambda options: Analysis(
        "Test to a specification",
        estimate_specification(campaign, state, options, now),
        {"chart": draw_lots(chart, _PICTURE_WIDTH)},
        {"unit_table": unit_table(parts)},
    )


def monitoring_analyser(campaign: Campaign, monitoring: MonitoringReport) -> Analyser:
    """Return the function that draws a monitoring report, of one period or of the whole log.

    It gives no estimate over the whole log, because the failure rate may have changed within it.
    """

    def analyse(options: EstimateOptions) -> Analysis:
        pictures = {"chart": draw_sum_chart(monitoring.chart, _PICTURE_WIDTH)}
        if periods := monitoring.periods:
            confidence = options.confidence or periods["confidence"]
            periods = at_confidence(campaign.definition, periods, confidence)
            pictures["periods"] = draw_periods(campaign, periods, _PICTURE_WIDTH)
        values: dict[str, object] = {"monitoring": monitoring, "periods": periods}
        return Analysis("Reliability monitoring", None, pictures, values, monitoring.heading)

    return analyse


_READERS: dict[TestType, Callable[[Snapshot], Analyser]] = {
    "demonstration": _read_demonstration,
    "spec": _read_specification,
    "cusum": lambda taken: monitoring_analyser(taken.campaign, read_monitoring(taken)),
}
