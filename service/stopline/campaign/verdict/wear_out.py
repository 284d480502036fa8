"""The finding of wear-out that the headline carries."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Unit
from stopline.campaign.verdict.failure_data import MAX_ESTIMATED_FAILURES, FailureData
from stopline.stats.estimates.finding import FEWEST_FAILURES


class WearCheck(NamedTuple):
    """The last look for wear-out, and how the campaign stood then."""

    message: str | None
    at: int
    revision: int
    failures: int
    stage: str


def can_show_wear(state: State) -> bool:
    return FEWEST_FAILURES <= state.failures <= MAX_ESTIMATED_FAILURES


def wear_out_message(
    definition: Definition,
    state: State,
    failures: Iterable[Failure],
    units: Mapping[str, Unit],
    now: int,
) -> str | None:
    """What the estimates say, if they find wear-out. It costs a pass over failures and units."""
    if not can_show_wear(state):
        return None
    finding = FailureData.of(definition, state, failures, units, now).finding()
    return finding.summary if finding.verdict == "wearing_out" else None
