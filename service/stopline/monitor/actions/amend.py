"""Amends a campaign. Its row stays as it was created: the changes live in the audit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stopline.campaign.record.amendment import prepare_amendment
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.verdict import history
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.errors import Conflict
from stopline.monitor.actions.audit import announce_and_save
from stopline.monitor.locking import LockedCampaign, count_events, lock_campaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.silence import restart_silence_timers
from stopline.store import listings
from stopline.validation import quote


def amend_campaign(
    monitor: Monitor,
    campaign_id: str,
    changes: Mapping[str, Any],
    note: str,
    by: str | None = None,
    *,
    dry_run: bool = False,
) -> Status:
    """Apply `changes` to the campaign's definition, and return its status.

    An amendment that changes nothing is not recorded, so a retry is safe. A closed campaign accepts
    only changes that cannot affect its verdict.
    """
    with lock_campaign(
        monitor, campaign_id, dry_run=dry_run, size=count_events(monitor, campaign_id)
    ) as locked:
        amendment = prepare_amendment(locked.campaign.definition, changes)
        if not amendment.changes:
            return locked.status()
        if locked.state.closed_at is None:
            locked.catch_up_with_clock()
        elif amendment.tally_fields:
            name = amendment.tally_fields[0]
            message = f"The campaign {campaign_id} is closed, and {name} can move its verdict."
            raise Conflict(
                f"{message} Reopen it first.",
                code="campaign_closed",
                params={"campaign": campaign_id, "name": name},
                field=f"changes.{name}",
            )
        facts = {"changes": amendment.changes, "previous": amendment.previous}
        entry = locked.add_audit_entry("amend", by, note, summary=amendment.summary(), **facts)
        locked.campaign = replace(
            locked.campaign, definition=amendment.definition, edition=locked.head.edition
        )
        listings.save(locked.tx, locked.key, locked.campaign, locked.head.archived)
        if amendment.tally_fields:
            _rebuild_or_refuse(locked)
        if "silent_after" in amendment.changes:
            restart_silence_timers(locked)
        # Forget a risk whose threshold or deadline changed, so that it can be raised again.
        field_of_risk = {"p_accept": "at_risk_below", "deadline": "deadline"}
        locked.alert_state.at_risk_reasons = [
            r
            for r in locked.alert_state.at_risk_reasons
            if field_of_risk[r] not in amendment.changes
        ]
        announcer = Announcer(locked.campaign, locked.status())
        locked.record_verdict(announcer, lambda *_: history.plain_cause("amend", by, note))
        return announce_and_save(locked, announcer, entry)


def _rebuild_or_refuse(locked: LockedCampaign) -> None:
    """Replay the log under the new definition. Raise `Conflict` if an event is now invalid."""
    try:
        locked.retally()
    except RefusedEvent as refusal:
        message = f"The log's event {quote(refusal.event.id)} would no longer fit: {refusal}"
        raise Conflict(
            message,
            code="amendment_conflicts_with_log",
            params={
                "event": refusal.event.id,
                "cause": refusal.code,
                "cause_params": refusal.params,
            },
            field="changes",
        ) from None
