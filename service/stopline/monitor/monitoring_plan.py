"""Answers a planning request for the `cusum` rule: how soon a rise in the failure rate is found."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from stopline.campaign.record.field_types import Positive
from stopline.campaign.record.instants import DAY
from stopline.campaign.record.requirement import RequirementFields
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.campaign.wording import count_of, rough_amount
from stopline.errors import InvalidInput
from stopline.stats import Cusum, significant
from stopline.stats.cusum.planning import (
    WEEKS_PER_YEAR,
    Detection,
    LargerRig,
    detections,
    larger_rigs,
)
from stopline.stats.planning.results import PlanWarning

_LAB_TERMS = ("false_alarm_years", "readout_weeks", "time_per_week")
_INSTEAD_OF = {"false_alarm_years": "false_alarm_every", "readout_weeks": "readout_every"}
_LEAST_GAIN = 3
"""A false alarm should take at least this many times as long as a true one, to tell them apart."""


class MonitoringRequest(RequirementFields):
    """A requirement, with what a laboratory knows of its monitoring in calendar time."""

    false_alarm_years: Positive | None = Field(
        None, description="For `cusum`, with units: one false alarm in this many years."
    )
    readout_weeks: Positive | None = Field(
        None, description="For `cusum`, with units: the weeks between read-outs."
    )
    time_per_week: Positive | None = Field(
        None,
        description="For `cusum`: each unit's time on the rig, or trials, in a week. By default "
        "units run non-stop.",
    )

    @model_validator(mode="after")
    def _check_rule(self) -> Self:
        for name in ("false_alarm_every", *_LAB_TERMS) if self.rule != "cusum" else ():
            if (value := getattr(self, name)) is not None:
                raise InvalidInput(
                    f"{name} belongs to the cusum rule, and the rule is {self.rule}. "
                    f'Set "rule": "cusum", or leave {name} out.',
                    code="option_not_for_rule",
                    params={"option": name, "rule": self.rule, "option_rule": "cusum"},
                    field=name,
                    value=value,
                )
        return self


@dataclass(frozen=True, slots=True)
class MonitoringPlan:
    """The rule for a request, and what it promises.

    `false_alarm_time` is the true mean operating time between false alarms, which is at least
    `false_alarm_every`. Years and weeks are null unless `operating_time_per_week` is known.
    `campaign_fields`, added to the requirement, create the campaign.
    """

    test_type: Literal["cusum"]
    rule: str
    explanation: str
    time_unit: str
    acceptable_mtbf: float
    limit_mtbf: float
    units: int | None
    operating_time_per_week: float | None
    slope: float
    threshold: float
    false_alarm_every: float
    false_alarm_time: float
    false_alarm_years: float | None
    detection: list[Detection]
    more_units: list[LargerRig]
    campaign_fields: dict[str, Any]
    warnings: list[PlanWarning]


def plan_monitoring(request: MonitoringRequest) -> MonitoringPlan:
    """Design the CUSUM for a request, and give its delays. It can take seconds."""
    per_week = _operating_time_per_week(request)
    fields = _in_operating_time(request, per_week)
    cusum = _design(request, fields, per_week)
    false_alarm_time, delay = cusum.forecast()
    units = request.units or (1 if per_week else None)
    warnings = [PlanWarning(w.code, w.message, dict(w.params)) for w in request.input_warnings]
    if false_alarm_time < _LEAST_GAIN * delay:
        message = (
            "A false alarm comes nearly as soon as a true one, so an alarm will say little. Put "
            "more units on test, ask for fewer false alarms, or look for a larger rise."
        )
        params = {"false_alarm_time": false_alarm_time, "delay": delay}
        warnings.append(PlanWarning("weak_alarm", message, params))
    return MonitoringPlan(
        test_type="cusum",
        rule="cusum",
        explanation=_explain(request, cusum, per_week),
        time_unit=request.time_unit,
        acceptable_mtbf=cusum.requirement.acceptable_mtbf,
        limit_mtbf=cusum.requirement.limit_mtbf,
        units=units,
        operating_time_per_week=per_week,
        slope=cusum.slope,
        threshold=cusum.threshold,
        false_alarm_every=cusum.false_alarm_every,
        false_alarm_time=false_alarm_time,
        false_alarm_years=per_week and false_alarm_time / per_week / WEEKS_PER_YEAR,
        detection=detections(cusum, request.terms, per_week),
        more_units=larger_rigs(cusum, units, per_week) if units and per_week else [],
        campaign_fields={"rule": "cusum", "false_alarm_every": cusum.false_alarm_every} | fields,
        warnings=warnings,
    )


def _operating_time_per_week(request: MonitoringRequest) -> float | None:
    """Return what all units earn in a week, or None if the request does not say.

    Groups are taken to be of equal size. Under wear-out it depends on the units' ages.
    """
    microseconds = MICROSECONDS_IN.get(request.time_unit)
    non_stop = microseconds and 7 * DAY / microseconds
    if non_stop and request.time_per_week and request.time_per_week > non_stop:
        raise InvalidInput(
            f"time_per_week is for one unit, so it is at most {non_stop:g} {request.time_unit}.",
            code="out_of_range",
            params={"field": "time_per_week", "value": request.time_per_week, "maximum": non_stop},
            field="time_per_week",
            value=request.time_per_week,
        )
    units = request.units or (1 if request.kind == "trials" else None)
    each = request.time_per_week or non_stop
    if not (units and each) or request.wear_out:
        return None
    return significant(units * each * fmean([s.factor for s in request.stresses] or [1.0]))


def _in_operating_time(request: MonitoringRequest, per_week: float | None) -> dict[str, float]:
    """Convert the years and weeks that the request gives to the campaign's fields."""
    fields = {}
    for name, weeks in (("false_alarm_years", WEEKS_PER_YEAR), ("readout_weeks", 1.0)):
        if (given := getattr(request, name)) is None:
            continue
        field = _INSTEAD_OF[name]
        if getattr(request, field) is not None:
            raise InvalidInput(
                f"{name} does not go with {field}: both say the same. Give one.",
                code="conflicting_fields",
                params={"names": [field, name]},
                field=name,
            )
        if per_week is None:
            raise _pace_unknown(request, name)
        time = significant(given * weeks * per_week)
        fields[field] = max(1.0, round(time, 0)) if request.kind == "trials" else time
    return fields


