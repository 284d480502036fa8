"""How fast a campaign gathers time on the rig, from the best evidence that it has."""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import DAY
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.calendar_reports import (
    latest_round,
    planned_start,
    unheard_units,
    works_shifts,
)
from stopline.campaign.verdict.calendar_week import Week, usual_week
from stopline.campaign.verdict.decision import units_on_test

# Two working weeks, from a Monday morning to a Friday evening.
_LONG_ENOUGH = 11 * DAY


def usual_pace(campaign: Campaign, state: State) -> Week | None:
    """The working week if the log shows one, and else an even pace; None if there is neither."""
    definition, activity, shifts = campaign.definition, state.activity, works_shifts(state)
    units, on_clock = units_on_test(definition, state), definition.accrual == "clock"
    if shifts or (units and not on_clock):
        reported = latest_round(activity)
        until = reported.first_open_day if reported and not on_clock else activity.today
        survivors = None if definition.replaces_failures or shifts else units
        if week := usual_week(activity, until, survivors):
            return week
    return Week.even(state.test_total.slope if on_clock else _even_pace(campaign, state, units))


def _even_pace(campaign: Campaign, state: State, units: int | None) -> float:
    """Ticks a microsecond: from the last two days of dated reports, a ledger, or non-stop."""
    definition = campaign.definition
    if state.pace:
        return state.pace * (1 + unheard_units(campaign, state) / state.units_running)
    non_stop = definition.non_stop_pace * (units or 0) if definition.units else 0
    received = state.ledger_received_at
    # Only a ledger that was kept as the test ran has dates to go by: those of its arrival.
    if units and received and received - campaign.created_at >= _LONG_ENOUGH:
        mean = state.test_total.offset / max(received - planned_start(campaign), DAY)
        return min(mean, non_stop or mean) or non_stop
    return non_stop
