"""A campaign's warnings: what may weaken its verdict, or keep it from ending in time.

A warning never changes a decision. docs/api.md lists the codes.
"""

from collections.abc import Iterator
from functools import lru_cache

from stopline.campaign.record.acceleration import INPUT_WARNING_CODES
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks
from stopline.campaign.tally.state import State
from stopline.campaign.verdict import calendar
from stopline.campaign.verdict.decision import ProvisionalReasons, units_on_test
from stopline.campaign.verdict.doubts import describe_holding_doubts
from stopline.campaign.verdict.failure_check import Findings
from stopline.campaign.verdict.remaining import running_units
from stopline.campaign.verdict.replies import Status, WarningDocument
from stopline.campaign.verdict.rule_warnings import verdict_warnings
from stopline.campaign.verdict.unreviewed import IfCounted, describe_unreviewed
from stopline.campaign.wording import (
    count_of,
    decision_name,
    list_names,
    rough_amount,
    to_the_minute,
)
from stopline.stats import MAX_FAILURES, Rule

_DEADLINE_ADVICE = "Put more units on test, or allow more time."
_ROUNDING_TOLERANCE = 1e-9
"""A plan that ends exactly at its deadline must not get a warning through rounding."""


def status_warnings(
    campaign: Campaign,
    state: State,
    status: Status,
    reasons: ProvisionalReasons,
    findings: Findings,
    now: int,
    *,
    will_run_out: bool,
) -> list[WarningDocument]:
    """Return the warnings of a status whose other fields are filled in.

    `will_run_out` says that the units will probably all fail before a decision.
    """
    definition = campaign.definition
    warnings = [*verdict_warnings(campaign, state, status, now), *_plan_warnings(campaign)]
    if status["closed"] and any(reasons):
        warnings.append(closed_in_doubt(status, reasons))
    declared, named = definition.units, state.units_seen
    if declared and named > declared and not definition.replaces_failures:
        message = (
            f"Events name {count_of(named, 'unit')}, but {declared} were declared. "
            "Check the unit names."
        )
        warnings.append(
            _warning("more_units_than_declared", message, named=named, declared=declared)
        )
    if rising := findings.rising_rate:
        shape = definition.weibull_shape
        warnings.append(_warning(rising.code, rising.message, weibull_shape=shape))
    warnings += unreviewed_warnings(status, findings.if_counted)
    if status["outcome"] == "running":
        warnings += _progress_warnings(campaign, state, status, now, will_run_out)
    return warnings


def definition_warnings(campaign: Campaign) -> list[WarningDocument]:
    """Return the warnings that follow from the definition alone, before any event."""
    if campaign.design.cusum:
        return [_warning(w.code, w.message, **w.params) for w in campaign.definition.input_warnings]
    unreachable = _deadline_unreachable(campaign, State(), campaign.created_at)
    return [*_plan_warnings(campaign), *([unreachable] if unreachable else [])]


def _warning(code: str, message: str, **params: object) -> WarningDocument:
    return {"code": code, "message": message, "params": params}


@lru_cache(maxsize=1024)
def _plan_warnings(campaign: Campaign) -> tuple[WarningDocument, ...]:
    """Return the warnings about the plan and its inputs, which no event changes."""
    definition, design = campaign.definition, campaign.design
    # The design stores no params, so its warnings about inputs are taken from the definition.
    warnings = [
        _warning(code, message, **design.warning_params(code))
        for code, message in design.current_warnings
        if code not in INPUT_WARNING_CODES
    ]
    warnings += [_warning(w.code, w.message, **w.params) for w in definition.input_warnings]
    units = None if definition.replaces_failures else definition.units
    if units and not _can_reject(campaign.governing_rule, units):
        message = (
            f"This plan can never reject: {count_of(units, 'unit')}, not replaced, cannot give "
            "enough failures. Test more units, replace those that fail, or allow fewer failures."
        )
        warnings.append(_warning("cannot_reject", message, units=units))
    return tuple(warnings)


def _can_reject(rule: Rule, max_failures: int) -> bool:
    """Return whether some count of failures up to `max_failures` can lead to a reject."""
    for failures in range(1, min(max_failures, MAX_FAILURES + 1) + 1):
        _, decision_on_time = rule.on_time(failures) or (None, None)
        if "reject" in (rule.on_failure(failures, 0.0), decision_on_time):
            return True
    return False


