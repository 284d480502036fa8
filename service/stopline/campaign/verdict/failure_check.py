"""The checks for a status that must read every failure, and so cannot run after each event.

They look for a rising failure rate, and find what counting the unreviewed failures would do.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.tally.units import Unit
from stopline.campaign.verdict.failure_data import MAX_ESTIMATED_FAILURES, FailureData
from stopline.campaign.verdict.unreviewed import IfCounted, count_unreviewed, decide_if_counted
from stopline.stats.estimates.finding import FEWEST_FAILURES


class RisingRate(NamedTuple):
    """The warning for a rising failure rate. It is `wear_out` only if it rises with age."""

    code: Literal["wear_out", "rate_rising"]
    message: str


class Findings(NamedTuple):
    """The results of the checks. Each is None if there is nothing to say."""

    rising_rate: RisingRate | None = None
    if_counted: IfCounted | None = None


NO_FINDINGS = Findings()


class FailureCheck(NamedTuple):
    """The findings of the last check, and the campaign's state at that time."""

    findings: Findings
    at: int
    revision: int
    failures: int
    stage: str
    """A label of the decision, and of whether it was final or closed. A change forces a check."""


def needs_check(definition: Definition, state: State) -> bool:
    """Return whether the checks could find anything."""
    return _can_test_trend(definition, state) or count_unreviewed(state) > 0


def check_failures(
    campaign: Campaign, state: State, timeline: Timeline, units: Mapping[str, Unit], now: int
) -> Findings:
    """Read every failure, and run the checks. `units` are all the campaign's units."""
    failures = timeline.failures_after()
    return Findings(
        _rising_rate(campaign.definition, state, failures, units, now),
        decide_if_counted(campaign, state, failures, timeline),
    )


def _can_test_trend(definition: Definition, state: State) -> bool:
    # A specification does not assume a constant rate, and a CUSUM looks for a rise itself.
    assumes_constant_rate = definition.test_type == "demonstration"
    return assumes_constant_rate and FEWEST_FAILURES <= state.failures <= MAX_ESTIMATED_FAILURES


def _rising_rate(
    definition: Definition,
    state: State,
    failures: list[Failure],
    units: Mapping[str, Unit],
    now: int,
) -> RisingRate | None:
    if not _can_test_trend(definition, state):
        return None
    finding = FailureData.of(definition, state, failures, units, now).finding()
    if finding.verdict != "wearing_out":
        return None
    return RisingRate("wear_out" if finding.rises_with_age else "rate_rising", finding.summary)
