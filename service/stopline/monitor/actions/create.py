"""Creates a campaign. Its rules' boundaries are computed once, here, and never change."""

import secrets
from contextlib import suppress
from typing import NamedTuple

from stopline.campaign.record.amendment import AMENDABLE
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.alert_state import AlertState
from stopline.campaign.verdict.announcer import Announcer
from stopline.errors import Conflict, NotFound
from stopline.monitor.locking import LockedCampaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.offload import offload_plan
from stopline.store import campaigns, listings
from stopline.validation import quote


class _Difference(NamedTuple):
    name: str
    stored: object
    given: object


def create_campaign(
    monitor: Monitor, definition: Definition, created_by: str | None = None
) -> tuple[Campaign, bool]:
    """Create a campaign, and return it and whether it is new.

    Sending the same id and definition again returns the existing campaign.
    """
    campaign_id = definition.id or secrets.token_hex(6)
    definition = definition.model_copy(update={"id": campaign_id})
    with suppress(NotFound):
        return _existing_campaign(monitor, campaign_id, definition), False

    is_slow = definition.rule == "optimal" or (
        definition.rule == "cusum" and (definition.readout_every or definition.counts_trials)
    )
    design = offload_plan(definition.design) if is_slow else definition.design()
    campaign = Campaign(campaign_id, definition, design, monitor.clock())
    design.warm()
    with monitor.database.write() as tx:
        if added := campaigns.add(tx, campaign):
            key, head = added
            locked = LockedCampaign(monitor, tx, key, campaign, (State(), AlertState(), head))
            locked.now = campaign.created_at
            locked.add_audit_entry(
                "create", created_by, summary="Created the campaign.", campaign=campaign_id
            )
            listings.save(tx, key, campaign, archived=False)
            locked.save(Announcer(campaign, locked.status()))
            return campaign, True
    return _existing_campaign(monitor, campaign_id, definition), False


def _existing_campaign(monitor: Monitor, campaign_id: str, definition: Definition) -> Campaign:
    """Return the stored campaign if `definition` equals its original or its amended definition.

    Raise `Conflict` if it equals neither, and `NotFound` if there is no such campaign.
    """
    with monitor.database.read() as tx:
        key, campaign, _ = monitor.find_in(tx, campaign_id)
        original = campaigns.original_definition(tx, key)
    differences = _differences(campaign.definition, definition)
    if differences and _differences(original, definition):
        name, stored, given = differences[0]
        advice = "Amend it, or choose" if name in AMENDABLE else "That cannot be changed: choose"
        raise Conflict(
            f"The campaign {campaign_id} exists, and its {name} is {quote(stored)}, not "
            f"{quote(given)}. {advice} another id.",
            code="campaign_exists",
            params={
                "campaign": campaign_id,
                "name": name,
                "stored": stored,
                "given": given,
                "amendable": name in AMENDABLE,
            },
            field="id",
            value=campaign_id,
        )
    return campaign


def _differences(stored: Definition, given: Definition) -> list[_Difference]:
    """Return the name, the stored value and the given value of each field that differs."""
    stored_fields, given_fields = stored.model_dump(), given.model_dump()
    # Release 1.0 had no `checks`, so its clients' bodies must still match after the upgrade.
    if stored.placed_as_in_1_0 and "checks" not in given.model_fields_set:
        del stored_fields["checks"]
    return [
        _Difference(name, stored_fields[name], given_fields[name])
        for name in stored_fields
        if stored_fields[name] != given_fields[name]
    ]
