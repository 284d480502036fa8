"""Completes the status of a specification test: its lots, forecasts, warnings and explanation."""

import math
from collections.abc import Iterator

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import MINUTE, format_optional
from stopline.campaign.record.specification import Specification, lot_label
from stopline.campaign.spec.explanation import describe_shortfall, explain_lots
from stopline.campaign.spec.lots import Lot, count_lots
from stopline.campaign.spec.replies import LotState, LotStatus, NextReadout, SpecStatus
from stopline.campaign.spec.schedule import ages_to_come, date_of_age, lot_age
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import ProvisionalReasons
from stopline.campaign.verdict.failure_check import Findings
from stopline.campaign.verdict.replies import RateForecast, Status, WarningDocument
from stopline.campaign.verdict.warnings import closed_in_doubt, expected_late, unreviewed_warnings
from stopline.stats import significant


def add_lots(
    campaign: Campaign,
    state: State,
    status: Status,
    reasons: ProvisionalReasons,
    findings: Findings,
    now: int,
) -> Status:
    """Fill in what a status says about lots and parts. `status` has its decision and doubts."""
    definition = campaign.definition
    lots = count_lots(definition, state.spec, state.horizon(now))
    status["spec"] = _spec_status(definition, lots, status)
    status["failures"] = sum(lot.failures for lot in lots)
    status["units_on_test"] = sum(lot.on_test + lot.unheard for lot in lots)
    status["rules"] = {status["rule"]: status["rules"][status["rule"]]}
    if status["outcome"] == "running":
        _add_forecast(campaign, status, lots, now)
    elif status["decided_at"]:
        status["test_time_left_per_unit"] = {"expected": 0.0, "max": 0.0}
        status["max_remaining_per_unit"] = 0.0
    status["warnings"] = list(_warnings(campaign, status, lots, reasons))
    status["warnings"] += unreviewed_warnings(status, findings.if_counted)
    explanation = explain_lots(definition, status, lots, state.reviews, findings.if_counted)
    status["explanation"], status["reason"] = explanation
    return status


def _spec_status(definition: Definition, lots: list[Lot], status: Status) -> SpecStatus:
    spec = definition.spec
    assert spec is not None
    goes_on = not status["closed"] and (status["decision"] != "reject" or status["provisional"])
    rows = [_lot_status(definition, lot, goes_on) for lot in lots]
    ages = {cell.age for lot in lots for cell in lot.cells}
    ages.update(age for lot in lots for age in ages_to_come(spec, lot))
    return {
        "lot_count": spec.lots,
        "units": spec.units,
        "duration": spec.duration,
        "allowed_failures": spec.allowed_failures,
        "summary": spec.summary(definition.time_unit),
        "ages": sorted(ages),
        "completed": sum(lot.completed for lot in lots),
        "failures": sum(lot.failures for lot in lots),
        "failures_beyond": sum(lot.failures_beyond for lot in lots),
        "next_readout": _first_due([row["next_readout"] for row in rows if row["next_readout"]]),
        "lots": rows,
    }


def _lot_status(definition: Definition, lot: Lot, goes_on: bool) -> LotStatus:
    spec = definition.spec
    assert spec is not None
    next_readout: NextReadout | None = None
    if goes_on and (ages := ages_to_come(spec, lot)):
        at = format_optional(date_of_age(definition, lot, ages[0]))
        next_readout = {"age": ages[0], "at": at, "lots": [lot.name] if lot.name else []}
    return {
        "lot": lot.name or None,
        "label": lot_label(lot.name) if lot.name or spec.lots == 1 else "Lot not yet named",
        "reports": lot.reports,
        "state": _lot_state(spec, lot),
        "age": significant(lot.slowest.age),
        "on_test": lot.on_test,
        "completed": lot.completed,
        "failures": lot.failures,
        "excused": lot.excused,
        "removed": lot.removed,
        "short_by": lot.short_by(spec),
        "next_readout": next_readout,
        "results": [
            {
                "age": cell.age,
                "on_test": cell.on_test,
                "failures": cell.failures,
                "excused": cell.excused,
                "at": format_optional(cell.at),
                "beyond": cell.is_beyond,
            }
            for cell in lot.cells
        ],
    }


def _lot_state(spec: Specification, lot: Lot) -> LotState:
    if lot.reports is None:
        return "waiting"
    return "short" if lot.short_by(spec) else "complete" if lot.is_complete(spec) else "running"