def _pace_unknown(request: MonitoringRequest, name: str) -> InvalidInput:
    if request.wear_out:
        return InvalidInput(
            f"{name} does not go with weibull_shape: what a week is worth depends on the units' "
            f"ages. Give {_INSTEAD_OF[name]}.",
            code="conflicting_fields",
            params={"names": ["weibull_shape", name]},
            field=name,
        )
    needs = "time_per_week" if request.units or request.kind == "trials" else "units"
    return InvalidInput(
        f"{name} needs {needs}, to know how much is tested in a week. Add it.",
        code="field_needs_another",
        params={"name": name, "needs": needs},
        field=needs,
    )


def _design(request: MonitoringRequest, fields: dict[str, float], per_week: float | None) -> Cusum:
    """Design the rule. A refusal of years that were converted is given in years."""
    try:
        cusum = request.model_copy(update=fields).design().cusum
    except InvalidInput as refusal:
        if refusal.field == "readout_every" and request.readout_weeks:
            refusal.field = "readout_weeks"
        if not (refusal.field == "false_alarm_every" and request.false_alarm_years and per_week):
            raise
        side = "minimum" if "minimum" in refusal.params else "maximum"
        years = float(str(refusal.params[side])) / per_week / WEEKS_PER_YEAR
        advice = (
            f"above {years:.3g}: even the lowest threshold gives false alarms no more often than "
            "that. Raise it, or put more units on test"
            if side == "minimum"
            else f"below {years:.3g} for this requirement. Lower it, or look for a larger rise"
        )
        raise InvalidInput(
            f"false_alarm_years must be {advice}.",
            code=refusal.code,
            params={"value": request.false_alarm_years, side: years},
            field="false_alarm_years",
            value=request.false_alarm_years,
        ) from None
    assert cusum is not None
    return cusum


def _explain(request: MonitoringRequest, cusum: Cusum, per_week: float | None) -> str:
    """Say how soon a rise to the limit is found, and how often an alarm is false."""
    requirement, terms = cusum.requirement, request.terms
    false_alarm_time, delay = cusum.forecast()
    if per_week:
        soon = rough_amount(delay / per_week, "weeks")
        seldom = rough_amount(false_alarm_time / per_week / WEEKS_PER_YEAR, "years")
    else:
        soon, seldom = (rough_amount(t, request.time_unit) for t in (delay, false_alarm_time))
    rig = f"With {count_of(request.units, 'unit')} on test, a" if request.units else "A"
    return (
        f"{rig} change to {terms.name(requirement.limit_mtbf)} raises the alarm after {soon}, on "
        f"average. At {terms.say(requirement.acceptable_mtbf)}, a false alarm comes once in "
        f"{seldom}."
    )
