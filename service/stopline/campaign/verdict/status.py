"""Builds the status: every rule's decision and forecast, with warnings and an explanation."""

from collections.abc import Sequence

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import format_instant, format_optional
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.spec.status import add_lots
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.verdict.calendar import Calendar
from stopline.campaign.verdict.decision import (
    Verdict,
    provisional_reasons,
    verdict_of,
)
from stopline.campaign.verdict.doubts import open_doubts
from stopline.campaign.verdict.explanation import explain
from stopline.campaign.verdict.failure_check import NO_FINDINGS, Findings
from stopline.campaign.verdict.monitoring import add_sum
from stopline.campaign.verdict.pending import pending_review
from stopline.campaign.verdict.remaining import Remaining, RigTime
from stopline.campaign.verdict.replies import (
    CampaignOutcome,
    DecidedAt,
    RateForecast,
    RuleStatus,
    Status,
    ToPass,
)
from stopline.campaign.verdict.unreviewed import count_unreviewed
from stopline.campaign.verdict.warnings import status_warnings
from stopline.campaign.wording import unit_label
from stopline.stats import Decision, Forecast

_COMPLETE_STATUS = {"spec": add_lots, "cusum": add_sum}
"""These sorts of test add their own forecasts, warnings and explanation to the common fields."""


def status_of(
    campaign: Campaign,
    state: State,
    now: int,
    silent: Sequence[str] = (),
    findings: Findings = NO_FINDINGS,
) -> Status:
    """Return a campaign's status at `now`. It reads only the state, never the log.

    Args:
        campaign: The definition and its rules.
        state: The totals of the log.
        now: The current instant.
        silent: The names of the units that have stopped reporting.
        findings: The results of the last check that read every failure.

    `archived` and `digest` are left for the store to fill in.
    """
    definition, design = campaign.definition, campaign.design
    left = Remaining(campaign, state, now)
    operating_time, units = left.operating_time, left.unit_count
    closed = state.closed_at is not None
    complete = _COMPLETE_STATUS.get(definition.test_type)
    has_forecast = not (closed or complete)
    names = design.rules or [design.governing]
    verdicts = {name: verdict_of(campaign, state, name, now) for name in names}
    forecasts = {
        name: left.forecast(rule)
        for name, rule in design.rules.items()
        if has_forecast and not verdicts[name].crossing
    }
    rules: dict[str, RuleStatus] = {
        name: _running_rule_status(forecasts[name])
        if name in forecasts
        else _ended_rule_status(verdict)
        for name, verdict in verdicts.items()
    }
    governing = rules[design.governing]
    decision, remaining = governing["decision"], governing["expected_remaining"]
    max_remaining, reasons = governing["max_remaining"], provisional_reasons(campaign, state, now)
    calendar = Calendar(campaign, state, now)
    on_rig, end = _time_left(left, calendar, governing, forecasts.get(design.governing))
    doubts, doubt_count = open_doubts(campaign, state, now)
    dated, undated = state.log_counts.dated, state.log_counts.undated
    status: Status = {
        "campaign": campaign.id,
        "revision": state.revision,
        "closed": closed,
        "time_unit": definition.time_unit,
        "operating_time": operating_time,
        "failures": state.failures,
        "rule": design.governing,
        "decision": decision,
        "outcome": _outcome(decision, closed),
        "provisional": governing["provisional"],
        "waiting_for": [] if closed else reasons.waiting_for,
        "decided_at": governing["decided_at"],
        "expected_remaining": remaining,
        "p_accept": governing["p_accept"],
        "max_remaining": max_remaining,
        "max_remaining_per_unit": left.share_of_each(max_remaining)
        if units and max_remaining is not None
        else None,
        "expected_end": end,
        "units_on_test": units,
        "silent_units": [unit_label(unit) for unit in silent],
        "explanation": "",
        "reason": "",
        "warnings": [],
        "rules": rules,
        "doubts": doubts,
        "open_doubts": doubt_count,
        "held_by": [] if closed else reasons.held_by,
        "excused_failures": state.excused,
        "unreviewed_failures": count_unreviewed(state),
        "ignored_failures": state.reviews.ignored,
        "pending_failures": state.reviews.pending,
        "pending_review": pending_review(state, operating_time),
        "test_time": from_ticks(state.test_total.at(state.horizon(now)))
        if definition.earns_use_time
        else operating_time,
        "test_time_left_per_unit": {
            "expected": on_rig.expected if units else None,
            "max": on_rig.at_most if units else None,
        },
        "to_pass": None
        if governing["decided_at"] or not has_forecast
        else _to_pass(campaign, state, left, calendar),
        "dated": dated >= undated if dated or undated else None,
        "spec": None,
        "cusum": None,
        "archived": False,
        "digest": None,
    }
    if complete:
        return complete(campaign, state, status, reasons, findings, now)
    status["warnings"] = status_warnings(
        campaign, state, status, reasons, findings, now, will_run_out=on_rig.will_run_out
    )
    explanation = explain(
        campaign, status, verdicts[design.governing].crossing, findings.if_counted, state.reviews
    )
    status["explanation"], status["reason"] = explanation.full, explanation.reason
    return status


