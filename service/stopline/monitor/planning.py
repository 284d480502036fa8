"""Answers a planning request, which compares the rules before a test. Nothing is stored."""

from dataclasses import asdict, replace

from pydantic import Field

from stopline.campaign.record.field_types import Positive
from stopline.monitor.monitoring_plan import MonitoringRequest
from stopline.stats.planning import Comparison, Resources, compare_rules
from stopline.stats.planning.results import PlanWarning
from stopline.stats.targets import LifeMeasure


class PlanRequest(MonitoringRequest):
    """A campaign's requirement, and what the laboratory has to test it with."""

    max_operating_time: Positive | None = Field(
        None, description="The most operating time, summed over units, that a test may take."
    )
    acceptable_weight: float | None = Field(
        None, ge=0, le=1, description="The acceptable rate's share in the mean expected time."
    )
    available_time: Positive | None = Field(
        None, description="How long each unit can be on the rig, in time_unit."
    )
    repair_time: float = Field(
        0, ge=0, le=1e18, description="The longest that a failed unit is away, in time_unit."
    )


def plan(request: PlanRequest) -> Comparison:
    """Compare the rules for a request. It can take seconds, so a server uses `offload`."""
    resources = Resources(
        request.max_operating_time,
        request.units,
        request.available_time,
        request.repair_time,
        request.replacement,
    )
    comparison = compare_rules(
        request.requirement(),
        resources,
        rule=request.rule,
        rounding=request.rounding,
        accept_time=request.accept_time,
        reject_failures=request.reject_failures,
        standard_plan=request.standard_plan,
        boundary=request.boundary_rows(),
        acceptable_weight=request.acceptable_weight,
        time_unit=request.time_unit,
        terms=request.terms,
        stresses=request.stresses,
        wear_out=request.wear_out,
    )
    implied = _implied_by_standard_plan(request, comparison)
    return replace(
        comparison,
        rules={
            name: replace(rule, campaign_fields={**rule.campaign_fields, **implied})
            for name, rule in comparison.rules.items()
        },
        warnings=[
            *comparison.warnings,
            *(PlanWarning(w.code, w.message, dict(w.params)) for w in request.input_warnings),
        ],
    )


def _implied_by_standard_plan(request: PlanRequest, comparison: Comparison) -> dict[str, float]:
    """Return the fields that give a campaign the same rules without naming the standard plan."""
    fields: dict[str, float] = {}
    if request.standard_plan is None:
        return fields
    if not (request.acceptable_mtbf or request.acceptable_rate or request.acceptable_reliability):
        mean_life = LifeMeasure.mean(request.time_unit, request.wear_out)
        fields["acceptable_mtbf"] = mean_life.of_mtbf(comparison.acceptable_mtbf)
        fields |= asdict(comparison.nominal)
    if request.target:
        fields["accept_time"] = comparison.accept_time
        fields["reject_failures"] = comparison.reject_failures
    return fields
