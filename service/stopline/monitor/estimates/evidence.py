"""Reads the data that estimates need from the database, in one snapshot."""

from dataclasses import dataclass

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Unit
from stopline.campaign.verdict.decision import verdict_of
from stopline.campaign.verdict.failure_data import MAX_ESTIMATED_FAILURES, FailureData
from stopline.errors import TooLarge
from stopline.monitor.monitor import Monitor
from stopline.stats import Design
from stopline.store import campaigns
from stopline.store.tally import units
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction


@dataclass(frozen=True)
class Evidence:
    """A campaign's requirement, decision, failures and units, for a worker process to use."""

    definition: Definition
    design: Design
    revision: int
    crossing: Crossing | None
    provisional: bool
    closed: bool
    units_seen: int
    observed: FailureData
    last_failure_is_timed: bool
    """False if the last failure has no time of its own, and so cannot have ended the data."""
    is_placed_by_order: bool
    """True if several units report with no dates or ages, so only the log's order places them."""


def read_evidence(monitor: Monitor, campaign_id: str) -> Evidence:
    """Read a campaign's evidence in a new snapshot."""
    key, campaign = monitor.find(campaign_id)
    with monitor.database.snapshot() as tx:
        return load_evidence(tx, key, campaign, monitor.clock())


def load_evidence(tx: Transaction, key: int, campaign: Campaign, now: int) -> Evidence:
    """Read a campaign's evidence in an open transaction. Refuses too many failures."""
    state, _ = campaigns.load_state(tx, key).parse()
    if state.failures > MAX_ESTIMATED_FAILURES:
        raise TooLarge(
            f"Estimates take at most {MAX_ESTIMATED_FAILURES:,} failures, and the campaign counts "
            f"{state.failures:,}. Check the counts that were sent.",
            code="too_many_failures_to_estimate",
            params={"failures": state.failures, "limit": MAX_ESTIMATED_FAILURES},
        )
    failures = StoredTimeline(tx, key).failures_after()
    return build_evidence(campaign, state, failures, load_units(tx, key), now)


def build_evidence(
    campaign: Campaign, state: State, failures: list[Failure], all_units: dict[str, Unit], now: int
) -> Evidence:
    """Build the evidence from a campaign's state, and all of its failures and units."""
    definition, design = campaign.definition, campaign.design
    last = next((each for each in reversed(failures) if each.relevant), None)
    verdict = verdict_of(campaign, state, design.governing, now)
    return Evidence(
        definition,
        design,
        state.revision,
        # An alarm does not end the data, so no bound has to allow for stopping at it.
        None if design.cusum else verdict.crossing,
        verdict.provisional,
        state.closed_at is not None,
        state.units_seen,
        FailureData.of(definition, state, failures, all_units, now),
        last is not None and _is_timed(definition, last),
        state.units_seen > 1 and not (state.log_counts.dated or state.log_counts.aged),
    )


def load_units(tx: Transaction, key: int) -> dict[str, Unit]:
    """Read all of a campaign's units, by name."""
    return {stored.name: stored.unit for stored in units.page(tx, key)}


def _is_timed(definition: Definition, failure: Failure) -> bool:
    return not failure.found and (failure.gives_time or definition.accrual == "clock")
