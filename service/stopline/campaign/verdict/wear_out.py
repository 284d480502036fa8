"""Checks the failures for wear-out, which gives the status the warning `wear_out`."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Unit
from stopline.campaign.verdict.failure_data import MAX_ESTIMATED_FAILURES, FailureData
from stopline.stats.estimates.finding import FEWEST_FAILURES


class WearCheck(NamedTuple):
    """The result of the last check for wear-out, and the campaign's state at that time."""

    message: str | None
    """None if it found no wear-out."""
    at: int
    revision: int
    failures: int
    stage: str
    """A label of the decision, and of whether it was final or closed. A change forces a check."""


def can_show_wear(state: State) -> bool:
    """Return whether there are enough failures for the check, and not too many."""
    return FEWEST_FAILURES <= state.failures <= MAX_ESTIMATED_FAILURES


def wear_out_message(
    definition: Definition,
    state: State,
    failures: Iterable[Failure],
    units: Mapping[str, Unit],
    now: int,
) -> str | None:
    """Return a message if the failures show wear-out. This reads every failure and unit."""
    if not can_show_wear(state):
        return None
    finding = FailureData.of(definition, state, failures, units, now).finding()
    return finding.summary if finding.verdict == "wearing_out" else None
