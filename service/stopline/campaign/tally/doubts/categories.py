"""Which of a campaign's doubts are open, and what each holds, as the log stands."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.doubts.doubt import DoubtCategory, Side
from stopline.campaign.tally.doubts.impossible_time import tells_the_truth
from stopline.campaign.tally.state import Crossing, State

_WEIGHTIEST_FIRST: tuple[DoubtCategory, ...] = ("reject", "accept", "short", "clock", "listed")


def open_categories(state: State, crossing: Crossing | None) -> list[DoubtCategory]:
    """`crossing` is the governing rule's. Before an accept, every unit is short of time."""
    if not state.doubts.counts:
        return []
    is_accepted = crossing is not None and crossing.decision == "accept"
    return [s for s in _WEIGHTIEST_FIRST if state.doubts.on(s) and (is_accepted or s != "short")]


def side_held(definition: Definition, state: State, shelf: DoubtCategory) -> Side | None:
    if definition.checks == "warn":
        return None
    if shelf == "clock":
        return "accept" if tells_the_truth(definition, state.log_counts) else None
    return "reject" if shelf == "reject" else "accept" if shelf in ("accept", "short") else None
