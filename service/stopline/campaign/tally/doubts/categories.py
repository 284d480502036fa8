"""Says which categories of doubt are open now, and which decision each of them holds."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.doubts.doubt import DoubtCategory, DoubtCode, Side
from stopline.campaign.tally.doubts.impossible_time import are_timestamps_trusted
from stopline.campaign.tally.state import Crossing, State

_MOST_SERIOUS_FIRST: tuple[DoubtCategory, ...] = ("reject", "accept", "short", "clock", "listed")


def open_categories(state: State, crossing: Crossing | None) -> list[DoubtCategory]:
    """List the categories that have doubts to show, given the governing rule's crossing."""
    if not state.doubts.counts:
        return []
    # Before an accept it is normal for units to be short of time.
    is_accepted = crossing is not None and crossing.decision == "accept"
    return [
        category
        for category in _MOST_SERIOUS_FIRST
        if state.doubts.count_in(category) and (is_accepted or category != "short")
    ]


def side_held(
    definition: Definition, state: State, category: DoubtCategory, code: DoubtCode | None = None
) -> Side | None:
    """Return the decision that doubts of this category can keep provisional, if any.

    With `"checks": "warn"` only the `code` of a pending review holds one, because that is a stated
    fact and not a suspicion.
    """
    if definition.checks == "warn" and code != "pending_review":
        return None
    if category == "clock":
        return "accept" if are_timestamps_trusted(definition, state.log_counts) else None
    if category == "reject":
        return "reject"
    return "accept" if category in ("accept", "short") else None
