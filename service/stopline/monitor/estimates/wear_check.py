"""Keeps the headline's finding of wear-out up to date, at no cost to an ordinary event.

A look reads every failure and unit. So a change takes one only when it matters at once: the
decision has moved, or a small campaign's failures have. The timer takes the rest, at a pace that
falls with the campaign's size.
"""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import SECOND
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import verdict_of
from stopline.campaign.verdict.wear_out import WearCheck, can_show_wear, wear_out_message
from stopline.monitor.estimates.evidence import failures_and_units
from stopline.store.transaction import Transaction

_SMALL = 256
_LEAST_PAUSE = 5 * SECOND
_PAUSE_FOR_EACH_ROW = SECOND // 50


def check_wear(
    tx: Transaction, key: int, campaign: Campaign, state: State, last: WearCheck | None, now: int
) -> WearCheck | None:
    """The check that stands after a change to the campaign: `last`, or a fresh one."""
    if not can_show_wear(state):
        return None
    verdict = verdict_of(campaign, state, campaign.design.governing, now)
    stage = "closed" if state.closed_at else f"{verdict.decision} {verdict.is_final}"
    if last and last.stage == stage:
        is_news = last.failures != state.failures and _rows(state) <= _SMALL
        due = wear_check_due(state, last)
        if not is_news and (due is None or now < due):
            return last
    message = wear_out_message(campaign.definition, state, *failures_and_units(tx, key), now)
    return WearCheck(message, now, state.revision, state.failures, stage)


def wear_check_due(state: State, last: WearCheck | None) -> int | None:
    """When to look again; None if nothing has come in since the last look."""
    if last is None or last.revision == state.revision:
        return None
    return last.at + _LEAST_PAUSE + _PAUSE_FOR_EACH_ROW * _rows(state)


def _rows(state: State) -> int:
    return state.failures + state.units_seen
