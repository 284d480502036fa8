"""Routes for a campaign's charts and its report."""

from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import HTMLResponse

from stopline.api.access import Reader
from stopline.api.routing import TheMonitor, make_router, page_headers
from stopline.limits import MAX_NAME_LENGTH
from stopline.monitor.estimates.bounds import at_campaign_confidence
from stopline.monitor.estimates.query import estimate_campaign
from stopline.monitor.estimates.reply import EstimateOptions, Fraction
from stopline.monitor.periods import DEFAULT_CONFIDENCE, Every, list_periods
from stopline.monitor.snapshot import snapshot
from stopline.stats import RuleName
from stopline.web.pictures.drawing import draw_notice
from stopline.web.pictures.estimate import draw_estimate, read_estimate
from stopline.web.pictures.lifetimes import draw_lifetimes
from stopline.web.pictures.main_chart import read_main_chart
from stopline.web.pictures.periods import draw_periods
from stopline.web.pictures.units import DEFAULT_UNIT_LIMIT, draw_units, read_units
from stopline.web.rendering import DOCUMENT_POLICY
from stopline.web.report.document import write_report

router = make_router("documents")

Width = Annotated[int, Query(ge=280, le=2400, description="In pixels.")]
Confidence = Annotated[
    Fraction | None, Query(description="The bounds' confidence. By default the campaign's.")
]
UnitName = Annotated[
    str | None,
    Query(
        max_length=MAX_NAME_LENGTH,
        pattern=r"^[^\x00]*$",
        description="Show units by name, from this one on. By default, failed units come first.",
    ),
]


class SvgResponse(Response):
    media_type = "image/svg+xml"


def _svg_response(svg: str) -> SvgResponse:
    return SvgResponse(svg, headers=page_headers(DOCUMENT_POLICY))


@router.get("/v1/campaigns/{campaign_id}/chart.svg", response_class=SvgResponse)
def get_chart(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    width: Width = 900,
    rule: Annotated[RuleName | None, Query(description="The governing one by default.")] = None,
    height: Annotated[
        int | None, Query(ge=150, le=1200, description="The height within the axes, in pixels.")
    ] = None,
) -> SvgResponse:
    """Draw failures against operating time, with the accept and reject regions.

    For a `spec` it draws each lot's time on test and its results instead. For the `cusum` rule it
    draws the sum against its threshold.
    """
    with snapshot(monitor, campaign_id) as view:
        draw = read_main_chart(view, rule)
    return _svg_response(draw(width, height))


@router.get("/v1/campaigns/{campaign_id}/plots/lifetimes.svg", response_class=SvgResponse)
def get_lifetimes_plot(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    width: Width = 900,
    confidence: Confidence = None,
) -> SvgResponse:
    """Draw a Weibull probability plot of the units' lives, with the fit and the requirement."""
    campaign = monitor.find(campaign_id).campaign
    options = at_campaign_confidence(EstimateOptions(confidence=confidence), campaign.design)
    estimates = estimate_campaign(monitor, campaign_id, options)
    return _svg_response(draw_lifetimes(campaign, estimates, width))


@router.get("/v1/campaigns/{campaign_id}/plots/mtbf.svg", response_class=SvgResponse)
def get_estimate_plot(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    width: Width = 900,
    confidence: Confidence = None,
) -> SvgResponse:
    """Draw the estimate and its anytime bounds against time, in the terms of the requirement."""
    with snapshot(monitor, campaign_id) as view:
        if view.campaign.definition.spec:
            message = "A specification test has one estimate, at its duration."
            return _svg_response(draw_notice(width, "The estimate as the test went on", message))
        plot = read_estimate(view)
    return _svg_response(draw_estimate(plot, confidence, width))


@router.get("/v1/campaigns/{campaign_id}/plots/periods.svg", response_class=SvgResponse)
def get_periods_plot(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    width: Width = 900,
    every: Every = "month",
    confidence: Annotated[float, Query(ge=0.5, le=0.9999)] = DEFAULT_CONFIDENCE,
) -> SvgResponse:
    """Draw the estimate and its bounds for each week, month or quarter of a dated campaign."""
    with snapshot(monitor, campaign_id) as view:
        campaign, periods = view.campaign, list_periods(view, every, confidence)
    return _svg_response(draw_periods(campaign, periods, width))


@router.get("/v1/campaigns/{campaign_id}/plots/units.svg", response_class=SvgResponse)
def get_units_plot(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    width: Width = 900,
    first: UnitName = None,
    limit: Annotated[int, Query(ge=1, le=200, description="How many units.")] = DEFAULT_UNIT_LIMIT,
) -> SvgResponse:
    """Draw when each unit was on test, and when it failed."""
    with snapshot(monitor, campaign_id) as view:
        plot = read_units(view, first, limit)
    return _svg_response(draw_units(plot, width))


@router.get("/v1/campaigns/{campaign_id}/report", response_class=HTMLResponse)
def get_report(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    confidence: Confidence = None,
    period: Annotated[
        str | None,
        Query(
            max_length=20,
            description="For `cusum`: only this period, such as 2026-W37, 2026-09 or 2026-Q3.",
        ),
    ] = None,
) -> HTMLResponse:
    """Get the report: one HTML file to print and sign. It is marked interim until the close."""
    report = write_report(monitor, campaign_id, EstimateOptions(confidence=confidence), period)
    disposition = f'inline; filename="{campaign_id}-report.html"'
    return HTMLResponse(
        report, headers=page_headers(DOCUMENT_POLICY) | {"Content-Disposition": disposition}
    )
