"""Decides when to repeat the wear-out check whose warning appears in a campaign's status.

The check reads every failure and unit, which is too slow for each event. So it runs at once only
when the decision changes, or a small campaign's failure count does. Otherwise the timer runs it
later, and less often for a larger campaign.
"""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import SECOND
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import verdict_of
from stopline.campaign.verdict.wear_out import WearCheck, can_show_wear, wear_out_message
from stopline.monitor.estimates.evidence import failures_and_units
from stopline.store.transaction import Transaction

# A campaign with at most this many failures and units is cheap enough to check at each failure.
_MAX_ROWS_TO_CHECK_AT_ONCE = 256
# The pause between checks grows with the rows read, so checks take a bounded share of the time.
_LEAST_PAUSE = 5 * SECOND
_PAUSE_FOR_EACH_ROW = SECOND // 50


def check_wear(
    tx: Transaction, key: int, campaign: Campaign, state: State, last: WearCheck | None, now: int
) -> WearCheck | None:
    """Return the wear-out check to store after a change: `last` if still current, or a new one."""
    if not can_show_wear(state):
        return None
    verdict = verdict_of(campaign, state, campaign.design.governing, now)
    stage = "closed" if state.closed_at else f"{verdict.decision} {verdict.is_final}"
    if last and last.stage == stage:
        check_now = last.failures != state.failures and _rows(state) <= _MAX_ROWS_TO_CHECK_AT_ONCE
        due = wear_check_due(state, last)
        if not check_now and (due is None or now < due):
            return last
    message = wear_out_message(campaign.definition, state, *failures_and_units(tx, key), now)
    return WearCheck(message, now, state.revision, state.failures, stage)


def wear_check_due(state: State, last: WearCheck | None) -> int | None:
    """Return when the next check is due, or None if nothing has changed since the last."""
    if last is None or last.revision == state.revision:
        return None
    return last.at + _LEAST_PAUSE + _PAUSE_FOR_EACH_ROW * _rows(state)


def _rows(state: State) -> int:
    """Return about how many rows a check reads."""
    return state.failures + state.units_seen
