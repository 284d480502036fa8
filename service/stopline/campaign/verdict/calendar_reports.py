"""How far a campaign's reports have come, and whether they have dried up."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_START, DAY, HOUR, MINUTE
from stopline.campaign.tally.daily_activity import WINDOW_DAYS, DailyActivity
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.calendar_week import WEEK

# How long to wait for time: with a habit to go by, in a first week, and with no dates at all.
_LEAST_PATIENCE, _EARLY_PATIENCE, _BLIND_PATIENCE = 4 * DAY, 8 * DAY, 14 * DAY
_LONG_AFTER = 28 * DAY


class Round(NamedTuple):
    """Where the running units' reports stand. Halfway through a round, some are behind."""

    units: int
    instants: int
    """The sum of those of their last reports."""
    first_open_day: int


def latest_round(activity: DailyActivity) -> Round | None:
    """A unit that has missed its round by far is left out: it is not about to catch up."""
    if not activity.last_reports:
        return None
    _, count, instants = activity.last_reports[-1]
    earliest = instants // count - _patience(activity)
    days, counts, sums = zip(
        *(d for d in activity.last_reports if d[2] // d[1] >= earliest), strict=True
    )
    return Round(sum(counts), sum(sums), days[0])


def counted_from(campaign: Campaign, state: State, now: int) -> int:
    """The instant from which the rest is to be run. A stalled test is taken to resume at once."""
    if stalled_since(campaign, state, now) is not None:
        return next_whole(HOUR, now)
    return _known_until(campaign, state, now)


def next_whole(grain: int, now: int) -> int:
    return (now // grain + 1) * grain


def _known_until(campaign: Campaign, state: State, now: int) -> int:
    """The instant up to which time has been counted, on average over the units.

    A unit that reports moves it as far as it lessens the time to go, so the end stays put.
    """
    definition, start = campaign.definition, planned_start(campaign)
    if definition.accrual == "clock":
        return state.horizon(now) if state.events else max(start, now)
    reported = latest_round(state.activity)
    if reported and any(state.activity.run):
        unheard = unheard_units(campaign, state) if definition.started_at else 0
        return (reported.instants + unheard * start) // (reported.units + unheard)
    if state.ledger_received_at is not None:
        return max(state.latest, state.ledger_received_at)
    return state.latest if state.latest >= CALENDAR_START else start


def unheard_units(campaign: Campaign, state: State) -> int:
    """Declared units that have yet to join a first round. One rig alone may speak for them all."""
    is_first_round = sum(state.activity.reports) <= state.units_seen and not any(
        state.activity.run[:1]
    )
    is_own_time = state.pace <= campaign.definition.non_stop_pace * state.units_running * 1.05
    if state.units_seen < 2 or not (is_first_round and is_own_time):
        return 0
    return state.missing_units(campaign.definition)


def works_shifts(state: State) -> bool:
    """Whether units are stopped and started again as a matter of course."""
    return sum(state.activity.stops) > state.units_seen


def planned_start(campaign: Campaign) -> int:
    start = campaign.definition.start
    return campaign.created_at if start is None else start


def is_history(campaign: Campaign, state: State) -> bool:
    """A test that was over long before its campaign was created has no bearing on today."""
    deadline = campaign.definition.end
    if deadline is None or campaign.definition.accrual == "clock":
        return False
    return deadline + _LONG_AFTER < campaign.created_at and state.latest < campaign.created_at


def stalled_since(campaign: Campaign, state: State, now: int) -> int | None:
    """When time was last run, if that is clearly longer ago than this campaign's habit."""
    definition, activity = campaign.definition, state.activity
    if state.total.slope or is_history(campaign, state):
        return None
    if active := [index for index, run in enumerate(activity.run) if run > 0]:
        midnight = (activity.first_day + active[-1] + 1) * DAY
        since = state.latest if state.latest <= midnight else midnight - 1
        patience = _patience(activity)
    elif state.ledger_received_at is None and state.total.offset and state.latest >= CALENDAR_START:
        since, patience = (state.latest // DAY - WINDOW_DAYS + 1) * DAY, 0
    elif definition.units or definition.started_at or definition.deadline:
        since, patience = max(campaign.created_at, planned_start(campaign)), _BLIND_PATIENCE
    else:
        return None
    if state.ledger_received_at is not None:
        since = max(since, state.ledger_received_at)
    return since if now // MINUTE * MINUTE > since + patience else None


@lru_cache(maxsize=64)
def _patience(activity: DailyActivity) -> int:
    """Half as long again as the longest recent wait between reports, and two days more."""
    days = activity.active_days
    waits = [(later - earlier) * DAY for earlier, later in pairwise(days)]
    waits += [
        span * MINUTE // n for span, n in zip(activity.spans, activity.reports, strict=True) if n
    ]
    has_habit = bool(days) and days[-1] - days[0] >= WEEK
    least = _LEAST_PATIENCE if has_habit else _EARLY_PATIENCE
    return max(least, max(waits, default=0) * 3 // 2 + 2 * DAY)
