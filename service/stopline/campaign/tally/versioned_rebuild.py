"""Tallies a stored log by the version of the rules that applies to it."""

from collections.abc import Sequence
from dataclasses import replace

from stopline.campaign.record import rules_version
from stopline.campaign.record.audit import AuditEntry, closed_at
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.tally.state import CurrentRulesResult, State


def version_in_force(audit: Sequence[AuditEntry], if_open: int = rules_version.CURRENT) -> int:
    """Return the version under which the campaign was closed, or `if_open` if it is open."""
    if closed_at(audit) is None:
        return if_open
    close = next(entry for entry in reversed(audit) if entry["action"] == "close")
    return int(close.get("rules_version", rules_version.FIRST))


def rebuild_record(
    campaign: Campaign,
    log: list[LoggedEvent],
    audit: Sequence[AuditEntry],
    version_if_open: int = rules_version.CURRENT,
) -> Rebuild:
    """Tally the log by `version_in_force`. If that is an earlier one, compare with the current."""
    version = version_in_force(audit, version_if_open)
    if version == rules_version.CURRENT:
        rebuilt = Rebuild(campaign, log)
        rebuilt.state.closed_at = closed_at(audit)
        return rebuilt
    rebuilt = Rebuild(replace(campaign, definition=campaign.definition.under_rules(version)), log)
    state = rebuilt.state
    state.closed_at = closed_at(audit)
    if state.closed_at is not None:
        state.by_current_rules = _by_current_rules(campaign, log, state)
    return rebuilt


def _by_current_rules(
    campaign: Campaign, log: list[LoggedEvent], closed: State
) -> CurrentRulesResult | None:
    """Return what the current rules make of a closed campaign, if that differs from its verdict."""
    try:
        current = Rebuild(campaign, log).state
    except RefusedEvent:
        return CurrentRulesResult(decision=None, held_by=[])
    current.closed_at = closed.closed_at
    was, now = _result(campaign, closed), _result(campaign, current)
    if was.decision != now.decision:
        return now
    closed.doubts = closed.doubts._replace(warning=current.doubts.warning)
    return now if set(now.held_by) - set(was.held_by) else None


def _result(campaign: Campaign, state: State) -> CurrentRulesResult:
    """Return a closed campaign's decision, and the codes of the doubts that held it."""
    assert state.closed_at is not None
    crossing, doubts = state.crossing(campaign.design.governing, state.closed_at), state.doubts
    if crossing is None:
        return CurrentRulesResult("continue", [])
    held_by = [] if state.is_confirmed(state.closed_at) else doubts.held_by
    codes: set[str] = {doubt.code for doubt in doubts.shown if doubt.id in held_by}
    return CurrentRulesResult(crossing.decision, sorted(codes))
