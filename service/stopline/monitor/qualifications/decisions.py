"""Records and announces a qualification's decision, in the transaction that changes it."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from stopline.alerts.outbox import enqueue, qualification_queue
from stopline.campaign.qualification.record import (
    Qualification,
    QualificationAction,
    QualificationEntry,
)
from stopline.campaign.qualification.verdict import (
    CombinedVerdict,
    QualificationDocument,
    campaigns_ever_in,
    combine,
    describe_qualification,
    qualification_row,
    recorded_verdict,
)
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import format_instant
from stopline.campaign.verdict.alert_state import AlertState
from stopline.campaign.verdict.alert_types import Alert, AlertType
from stopline.monitor.sender_names import SenderNames
from stopline.store import qualifications
from stopline.store.campaigns import StoredState
from stopline.store.qualifications import StoredMember
from stopline.store.transaction import Transaction

CampaignLoader = Callable[[Transaction, str, StoredState], Campaign]
"""Returns a campaign with its amendments, as `Monitor.with_amendments` does."""


def update_qualifications_of(
    tx: Transaction, campaign_id: str, load: CampaignLoader, now: int
) -> int:
    """Update the qualifications of a locked campaign whose new verdict has been saved.

    Return the number of deliveries that were queued. If two campaigns decide at once, the second to
    get the qualifications' lock sees the first one's commit, so exactly one of them announces.
    """
    # A staged transaction takes SQLite's write lock here. Until then, the campaign could be added.
    tx.flush()
    if not (ids := qualifications.containing(tx, campaign_id)):
        return 0
    qualifications.lock(tx)
    found = (qualifications.find(tx, each) for each in ids)
    return sum(record_decision(tx, each, load, now) for each in found if each)


def record_decision(
    tx: Transaction, qualification: Qualification, load: CampaignLoader, now: int
) -> int:
    """Audit and announce the decision if it has changed, and count the deliveries queued.

    The caller holds the qualifications' lock.
    """
    states = qualifications.campaign_states(tx, campaigns_ever_in(qualification))
    previous = CombinedVerdict(qualification.decision, qualification.provisional)
    verdict = recorded_decision(qualification, states)
    if verdict == previous:
        return 0
    rows = {}
    for campaign_id, (stored, updated_at, _) in states.items():
        campaign = load(tx, campaign_id, stored)
        rows[campaign_id] = qualification_row(campaign, stored.status(campaign, updated_at))
    document = describe_qualification(qualification, rows)
    qualification = add_audit_entry(
        tx,
        qualification,
        "decide",
        now,
        summary=document["explanation"],
        **verdict._asdict(),
        campaigns=[recorded_verdict(row) for row in document["campaigns"]],
    )
    alert = _build_alert(qualification, document, previous)
    return enqueue(tx, qualification_queue(qualification.id), [alert], now)


def recorded_decision(
    qualification: Qualification, states: Mapping[str, StoredMember]
) -> CombinedVerdict:
    """Combine the verdicts that the campaigns have recorded, which depend on no process's clock."""
    stored = (states[each].stored.alert_state_json for each in qualification.campaigns)
    verdicts = (AlertState.from_json(each).verdict for each in stored)
    return combine((each.decision, each.provisional) for each in verdicts)


def add_audit_entry(
    tx: Transaction,
    qualification: Qualification,
    action: QualificationAction,
    now: int,
    token: str | None = None,
    note: str | None = None,
    **facts: Any,
) -> Qualification:
    """Store an audit entry for an action by `token`, and return the new state."""
    what = {"number": qualification.revision + 1, "qualification": qualification.id}
    who = {"at": format_instant(now), "by": SenderNames(tx)(token), "token": token}
    entry = cast(QualificationEntry, {**what, "action": action, **who, "note": note, **facts})
    return qualifications.append(tx, qualification, entry)


def _build_alert(
    qualification: Qualification, document: QualificationDocument, previous: CombinedVerdict
) -> Alert:
    """Build the alert for the change from `previous` to the qualification's recorded verdict."""
    decision, message = qualification.decision, document["explanation"]
    kind: AlertType
    if decision not in ("continue", previous.decision):
        kind = "qualification.decided"
    elif decision == previous.decision and not qualification.provisional:
        kind, message = "qualification.confirmed", f"{message} This is now final."
    else:
        change = "is withdrawn" if decision == "continue" else "is no longer final"
        kind, message = "qualification.revised", f"The earlier decision {change}. {message}"
    return Alert(
        kind,
        {
            "qualification": qualification.id,
            "name": document["name"],
            "message": f"{document['name']}: {message}",
            "decision": decision,
            "outcome": document["outcome"],
            "provisional": qualification.provisional,
            "previous_decision": previous.decision,
            "campaigns": [recorded_verdict(row) for row in document["campaigns"]],
            "warnings": [
                {"campaign": row["id"], **warning}
                for row in document["campaigns"]
                for warning in row["warnings"]
            ],
            "revision": qualification.revision,
            "digest": qualification.digest,
        },
    )