def closed_in_doubt(status: Status, reasons: ProvisionalReasons) -> WarningDocument:
    """Warn that the decision was still provisional when the campaign was closed."""
    decision, clauses = status["decision"], []
    if reasons.waiting_for:
        clauses.append(f"waited for {list_names(reasons.waiting_for)}")
    if reasons.held_by:
        clauses.append(f"was held by {describe_holding_doubts(status['doubts'], reasons.held_by)}")
    name = decision_name(status["rule"], decision)
    sentence = f"The campaign was closed in doubt: the {name} {' and '.join(clauses)}"
    return _warning(
        "closed_in_doubt",
        sentence.removesuffix(".") + ".",
        decision=decision,
        waiting_for=reasons.waiting_for,
        held_by=reasons.held_by,
    )


def unreviewed_warnings(status: Status, if_counted: IfCounted | None) -> Iterator[WarningDocument]:
    """Warn if counting the failures that nobody has reviewed would change the decision."""
    if if_counted is None or if_counted.unreviewed != status["unreviewed_failures"]:
        return
    decision = if_counted.decision_at(status["operating_time"])
    if decision != status["decision"]:
        yield _warning(
            "unreviewed_failures",
            describe_unreviewed(status, if_counted),
            failures=if_counted.unreviewed,
            decision_if_counted=decision,
        )


def stalled(
    campaign: Campaign, state: State, status: Status, now: int
) -> Iterator[WarningDocument]:
    """Warn if a running test has had no time reported for unusually long."""
    if (instant := calendar.stalled_since(campaign, state, now)) is not None:
        since, end = format_instant(instant)[:10], status["expected_end"]
        assumption = " The expected end assumes that it resumes now." if end else ""
        message = (
            f"The test has not advanced since {since}.{assumption} "
            "Send the missing reports, or close the campaign if the test is over."
        )
        yield _warning("stalled", message, since=since)


def _progress_warnings(
    campaign: Campaign, state: State, status: Status, now: int, will_run_out: bool
) -> Iterator[WarningDocument]:
    """Yield what keeps a running test from ending, or from ending by its deadline."""
    units, end = status["units_on_test"], status["expected_end"]
    yield from stalled(campaign, state, status, now)
    if units == 0 and state.units_seen and not calendar.works_shifts(state):
        message = "No unit is left on test, so no decision can come. Start a unit, or close."
        yield _warning("no_unit_left", message)
        return
    if late := _deadline_unreachable(campaign, state, now) or expected_late(campaign, end):
        yield late
    if units and will_run_out:
        message = (
            f"The {count_of(units, 'unit')} left will probably all fail before a decision. "
            "Put more units on test."
        )
        yield _warning("too_few_units", message, units=units)


def expected_late(
    campaign: Campaign, end: str | None, advice: str = _DEADLINE_ADVICE
) -> WarningDocument | None:
    """Warn if the expected end is after the deadline."""
    deadline, zone = campaign.definition.deadline, campaign.definition.time_zone
    if not (deadline and end and parse_instant(end) > parse_instant(deadline)):
        return None
    message = (
        f"The expected end, {to_the_minute(end, zone)}, is after the deadline, "
        f"{to_the_minute(deadline, zone)}. {advice}"
    )
    return _warning("deadline_too_near", message, deadline=deadline, expected_end=end)


def _deadline_unreachable(campaign: Campaign, state: State, now: int) -> WarningDocument | None:
    """Warn if the units cannot reach the accept line by the deadline, even running non-stop.

    The expected end may not show this, because it includes the chance of an early reject.
    """
    definition = campaign.definition
    if not (definition.end and definition.units and definition.non_stop_pace):
        return None
    lost = 0 if definition.replaces_failures else state.failures
    units = max(definition.units - lost, units_on_test(definition, state) or 0)
    next_decision = campaign.governing_rule.on_time(state.failures)
    accept_at, decision = next_decision or (campaign.design.accept_time, "accept")
    if units < 1 or decision != "accept":
        return None
    remaining = max(0, accept_at - from_ticks(state.total.at(state.horizon(now))))
    needed = running_units(definition, state, units).time_to_earn(remaining)
    microseconds_left = max(0, definition.end - calendar.forecast_start(campaign, state, now))
    available = microseconds_left * definition.non_stop_pace / TICKS_PER_UNIT
    if needed <= available * (1 + _ROUNDING_TOLERANCE):
        return None
    deadline = format_instant(definition.end)
    message = (
        f"Even running non-stop, {count_of(units, 'unit')} cannot reach acceptance by the "
        f"deadline, {to_the_minute(deadline, definition.time_zone)}: that takes "
        f"{rough_amount(needed, definition.time_unit)} more on each. {_DEADLINE_ADVICE}"
    )
    return _warning(
        "deadline_too_near", message, deadline=deadline, units=units, time_per_unit=needed
    )
