"""From the fields that a user states to the engine's two MTBFs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from stopline.errors import InvalidInput
from stopline.stats import Requirement, Terms, find_standard_plan, significant
from stopline.stats.laws import LAWS
from stopline.stats.requirement import GREATEST_MTBF, LEAST_MTBF, PREDICTION_RANGE, RISK_CEILING
from stopline.stats.targets import Life, Measure, PassingShare

if TYPE_CHECKING:
    from stopline.campaign.record.requirement.stated import RequirementFields


def terms_of(fields: RequirementFields) -> Terms:
    requirement, passing = requirement_of(fields), None
    if requirement.allowed_failures is not None and fields.boundary is None:
        law = LAWS[fields.kind]
        time, failures = law.fixed_plan(requirement, fields.rounding)
        time = max(fields.accept_time or time, law.step * failures)
        passing = law.mtbf_to_pass(time, fields.producer_risk, failures)
    return Terms(_measure(fields), requirement, passing)


def _measure(fields: RequirementFields) -> Measure:
    if fields.kind == "trials":
        return PassingShare()
    if fields.target is None:
        return Life.mean(fields.time_unit)
    return fields.target.measure(fields.time_unit, fields.hours_per_year, fields.wear_out)


def requirement_of(fields: RequirementFields) -> Requirement:
    measure = _measure(fields)
    limit = _limit(fields, measure)
    acceptable = _stated(fields, measure, "acceptable")
    allowed = _allowed_failures(fields, acceptable)
    if allowed is None and fields.confidence == RISK_CEILING:
        message = "A confidence of 0.5 suits only one target with its allowed failures. Raise it."
        raise InvalidInput(
            message,
            code="confidence_too_low",
            params={"confidence": fields.confidence},
            field="confidence",
            value=fields.confidence,
        )
    if acceptable is None:
        acceptable = _implied_acceptable(fields, limit, allowed)
    elif acceptable <= limit and (fields.target or fields.limit_reliability):
        field = _field(fields, "acceptable")
        raise InvalidInput(
            f"{field} must be better than the limit, {_named(measure, limit)}: it describes a good "
            "lot. Are the two swapped?",
            code="acceptable_not_above_limit",
            params={"name": field, "limit": measure.of_mtbf(limit)},
            field=field,
            value=getattr(fields, field),
        )
    predicted = _stated(fields, measure, "predicted")
    if predicted and (fields.predicted_reliability or fields.wear_out):
        # Here a plausible prediction can lie beyond the range that catches a wrong unit.
        predicted = min(max(predicted, limit / PREDICTION_RANGE), acceptable * PREDICTION_RANGE)
    return Requirement(
        acceptable,
        limit,
        fields.producer_risk,
        fields.consumer_risk,
        predicted,
        allowed,
        fields.kind,
        fields.readout_every,
    )


def _limit(fields: RequirementFields, measure: Measure) -> float:
    if fields.target is None:
        return _stated(fields, measure, "limit") or _missing(fields, "limit")
    mtbf = measure.to_mtbf(fields.target.value)
    if not LEAST_MTBF <= mtbf <= GREATEST_MTBF:
        raise InvalidInput(
            f"No test can be planned for {_named(measure, mtbf)}. Check the target and its unit.",
            code="target_out_of_range",
            params={"measure": fields.target.name, "target": fields.target.value},
            field=f"target.{fields.target.name}",
            value=fields.target.value,
        )
    return mtbf


def _stated(fields: RequirementFields, measure: Measure, which: str) -> float | None:
    """The acceptable, limit or predicted MTBF, from whichever of its fields is given."""
    if reliability := getattr(fields, f"{which}_reliability"):
        return measure.to_mtbf(reliability)
    mtbf: float | None = getattr(fields, f"{which}_mtbf")
    rate: float | None = getattr(fields, f"{which}_rate", None)
    if mtbf is None:
        return rate and 1 / rate
    if rate is not None and not math.isclose(mtbf * rate, 1):
        message = f"{which}_rate is {rate}, which is not 1/{which}_mtbf. Give only one of the two."
        raise InvalidInput(
            message,
            code="inconsistent_fields",
            params={"names": [f"{which}_mtbf", f"{which}_rate"], "rate": rate},
            field=f"{which}_rate",
            value=rate,
        )
    return Life.mean(fields.time_unit, fields.wear_out).to_mtbf(mtbf)


def _allowed_failures(fields: RequirementFields, acceptable: float | None) -> int | None:
    """None where the two risks set the count."""
    if fields.allowed_failures is not None or fields.standard_plan is not None:
        return fields.allowed_failures
    if fields.target or (fields.confidence and acceptable is None):
        return (fields.reject_failures or 1) - 1
    return None


def _implied_acceptable(fields: RequirementFields, limit: float, allowed: int | None) -> float:
    """A standard plan's own, or else the MTBF that passes the fixed plan with 1 − α."""
    if fields.standard_plan is not None:
        return significant(find_standard_plan(fields.standard_plan).ratio * limit)
    if allowed is None:
        return _missing(fields, "acceptable")
    law, failures = LAWS[fields.kind], allowed + 1
    time = law.time_to_show(limit, fields.consumer_risk, failures)
    # A longer test of the user's own asks more of a lot. A shorter one gets a warning instead.
    mtbf = law.mtbf_to_pass(max(time, fields.accept_time or 0), fields.producer_risk, failures)
    if mtbf > GREATEST_MTBF:
        message = "The target is too high for a test to be planned. Check it and its unit."
        raise InvalidInput(message, code="target_out_of_range", field="target")
    # A hair more, so that rounding leaves the plan inside the producer's risk.
    return significant(mtbf * (1 + 1e-12))


def _missing(fields: RequirementFields, which: str) -> float:
    field = f"{which}_reliability" if fields.kind == "trials" else f"{which}_mtbf"
    others = "" if fields.kind == "trials" else f", or {which}_rate"
    message = f"{field} is missing. Give it{others}, or give one target and a confidence."
    raise InvalidInput(message, code="missing_field", params={"name": field}, field=field)


def _field(fields: RequirementFields, which: str) -> str:
    names = (f"{which}_{form}" for form in ("reliability", "mtbf", "rate"))
    return next(name for name in names if getattr(fields, name) is not None)


def _named(measure: Measure, mtbf: float) -> str:
    return measure.phrase(measure.figure(measure.of_mtbf(mtbf)))