def _first_due(readouts: list[NextReadout]) -> NextReadout | None:
    """Return the earliest of the lots' next read-outs, with every lot that has it at that age."""
    if not readouts:
        return None
    is_dated = all(each["at"] for each in readouts)
    first = min(readouts, key=lambda each: (is_dated and each["at"], each["age"], not each["at"]))
    lots = [lot for each in readouts if each["age"] == first["age"] for lot in each["lots"]]
    return {**first, "lots": lots}


def _add_forecast(campaign: Campaign, status: Status, lots: list[Lot], now: int) -> None:
    """Add the time that is left, which follows the slowest lot, and the chance of a pass."""
    definition, spec = campaign.definition, campaign.definition.spec
    assert spec is not None
    unfinished = [lot for lot in lots if lot.unfinished or lot.unheard]
    can_pass = not any(lot.short_by(spec) for lot in lots)
    hours_left = sum(lot.device_hours_left for lot in lots)
    remaining = significant(hours_left * definition.factor())
    at_acceptable, at_limit, p_accept = _chances(campaign, status["failures"], hours_left)

    def forecast(chance: float) -> RateForecast:
        return {"expected_remaining": remaining, "p_accept": chance if can_pass else 0.0}

    rule = status["rules"][status["rule"]]
    rule["expected_remaining"] = status["expected_remaining"] = remaining
    rule["max_remaining"] = status["max_remaining"] = remaining
    rule["p_accept"] = status["p_accept"] = p_accept if can_pass else 0.0
    rule["at_acceptable"], rule["at_limit"] = forecast(at_acceptable), forecast(at_limit)
    if not unfinished:
        return
    time_left = significant(spec.duration - min(map(lot_age, unfinished)))
    status["test_time_left_per_unit"] = {"expected": time_left, "max": time_left}
    status["max_remaining_per_unit"] = significant(time_left * definition.factor())
    ends = [date_of_age(definition, lot, spec.duration) for lot in unfinished]
    if known := [end for end in ends if end is not None]:
        # A lot with no date to count from may have to run all that it has left from now.
        undated = [lot for lot, end in zip(unfinished, ends, strict=True) if end is None]
        start = now - now % MINUTE
        later = [_end_if_resumed(definition, lot, start) for lot in undated]
        status["expected_end"] = format_optional(max(start, *known, *filter(None, later)))
    if can_pass:
        status["to_pass"] = {
            "operating_time": remaining,
            "test_time_per_unit": time_left,
            "at": status["expected_end"],
            "failure_rejects": status["failures"] == spec.allowed_failures,
        }


def _end_if_resumed(definition: Definition, lot: Lot, now: int) -> int | None:
    assert definition.spec is not None
    resumed = Lot(slowest=lot.slowest._replace(age=lot_age(lot), at=now))
    return date_of_age(definition, resumed, definition.spec.duration)


def _chances(campaign: Campaign, failures: int, hours_left: float) -> tuple[float, float, float]:
    """Return the chance of a pass at the acceptable and the limit reliability, and overall.

    The time that is left counts as so many whole trials, which assumes a constant failure rate.
    That affects only this forecast.
    """
    spec = campaign.definition.spec
    assert spec is not None
    trials_left = max(1, math.ceil(significant(hours_left / spec.duration)))
    forecast = campaign.governing_rule.forecast(max(failures, spec.parts - trials_left), failures)
    return forecast.at_acceptable.p_accept, forecast.at_limit.p_accept, forecast.p_accept


def _warnings(
    campaign: Campaign, status: Status, lots: list[Lot], reasons: ProvisionalReasons
) -> Iterator[WarningDocument]:
    definition, spec = campaign.definition, campaign.definition.spec
    assert spec is not None
    for lot in lots:
        if status["decision"] == "continue" and (short_by := lot.short_by(spec)):
            params = {"lot": lot.name or None, "units": spec.units, "short_by": short_by}
            params |= {"removed": lot.removed, "excused": lot.excused}
            message = describe_shortfall(definition, lot)
            yield {"code": "sample_short", "message": message, "params": params}
    for warning in definition.input_warnings:
        yield {"code": warning.code, "message": warning.message, "params": warning.params}
    if status["closed"] and any(reasons):
        yield closed_in_doubt(status, reasons)
    if status["outcome"] == "running":
        advice = "Every part must run for the whole duration, so allow more time."
        yield from filter(None, [expected_late(campaign, status["expected_end"], advice)])