def decided_at(crossing: Crossing | None) -> DecidedAt | None:
    """Return a crossing as the API shows it."""
    return crossing and {
        "operating_time": crossing.operating_time,
        "failures": crossing.failures,
        "at": format_instant(crossing.instant) if crossing.dated else None,
    }


def _outcome(decision: Decision, closed: bool) -> CampaignOutcome:
    if decision == "continue":
        return "undecided" if closed else "running"
    return "accepted" if decision == "accept" else "rejected"


def _time_left(
    left: Remaining, calendar: Calendar, governing: RuleStatus, forecast: Forecast | None
) -> tuple[RigTime, str | None]:
    """Return the time on the rig that is left, and the date on which the test ends or ended."""
    if forecast:
        on_rig = left.rig_time(forecast)
    elif governing["decided_at"] is None:
        return RigTime(), None
    elif (
        governing["decision"] == "accept"
        and governing["provisional"]
        and (short := left.time_to_pass(0.0))
    ):
        on_rig = RigTime(short, short)
    else:
        return RigTime(0.0, 0.0), governing["decided_at"]["at"]
    if on_rig.expected is None or on_rig.will_run_out:
        return on_rig, None
    return on_rig, format_optional(calendar.expected_end(on_rig.expected))


def _to_pass(
    campaign: Campaign, state: State, left: Remaining, calendar: Calendar
) -> ToPass | None:
    """Return what is left to the accept line, or None if time alone cannot reach one."""
    rule = campaign.governing_rule
    line = rule.on_time(state.failures)
    if line is None or line[1] != "accept":
        return None
    position = rule.whole(left.operating_time)
    on_rig = left.time_to_pass(line[0] - position)
    return {
        "operating_time": line[0] - position,
        "test_time_per_unit": on_rig if left.unit_count else None,
        "at": format_optional(calendar.expected_end(on_rig)),
        "failure_rejects": rule.on_failure(state.failures + 1, position + rule.process.step)
        == "reject",
    }


def _ended_rule_status(verdict: Verdict) -> RuleStatus:
    """Return the status of a rule that has decided, or whose campaign was closed undecided."""
    remaining = 0.0 if verdict.crossing else None
    p_accept = float(verdict.decision == "accept") if verdict.crossing else None
    at_any_rate: RateForecast = {"expected_remaining": remaining, "p_accept": p_accept}
    return {
        "decision": verdict.decision,
        "provisional": verdict.provisional,
        "decided_at": decided_at(verdict.crossing),
        "expected_remaining": remaining,
        "p_accept": p_accept,
        "max_remaining": remaining,
        "at_acceptable": at_any_rate,
        "at_limit": at_any_rate,
    }


def _running_rule_status(forecast: Forecast) -> RuleStatus:
    """Return the status of an undecided rule, with its forecast from the present totals."""
    acceptable, limit = forecast.at_acceptable, forecast.at_limit
    return {
        "decision": "continue",
        "provisional": False,
        "decided_at": None,
        "expected_remaining": forecast.expected_remaining,
        "p_accept": forecast.p_accept,
        "max_remaining": forecast.max_remaining,
        "at_acceptable": {
            "expected_remaining": acceptable.expected_remaining,
            "p_accept": acceptable.p_accept,
        },
        "at_limit": {"expected_remaining": limit.expected_remaining, "p_accept": limit.p_accept},
    }
