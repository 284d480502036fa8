"""Failures that nobody placed are moved to where they would do most against the decision."""

from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.tally.trajectory import all_trials_failed
from stopline.campaign.tally.units import Place

Moves = dict[Place, Failure | None]
"""Where each unplaced failure might be instead. None: beyond all the time reported."""


class Scene(NamedTuple):
    """A campaign at its governing rule's crossing."""

    definition: Definition
    state: State
    crossing: Crossing
    tree: SumTree
    past: Timeline


def is_bare(failure: Failure) -> bool:
    return not (failure.dated or failure.gives_time or failure.found)


def is_lumped(failure: Failure) -> bool:
    """Several failed trials and no pass: likely a batch's failures, sent apart from its passes."""
    return failure.relevant and failure.count > 1 and all_trials_failed(failure)


def may_be_a_lots_total(definition: Definition) -> bool:
    """Whether nothing says over what stretch the unnamed unit's first dated report was run."""
    is_spread_back = definition.accrual == "reported" and not definition.placed_as_in_1_0
    return is_spread_back and definition.start is None and definition.units is None
