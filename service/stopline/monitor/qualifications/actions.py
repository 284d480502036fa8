"""Creates and amends qualifications."""

import secrets
from collections.abc import Mapping
from typing import Any

from stopline.campaign.qualification.definition import (
    AmendQualificationRequest,
    QualificationDefinition,
    changed_fields,
)
from stopline.campaign.qualification.record import Qualification, amendment_summary
from stopline.campaign.qualification.verdict import QualificationDocument, recorded_verdict
from stopline.errors import Conflict, NotFound
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications.decisions import add_audit_entry, record_decision
from stopline.monitor.qualifications.queries import (
    audit_of,
    describe,
    find_qualification,
    read_qualification,
)
from stopline.store import campaigns, qualifications
from stopline.store.transaction import Transaction
from stopline.validation import quote


def create_qualification(
    monitor: Monitor, definition: QualificationDefinition, by: str | None = None
) -> tuple[QualificationDocument, bool]:
    """Create a qualification, and return it and whether it is new.

    Sending the same id and definition again returns the existing qualification.
    """
    qualification_id, fields = definition.id or secrets.token_hex(6), definition.amendable_fields()
    with monitor.database.write() as tx:
        _lock(monitor, tx, definition.campaigns, "campaigns")
        if existing := qualifications.find(tx, qualification_id):
            _check_is_retry(tx, existing, fields)
        else:
            summary = f"Created with {', '.join(definition.campaigns)}."
            empty, now = Qualification(qualification_id), monitor.clock()
            created = add_audit_entry(tx, empty, "create", now, by, summary=summary, changes=fields)
            _announce(monitor, tx, created, now)
    return read_qualification(monitor, qualification_id), existing is None


def amend_qualification(
    monitor: Monitor,
    qualification_id: str,
    request: AmendQualificationRequest,
    by: str | None = None,
) -> QualificationDocument:
    """Change a qualification's name, details or campaigns, and return it.

    The audit keeps each removed campaign's verdict. An amendment that changes nothing is not
    recorded, so a retry is safe.
    """
    with monitor.database.write() as tx:
        # The changes are checked before the locks, to learn which campaigns to lock, and again
        # after them, because another amendment may have come first.
        changed_fields(find_qualification(tx, qualification_id).amendable_fields(), request.changes)
        _lock(monitor, tx, request.changes.get("campaigns", []), "changes.campaigns")
        before = find_qualification(tx, qualification_id)
        if changes := changed_fields(before.amendable_fields(), request.changes):
            if request.digest:
                _check_not_amended_since(tx, before, request.digest)
            previous = {name: before.amendable_fields()[name] for name in changes}
            kept, now = changes.get("campaigns", before.campaigns), monitor.clock()
            rows = describe(monitor, tx, before, exact=True)["campaigns"]
            amended = add_audit_entry(
                tx,
                before,
                "amend",
                now,
                by,
                request.note,
                summary=amendment_summary(previous, changes),
                changes=changes,
                previous=previous,
                removed=[recorded_verdict(row) for row in rows if row["id"] not in kept],
            )
            _announce(monitor, tx, amended, now)
    return read_qualification(monitor, qualification_id)


def _lock(monitor: Monitor, tx: Transaction, campaign_ids: list[str], field: str) -> None:
    """Lock the campaigns in order of key, and then the qualifications. Refuse an unknown campaign.

    Otherwise a campaign could decide while it is being added, and neither transaction would see
    the other's change.
    """
    keys = []
    for index, campaign_id in enumerate(campaign_ids):
        try:
            keys.append(monitor.find_cached(tx, campaign_id).key)
        except NotFound as refusal:
            refusal.field = f"{field}[{index}]"
            raise
    for key in sorted(keys):
        campaigns.lock(tx, key)
    qualifications.lock(tx)


def _announce(monitor: Monitor, tx: Transaction, qualification: Qualification, now: int) -> None:
    if record_decision(tx, qualification, monitor.with_amendments, now):
        tx.after_commit(monitor.on_alerts_queued)


def _check_is_retry(tx: Transaction, existing: Qualification, given: Mapping[str, Any]) -> None:
    """Raise `Conflict` unless `given` is the qualification as it was created, or as it is now."""
    stored = existing.amendable_fields()
    if given in (stored, audit_of(tx, existing)[0]["changes"]):
        return
    name = next(name for name in stored if stored[name] != given[name])
    raise Conflict(
        f"The qualification {existing.id} exists with {name} {quote(stored[name])}, not "
        f"{quote(given[name])}. Amend it, or choose another id.",
        code="qualification_exists",
        params={
            "qualification": existing.id,
            "name": name,
            "stored": stored[name],
            "given": given[name],
        },
        field="id",
        value=existing.id,
    )


def _check_not_amended_since(tx: Transaction, qualification: Qualification, digest: str) -> None:
    """Raise `Conflict` if the qualification was amended after it had `digest`, or never had it.

    An amendment gives the whole list, so one made from an old list would remove newer campaigns.
    """
    stored = qualifications.entries(tx, qualification.id)
    number = next((each.number for each in stored if each.digest == digest), None)
    if number is None or any(e["action"] == "amend" for e in audit_of(tx, qualification)[number:]):
        raise Conflict(
            "The qualification has been amended since you read it. Read it again, and then amend.",
            code="record_changed",
            params={"digest": qualification.digest},
            field="digest",
            value=digest,
        )
