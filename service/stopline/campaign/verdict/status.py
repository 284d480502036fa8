"""Builds the status: every rule's decision and forecast, with warnings and an explanation."""

from collections.abc import Sequence

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import format_instant, format_optional
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.verdict.calendar import expected_end, time_left_per_unit
from stopline.campaign.verdict.decision import (
    Verdict,
    provisional_reasons,
    units_on_test,
    verdict_of,
)
from stopline.campaign.verdict.doubts import open_doubts
from stopline.campaign.verdict.explanation import explain
from stopline.campaign.verdict.failure_check import NO_FINDINGS, Findings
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
from stopline.stats import Decision, Rule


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
    operating_time = from_ticks(state.total.at(state.horizon(now)))
    closed = state.closed_at is not None
    verdicts = {name: verdict_of(campaign, state, name, now) for name in design.rules}
    rules: dict[str, RuleStatus] = {
        name: _ended_rule_status(verdicts[name])
        if closed or verdicts[name].crossing
        else _running_rule_status(rule, operating_time, state.failures)
        for name, rule in design.rules.items()
    }
    governing = rules[design.governing]
    decision, remaining = governing["decision"], governing["expected_remaining"]
    max_remaining, units = governing["max_remaining"], units_on_test(definition, state)
    if governing["decided_at"]:
        end = governing["decided_at"]["at"]
    elif remaining is None:
        end = None
    else:
        end = format_optional(expected_end(campaign, state, remaining, now))
    expected_on_rig = max_in_use = max_on_rig = None
    if units and remaining is not None:
        _, expected_on_rig = time_left_per_unit(definition, state, units, remaining)
    if units and max_remaining is not None:
        max_in_use, max_on_rig = time_left_per_unit(definition, state, units, max_remaining)
    reasons = provisional_reasons(campaign, state, now)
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
        "max_remaining_per_unit": max_in_use,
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
        "test_time": from_ticks(state.test_total.at(state.horizon(now)))
        if definition.earns_use_time
        else operating_time,
        "test_time_left_per_unit": {"expected": expected_on_rig, "max": max_on_rig},
        "to_pass": None
        if closed or governing["decided_at"]
        else _to_pass(campaign, state, operating_time, units, now),
        "dated": dated >= undated if dated or undated else None,
        "archived": False,
        "digest": None,
    }
    status["warnings"] = status_warnings(campaign, state, status, reasons, findings, now)
    explanation = explain(
        campaign, status, verdicts[design.governing].crossing, findings.if_counted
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


def _to_pass(
    campaign: Campaign, state: State, operating_time: float, units: int | None, now: int
) -> ToPass | None:
    """Return what is left to the accept line, or None if time alone cannot reach one."""
    rule = campaign.governing_rule
    line = rule.on_time(state.failures)
    if line is None or line[1] != "accept":
        return None
    position = rule.whole(operating_time)
    left = line[0] - position
    end = expected_end(campaign, state, left, now, allow_for_failures=False)
    return {
        "operating_time": left,
        "test_time_per_unit": time_left_per_unit(campaign.definition, state, units, left)[1]
        if units
        else None,
        "at": format_optional(end),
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


def _running_rule_status(rule: Rule, operating_time: float, failures: int) -> RuleStatus:
    """Return the status of an undecided rule, with its forecast from the present totals."""
    forecast = rule.forecast(operating_time, failures)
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
