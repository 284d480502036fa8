"""Decides when to repeat the checks of `verdict.failure_check`, whose findings a status shows.

They read every failure and unit, which is too slow for each event. So they run at once only when
the decision changes, or a small campaign's failure count does. Otherwise the timer runs them
later, and less often for a larger campaign.
"""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import SECOND
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import verdict_of
from stopline.campaign.verdict.failure_check import FailureCheck, check_failures, needs_check
from stopline.campaign.verdict.unreviewed import count_unreviewed
from stopline.monitor.estimates.evidence import load_units
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

# A campaign with at most this many failures and units is cheap enough to check at each failure.
_MAX_ROWS_TO_CHECK_AT_ONCE = 256
# The pause between checks grows with the rows read, so checks take a bounded share of the time.
_LEAST_PAUSE = 5 * SECOND
_PAUSE_FOR_EACH_ROW = SECOND // 50


def update_check(
    tx: Transaction, key: int, campaign: Campaign, state: State, last: FailureCheck | None, now: int
) -> FailureCheck | None:
    """Return the check to store after a change: `last` if it is still current, or a new one."""
    if not needs_check(campaign.definition, state):
        return None
    verdict = verdict_of(campaign, state, campaign.design.governing, now)
    stage = "closed" if state.closed_at else f"{verdict.decision} {verdict.is_final}"
    if last and last.stage == stage:
        check_now = _counts_changed(state, last) and _rows(state) <= _MAX_ROWS_TO_CHECK_AT_ONCE
        due = next_check_due(state, last)
        if not check_now and (due is None or now < due):
            return last
    findings = check_failures(campaign, state, StoredTimeline(tx, key), load_units(tx, key), now)
    return FailureCheck(findings, now, state.revision, state.failures, stage)


def next_check_due(state: State, last: FailureCheck | None) -> int | None:
    """Return when the next check is due, or None if nothing has changed since the last."""
    if last is None or last.revision == state.revision:
        return None
    return last.at + _LEAST_PAUSE + _PAUSE_FOR_EACH_ROW * _rows(state)


def _counts_changed(state: State, last: FailureCheck) -> bool:
    """Return whether the counted or the unreviewed failures have changed in number."""
    if_counted = last.findings.if_counted
    unreviewed = if_counted.unreviewed if if_counted else 0
    return (last.failures, unreviewed) != (state.failures, count_unreviewed(state))


def _rows(state: State) -> int:
    """Return about how many rows a check reads."""
    return state.failures + state.excused + state.units_seen
