"""Computes a campaign's status from its events alone, with no server and no database."""

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.event_ids import assign_ids, drop_retries, indexing_refusals
from stopline.campaign.record.events import Event
from stopline.campaign.record.log import append
from stopline.campaign.tally.acknowledgement_check import check_acknowledgements
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.failure_check import check_failures
from stopline.campaign.verdict.replies import Status
from stopline.campaign.verdict.status import status_of


def replay(definition: Definition, events: list[Event], now: int) -> Status:
    """Return the status that a new campaign would have after these events.

    `now` is in microseconds since 1970. Events that a server would refuse raise the same refusal.
    """
    campaign = Campaign(definition.id or "replay", definition, definition.design(), now)
    events = assign_ids(events)
    with indexing_refusals(events):
        new = drop_retries(events, {})
        log = append(definition, new, after_seq=0, latest=State().latest, now=now, sent_by=None)
        tally = Rebuild(campaign, log)
        check_acknowledgements(campaign, tally.state, log)
        return status_of_rebuilt(campaign, tally, now)


def status_of_rebuilt(campaign: Campaign, tally: Rebuild, now: int) -> Status:
    """Return the status of a tally that was rebuilt in memory, with its failures checked afresh."""
    findings = check_failures(campaign, tally.state, tally, tally.all_units, now)
    return status_of(campaign, tally.state, now, findings=findings)
