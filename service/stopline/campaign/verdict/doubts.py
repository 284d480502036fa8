"""Presents doubts in the status and in its explanation."""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.doubts.categories import open_categories, side_held
from stopline.campaign.tally.doubts.doubt import Doubt, ShownDoubt
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.replies import DoubtDocument
from stopline.campaign.wording import count_of


def doubt_document(
    definition: Definition, state: State, doubt: Doubt | ShownDoubt
) -> DoubtDocument:
    """Return a doubt as the API gives it."""
    return {
        "id": doubt.id,
        "code": doubt.code,
        "holds": side_held(definition, state, doubt.category, doubt.code),
        "unit": doubt.unit or None,
        "events": list(doubt.events),
        "message": doubt.message,
        "params": doubt.params,
    }


def open_doubts(campaign: Campaign, state: State, now: int) -> tuple[list[DoubtDocument], int]:
    """Return the open doubts that the status lists, and the number of all open doubts."""
    categories = open_categories(state, state.crossing(campaign.design.governing, now))
    shown = (doubt for doubt in state.doubts.shown if doubt.category in categories)
    count = sum(map(state.doubts.count_in, categories))
    return [doubt_document(campaign.definition, state, doubt) for doubt in shown], count


def describe_holding_doubts(shown: list[DoubtDocument], held_by: list[str]) -> str:
    """Complete a sentence that ends in "held by": how many doubts, and the first's message."""
    count = "a doubt" if len(held_by) == 1 else count_of(len(held_by), "doubt")
    first = next((doubt for doubt in shown if doubt["id"] in held_by), None)
    if first is None:
        return f"{count}."
    return f"{count}{'.' if len(held_by) == 1 else '. The first:'} {first['message']}"
