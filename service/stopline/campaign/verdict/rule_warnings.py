"""Warnings about how a verdict was reached: on which reported time, and by which rules."""

from collections.abc import Iterator

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.tally.state import CurrentRulesResult, State
from stopline.campaign.verdict.after_decision import contradiction
from stopline.campaign.verdict.replies import Status, WarningDocument
from stopline.campaign.wording import list_names

_OUTCOMES = {"accept": "accept the lot", "reject": "reject the lot", "continue": "give no decision"}


def verdict_warnings(
    campaign: Campaign, state: State, status: Status, now: int
) -> Iterator[WarningDocument]:
    """Yield the warnings that question the verdict itself, the most serious first."""
    definition, warning = campaign.definition, state.doubts.warning
    if contradicted := contradiction(campaign, state, status):
        yield contradicted
    if state.by_current_rules:
        yield _earlier_rules(status, state.by_current_rules)
    is_accepted = status["decision"] == "accept"
    if warning and is_accepted and (warning.until is None or warning.until > state.horizon(now)):
        yield {"code": warning.code, "message": warning.message, "params": warning.params}
    if state.log_counts.found_unnamed and definition.has_elapsed_time and not definition.units:
        message = (
            "Failures were found in a report that names no unit, so none of its time counts. If it "
            "is a total, amend the campaign's units, and only the failed units' share is lost."
        )
        yield {"code": "units_needed", "message": message, "params": {}}


def _earlier_rules(status: Status, result: CurrentRulesResult) -> WarningDocument:
    """Warn that a campaign closed under earlier rules would have another verdict today."""
    if result.decision is None:
        today = "refuse an event of its log"
    elif result.decision != status["decision"]:
        today = _OUTCOMES[result.decision]
    else:
        today = f"keep the {result.decision} provisional ({list_names(result.held_by)})"
    message = (
        "This verdict was reached by the rules of an earlier release, and it stands. The current "
        f"rules would {today}. Reopening the campaign applies them."
    )
    params = {"decision": result.decision, "held_by": result.held_by}
    return {"code": "earlier_rules", "message": message, "params": params}
