"""Completes the status of a campaign under the `cusum` rule: its sum, forecasts and explanation."""

from collections.abc import Iterator

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_START, format_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.cusum_sum import Climb, scale_of
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import ProvisionalReasons
from stopline.campaign.verdict.explanation import explanation_of
from stopline.campaign.verdict.failure_check import Findings
from stopline.campaign.verdict.replies import Rising, Status, WarningDocument
from stopline.campaign.verdict.rule_warnings import verdict_warnings
from stopline.campaign.verdict.warnings import (
    closed_in_doubt,
    definition_warnings,
    stalled,
    unreviewed_warnings,
)
from stopline.campaign.wording import amount, count_of, list_names, local_time, number
from stopline.stats import Cusum


def add_sum(
    campaign: Campaign,
    state: State,
    status: Status,
    reasons: ProvisionalReasons,
    findings: Findings,
    now: int,
) -> Status:
    """Fill in what a status says about the sum. `status` has its decision and doubts."""
    cusum, runs = campaign.design.cusum, state.monitoring
    assert cusum is not None
    ticks = state.total.at(state.horizon(now)) if runs.alarm_ticks is None else runs.alarm_ticks
    level, rising = scale_of(cusum).sum_at(runs.climb, ticks), None
    if runs.climb and level:
        rising = describe_climb(cusum, runs.climb, runs.start, from_ticks(ticks))
    status["cusum"] = {
        "sum": level,
        "threshold": cusum.threshold,
        "alarms": runs.alarms,
        "rising_since": rising and rising["since"],
        "rising": rising,
    }
    _add_forecast(cusum, status, level)
    status["warnings"] = list(_warnings(campaign, state, status, reasons, findings, now))
    heading, cause = _heading_and_cause(campaign, status, level, rising)
    explanation = explanation_of(status, heading, cause, findings.if_counted, state.reviews)
    status["explanation"], status["reason"] = explanation
    return status


def describe_climb(cusum: Cusum, climb: Climb, run_start: int, end: float) -> Rising:
    """Describe a climb up to the operating time `end`. `run_start` is its run's first instant."""
    since, instant = from_ticks(climb.began_at), max(climb.opened, run_start)
    time = max(0.0, end - since)
    return {
        "since": since,
        "at": format_instant(instant) if instant >= CALENDAR_START else None,
        "failures": climb.failures,
        "operating_time": time,
        "expected_failures": time * cusum.requirement.acceptable_rate,
    }


def _add_forecast(cusum: Cusum, status: Status, level: float) -> None:
    """Set the mean times to an alarm. Monitoring never accepts, and has no end or longest time."""
    times: tuple[float | None, float | None] = (None, None)
    if status["decided_at"]:
        times = 0.0, 0.0
    elif not status["closed"]:
        times = cusum.forecast(level)
    rule = status["rules"][status["rule"]]
    rule["at_acceptable"] = {"expected_remaining": times[0], "p_accept": None}
    rule["at_limit"] = {"expected_remaining": times[1], "p_accept": None}
    rule["expected_remaining"] = status["expected_remaining"] = times[1]
    rule["p_accept"] = status["p_accept"] = None
    rule["max_remaining"] = status["max_remaining"] = status["max_remaining_per_unit"] = None
    status["expected_end"] = None
    status["test_time_left_per_unit"] = {"expected": None, "max": None}


def _warnings(
    campaign: Campaign,
    state: State,
    status: Status,
    reasons: ProvisionalReasons,
    findings: Findings,
    now: int,
) -> Iterator[WarningDocument]:
    yield from verdict_warnings(campaign, state, status, now)
    yield from definition_warnings(campaign)
    if status["closed"] and any(reasons):
        yield closed_in_doubt(status, reasons)
    yield from unreviewed_warnings(status, findings.if_counted)
    if aged := state.log_counts.aged:
        message = (
            "Some events give an age, which places them as if all units had started together. The "
            "failures of units that joined later may then raise no alarm. Send dates instead."
        )
        yield {"code": "ages_in_monitoring", "message": message, "params": {"events": aged}}
    if status["outcome"] == "running":
        yield from stalled(campaign, state, status, now)


def _heading_and_cause(
    campaign: Campaign, status: Status, level: float, rising: Rising | None
) -> tuple[str, str]:
    """Return the explanation's first word, and the clause that follows it."""
    assert status["cusum"] is not None
    unit, threshold = status["time_unit"], status["cusum"]["threshold"]
    shown, line = _told_apart(level, threshold)
    if (alarm := status["decided_at"]) is None or rising is None:
        totals = f"{count_of(status['failures'], 'failure')} in "
        totals += amount(status["operating_time"], unit)
        if status["closed"]:
            return "Closed in control", f"the sum was {shown}, below {line}, after {totals}"
        return "In control", f"the sum is {shown}, and an alarm comes at {line}; {totals} so far"
    began = amount(rising["since"], unit)
    if rising["at"]:
        began += f", on {local_time(rising['at'], campaign.definition.time_zone):%Y-%m-%d}"
    acceptable = campaign.definition.terms.name(campaign.design.requirement.acceptable_mtbf)
    expected = float(f"{rising['expected_failures']:.2g}")
    cause = (
        f"the sum reached {shown} at {amount(alarm['operating_time'], unit)}, and the threshold is "
        f"{line}. The rise probably began at {began}: {count_of(rising['failures'], 'failure')} "
        f"came in {amount(rising['operating_time'], unit)}, where {acceptable} would give "
        f"{number(expected)}"
    )
    if status["waiting_for"]:
        cause += f"; waiting for {list_names(status['waiting_for'])}"
    return "Provisional alarm" if status["provisional"] else "Alarm", cause


def _told_apart(level: float, threshold: float) -> tuple[str, str]:
    """Format a sum and its threshold, with more than two decimals if they would look the same."""
    decimals = next((n for n in range(2, 7) if round(level, n) != round(threshold, n)), 2)
    return f"{level:.{decimals}f}" if level else "0", f"{threshold:.{decimals}f}"
