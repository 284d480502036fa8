"""Warns of what may stop the test, or weaken its verdict."""

from functools import lru_cache

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.calendar_warnings import obstacles
from stopline.campaign.verdict.decision import ProvisionalReasons
from stopline.campaign.verdict.doubts import describe_holding_doubts
from stopline.campaign.verdict.replies import Status, WarningDocument
from stopline.campaign.wording import count_of, list_names
from stopline.stats import MAX_FAILURES


def warn(
    campaign: Campaign,
    state: State,
    status: Status,
    unsettled: ProvisionalReasons,
    wear_out: str | None,
    now: int,
) -> list[WarningDocument]:
    definition = campaign.definition
    found = list(plan_warnings(campaign))
    if status["closed"] and any(unsettled):
        found.append(("closed_in_doubt", _closed_in_doubt(status, unsettled)))
    if (
        definition.units
        and state.units_seen > definition.units
        and not definition.replaces_failures
    ):
        message = (
            f"Events name {count_of(state.units_seen, 'unit')}, but {definition.units} were "
            "declared. Check the unit names."
        )
        found.append(("more_units_than_declared", message))
    if wear_out:
        found.append(("wear_out", wear_out))
    if status["outcome"] == "running":
        found += obstacles(campaign, state, status, now)
    return [{"code": code, "message": message} for code, message in found]


@lru_cache(maxsize=1024)
def plan_warnings(campaign: Campaign) -> tuple[tuple[str, str], ...]:
    """Those that hold before any event."""
    definition, design = campaign.definition, campaign.design
    rule, units = design.rules[design.governing], definition.units
    if units is None or definition.replaces_failures:
        return design.warnings
    for k in range(1, min(units, MAX_FAILURES + 1) + 1):
        if rule.on_failure(k, 0.0) == "reject" or (rule.on_time(k) or (0, ""))[1] == "reject":
            return design.warnings
    message = (
        f"This plan can never reject: {count_of(units, 'unit')}, not replaced, cannot give enough "
        "failures. Test more units, replace those that fail, or allow fewer failures."
    )
    return *design.warnings, ("cannot_reject", message)


def _closed_in_doubt(status: Status, unsettled: ProvisionalReasons) -> str:
    reasons = [f"waited for {list_names(unsettled.waiting_for)}"] if unsettled.waiting_for else []
    if unsettled.held_by:
        reasons.append(
            f"was held by {describe_holding_doubts(status['doubts'], unsettled.held_by)}"
        )
    sentence = f"The campaign was closed in doubt: the {status['decision']} {' and '.join(reasons)}"
    return sentence.removesuffix(".") + "."
