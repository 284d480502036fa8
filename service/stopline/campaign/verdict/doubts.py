"""Doubts as people are shown them."""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.doubts.categories import open_categories, side_held
from stopline.campaign.tally.doubts.doubt import Doubt, Shown
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.replies import DoubtDocument
from stopline.campaign.wording import count_of


def document(definition: Definition, state: State, doubt: Doubt | Shown) -> DoubtDocument:
    return {
        "id": doubt.id,
        "code": doubt.code,
        "holds": side_held(definition, state, doubt.shelf),
        "unit": doubt.unit or None,
        "events": list(doubt.events),
        "message": doubt.message,
        "params": doubt.params,
    }


def open_doubts(campaign: Campaign, state: State, now: int) -> tuple[list[DoubtDocument], int]:
    """The first hundred, and how many there are."""
    shelves = open_categories(state, state.crossing(campaign.design.governing, now))
    shown = (doubt for doubt in state.doubts.shown if doubt.shelf in shelves)
    count = sum(map(state.doubts.on, shelves))
    return [document(campaign.definition, state, doubt) for doubt in shown], count


def describe_holding_doubts(shown: list[DoubtDocument], held_by: list[str]) -> str:
    """Completes "held by", with the first doubt's own message."""
    count = "a doubt" if len(held_by) == 1 else count_of(len(held_by), "doubt")
    first = next((doubt for doubt in shown if doubt["id"] in held_by), None)
    if first is None:
        return f"{count}."
    return f"{count}{'.' if len(held_by) == 1 else '. The first:'} {first['message']}"
