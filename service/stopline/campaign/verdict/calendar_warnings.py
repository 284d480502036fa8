"""Warns of what keeps a running test from ending, or from ending in time."""

from collections.abc import Iterator

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.calendar_pace import usual_pace
from stopline.campaign.verdict.calendar_reports import counted_from, stalled_since, works_shifts
from stopline.campaign.verdict.decision import units_on_test
from stopline.campaign.verdict.replies import Status
from stopline.campaign.verdict.rig_time import time_each
from stopline.campaign.wording import count_of, rough_amount, to_the_minute

_MEND = "Put more units on test, or allow more time."


def obstacles_at_creation(campaign: Campaign) -> Iterator[tuple[str, str]]:
    """Those that follow from the definition alone."""
    if late := _out_of_reach(campaign, State(), campaign.created_at):
        yield "deadline_too_near", f"{late} {_MEND}"


def obstacles(
    campaign: Campaign, state: State, status: Status, now: int
) -> Iterator[tuple[str, str]]:
    """A code and a message for each."""
    units, end = status["units_on_test"], status["expected_end"]
    since = stalled_since(campaign, state, now)
    if since is not None:
        resuming = " The expected end assumes that it resumes now." if end else ""
        yield (
            "stalled",
            f"The test has not advanced since {format_instant(since)[:10]}.{resuming} "
            "Send the missing reports, or close the campaign if the test is over.",
        )
    if units == 0 and state.units_seen and not works_shifts(state):
        message = "No unit is left on test, so no decision can come. Start a unit, or close."
        yield "no_unit_left", message
        return
    if late := _out_of_reach(campaign, state, now) or _expected_late(campaign, end):
        yield "deadline_too_near", f"{late} {_MEND}"
    if (
        units
        and not campaign.definition.replaces_failures
        and not end
        and usual_pace(campaign, state)
    ):
        yield (
            "too_few_units",
            f"The {count_of(units, 'unit')} left will probably all fail before a decision. "
            "Put more units on test.",
        )


def _expected_late(campaign: Campaign, end: str | None) -> str | None:
    deadline = campaign.definition.deadline
    if not (deadline and end and parse_instant(end) > parse_instant(deadline)):
        return None
    return (
        f"The expected end, {to_the_minute(end)}, is after the deadline, {to_the_minute(deadline)}."
    )


def _out_of_reach(campaign: Campaign, state: State, now: int) -> str | None:
    """The expected end allows for an early rejection, so it may hide that no lot can pass."""
    definition, design = campaign.definition, campaign.design
    if not (definition.end and definition.units and definition.non_stop_pace):
        return None
    lost = 0 if definition.replaces_failures else state.failures
    units = max(definition.units - lost, units_on_test(definition, state) or 0)
    rule = design.rules[design.governing]
    line, decision = rule.on_time(state.failures) or (design.accept_time, "accept")
    if units < 1 or decision != "accept":
        return None
    to_go = max(0, line - from_ticks(state.total.at(state.horizon(now))))
    _, each = time_each(definition, state, units, to_go)
    left = max(0, definition.end - counted_from(campaign, state, now))
    if each <= left * definition.non_stop_pace / TICKS_PER_UNIT * (1 + 1e-9):
        return None
    return (
        f"Even running non-stop, {count_of(units, 'unit')} cannot reach acceptance by the "
        f"deadline, {to_the_minute(format_instant(definition.end))}: that takes "
        f"{rough_amount(each, definition.time_unit)} more on each."
    )
