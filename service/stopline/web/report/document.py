"""Reads a campaign's data for the report, and renders it as HTML."""

from dataclasses import dataclass
from importlib.metadata import version

from markupsafe import Markup

from stopline.campaign.record.audit import AuditEntry
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.details import Details
from stopline.campaign.record.signatures import signatures_in
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.limits import ALL_ROWS
from stopline.monitor.actions.audit import read_audit
from stopline.monitor.doubts import DoubtRow, doubts_in
from stopline.monitor.estimates.bounds import at_campaign_confidence
from stopline.monitor.estimates.evidence import Evidence, load_evidence
from stopline.monitor.estimates.reply import EstimateOptions, Estimates
from stopline.monitor.estimates.sections import estimate
from stopline.monitor.failures_and_units import FailureRow, UnitRow
from stopline.monitor.imports import ImportRecord, imports_in
from stopline.monitor.logbook import NoteRow, notes_in
from stopline.monitor.monitor import Monitor
from stopline.monitor.offload import offload
from stopline.monitor.review import FailureReview, review_of
from stopline.monitor.snapshot import Correction, Snapshot, snapshot
from stopline.stats import RULES
from stopline.store.record import imports
from stopline.web.pictures.chart import Chart, draw_chart, read_chart
from stopline.web.pictures.estimate import EstimatePlot, draw_estimate, read_estimate
from stopline.web.pictures.lifetimes import draw_lifetimes
from stopline.web.pictures.units import UnitsPlot, draw_units, read_units
from stopline.web.rendering import DOCUMENT_POLICY, render
from stopline.web.report.boundary_table import boundary_table
from stopline.web.report.headline import headline_of
from stopline.web.report.replacements import ReplacementLine, replacement_line
from stopline.web.report.unit_table import unit_table
from stopline.web.report.withdrawals import Withdrawals, withdrawals_of

_PICTURE_WIDTH = 820
_MAX_UNITS_DRAWN = 30
# ISO/IEC 17025 requires these in every report, so a missing one is printed as "Not stated".
REQUIRED_DETAILS = "laboratory", "customer", "item", "procedure"


@dataclass(frozen=True)
class Report:
    """All the stored data that a report shows."""

    campaign: Campaign
    status: Status
    issued_at: int
    closed_at: int | None
    period: list[int]
    chart: Chart
    estimate_plot: EstimatePlot
    units_plot: UnitsPlot
    evidence: Evidence
    units: list[UnitRow]
    failures: list[FailureRow]
    review: FailureReview
    notes: list[NoteRow]
    doubts: list[DoubtRow]
    imports: list[ImportRecord]
    replacements: list[ReplacementLine]
    withdrawals: Withdrawals
    waivers: list[Correction]
    decisions: list[DecisionRecord]
    acts: list[AuditEntry]


def write_report(monitor: Monitor, campaign_id: str, options: EstimateOptions) -> str:
    """Return a campaign's current report as HTML."""
    with snapshot(monitor, campaign_id) as taken:
        report = read_report(taken)
    return render_report(report, options)


def read_report(taken: Snapshot) -> Report:
    """Read the report's data from one snapshot, so that its parts agree while events arrive."""
    tx, key, campaign, now = taken.tx, taken.key, taken.campaign, taken.now
    voids, waivers = taken.corrections()
    failures = taken.failures()
    return Report(
        campaign=campaign,
        status=taken.status,
        issued_at=now,
        closed_at=taken.state.closed_at,
        period=taken.period(),
        chart=read_chart(taken),
        estimate_plot=read_estimate(taken),
        units_plot=read_units(taken, limit=_MAX_UNITS_DRAWN),
        evidence=load_evidence(tx, key, campaign, now),
        units=taken.units(),
        failures=failures,
        review=review_of(taken, failures),
        notes=notes_in(taken),
        doubts=doubts_in(tx, key, campaign, now),
        imports=imports_in(tx, key),
        replacements=[
            replacement_line(each, taken.status["time_unit"]) for each in taken.replacements()
        ],
        withdrawals=withdrawals_of(voids, imports.after(tx, key, 0, ALL_ROWS)),
        waivers=waivers,
        decisions=taken.decisions(),
        acts=read_audit(tx, key),
    )


def render_report(report: Report, options: EstimateOptions) -> str:
    """Compute the estimates and render the HTML. It does not read the database."""
    campaign, status, chart = report.campaign, report.status, report.chart
    options = at_campaign_confidence(options, campaign.design)
    estimates = offload(estimate, campaign.id, report.evidence, options)
    waived = sum(doubt["waived"] for doubt in report.doubts)
    return render(
        "report/page.html",
        policy=DOCUMENT_POLICY,
        version=version("stopline"),
        report=report,
        campaign=campaign,
        definition=campaign.definition,
        status=status,
        stated_details=_details_to_print(campaign.definition.details or Details()),
        vocabulary=chart.vocabulary,
        headline=headline_of(status, estimates, waived),
        rule=chart.rule,
        rule_entry=RULES[status["rule"]],
        boundary=boundary_table(chart.rule, chart.window.failures),
        estimates=estimates,
        signatures=signatures_in(report.acts),
        unit_table=unit_table(report.units),
        pictures={name: Markup(svg) for name, svg in _pictures(report, estimates).items()},
    )


def _details_to_print(details: Details) -> list[tuple[str, str | None]]:
    """List the required details and any others given. Remarks have their own section."""
    return [
        (name, text)
        for name, text in details
        if name in REQUIRED_DETAILS or (text and name != "remarks")
    ]


def _pictures(report: Report, estimates: Estimates) -> dict[str, str]:
    """Draw the pictures that have data to show, by name."""
    pictures = {"chart": draw_chart(report.chart, _PICTURE_WIDTH)}
    if report.status["operating_time"]:
        confidence = estimates.confidence
        pictures["estimate"] = draw_estimate(report.estimate_plot, confidence, _PICTURE_WIDTH)
    if estimates.lifetimes and len(estimates.lifetimes.plot) > 1:
        pictures["lifetimes"] = draw_lifetimes(report.campaign, estimates, _PICTURE_WIDTH)
    if report.units:
        pictures["units"] = draw_units(report.units_plot, _PICTURE_WIDTH)
    return pictures
