"""Turns remaining operating time into a calendar instant.

With reported time the answer depends on `now` only to the minute, so that polls can share it.
"""

import math

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_END, HOUR, MINUTE, SECOND
from stopline.campaign.record.ticks import TICKS_PER_UNIT
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.calendar_pace import usual_pace
from stopline.campaign.verdict.calendar_reports import counted_from, is_history, next_whole
from stopline.campaign.verdict.decision import units_on_test
from stopline.campaign.verdict.rig_time import on_rig
from stopline.stats.requirement import PRIOR_SHAPE


def expected_end(campaign: Campaign, state: State, remaining: float, now: int) -> int | None:
    """When `remaining` operating time will have been earned; None where there is no pace."""
    week = usual_pace(campaign, state)
    if week is None:
        return None
    units = units_on_test(campaign.definition, state)
    ticks = on_rig(campaign.definition, state, remaining) * TICKS_PER_UNIT
    if units and not campaign.definition.replaces_failures:
        ticks *= _slowdown(campaign, state, remaining / units, now)
    start = counted_from(campaign, state, now)
    end = week.reaches(start, ticks) if ticks < math.inf else math.inf
    if not end < CALENDAR_END:
        return None
    grain = MINUTE if end - start > HOUR else SECOND
    return _not_past(campaign, state, round(end / grain) * grain, now)


def _not_past(campaign: Campaign, state: State, end: int, now: int) -> int:
    """An end that has come with no report to confirm it is due at any moment."""
    awaits_its_log = not state.events and end < campaign.created_at
    if campaign.definition.accrual == "clock" or awaits_its_log or is_history(campaign, state):
        return end
    soon = next_whole(MINUTE, now)
    return next_whole(HOUR, now) if end < soon - HOUR else max(end, soon)


def _slowdown(campaign: Campaign, state: State, remaining_each: float, now: int) -> float:
    """How much longer units take when failed ones drop out.

    n units at rate λ gather n·(1 − e^(−λt))/λ in the time t. So with q = λ·remaining/n, the time
    is −ln(1 − q)/q times what n units that never fail would need. λ is the posterior mean.
    """
    prior_time = campaign.design.requirement.prior_time
    operating_time = state.total.at(state.horizon(now)) / TICKS_PER_UNIT
    q = remaining_each * (PRIOR_SHAPE + state.failures) / (prior_time + operating_time)
    if q >= 1:
        return math.inf
    return -math.log1p(-q) / q if q else 1.0
