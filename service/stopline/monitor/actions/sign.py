"""Signs a closed campaign, and lists its signatures."""

from itertools import takewhile

from stopline.campaign.record.audit import AuditEntry
from stopline.campaign.record.signatures import Signature, SignRequest, signatures_in
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.errors import Conflict, InvalidInput
from stopline.monitor.actions.audit import read_audit
from stopline.monitor.locking import LockedCampaign, lock_campaign
from stopline.monitor.monitor import Monitor


class SignReply(Status):
    """The status, and the signature. The status's digest covers that signature too."""

    signature: Signature


def sign_campaign(
    monitor: Monitor, campaign_id: str, request: SignRequest, by: str | None = None
) -> SignReply:
    """Record that the holder of the token `by` signs the campaign as it now stands.

    A repeat of a signature that is not superseded is not recorded, so a retry is safe.
    """
    if by is not None and request.name is not None:
        raise InvalidInput(
            "A signature carries the name of your token. Leave name out.",
            code="name_comes_from_token",
            field="name",
            value=request.name,
        )
    with lock_campaign(monitor, campaign_id) as locked:
        if locked.state.closed_at is None:
            raise Conflict(
                f"The campaign {campaign_id} is open. It must be closed before it is signed.",
                code="campaign_open",
                params={"campaign": campaign_id},
            )
        entries, status = read_audit(locked.tx, locked.key), locked.status()
        for signature in signatures_in(entries):
            if _is_repeat(signature, request, by):
                return {**status, "signature": signature}
        if request.digest:
            _check_unchanged(locked, entries, request.digest)
        facts = {"as": request.capacity, "digest": locked.head.digest, "outcome": status["outcome"]}
        entry = locked.add_audit_entry(
            "sign",
            by,
            request.note,
            summary=f"Signed as {request.capacity}.",
            **facts | ({"by": request.name} if request.name else {}),
        )
        announcer = Announcer(locked.campaign, locked.status())
        locked.save(announcer)
        return {**announcer.status, "signature": signatures_in([entry])[0]}


def list_signatures(monitor: Monitor, campaign_id: str) -> list[Signature]:
    """Return the campaign's signatures, oldest first."""
    with monitor.database.read() as tx:
        key, _ = monitor.find_cached(tx, campaign_id)
        return signatures_in(read_audit(tx, key))


def _is_repeat(signature: Signature, request: SignRequest, token: str | None) -> bool:
    return (
        signature["superseded"] is None
        and signature["token"] == token
        and (token is not None or signature["by"] == request.name)
        and (signature["as"], signature["note"]) == (request.capacity, request.note or None)
    )


def _check_unchanged(locked: LockedCampaign, entries: list[AuditEntry], digest: str) -> None:
    """Raise `Conflict` if the record has gained anything but signatures since it had `digest`."""
    latest_signatures = takewhile(lambda entry: entry["action"] == "sign", reversed(entries))
    if digest not in (locked.head.digest, *(entry["digest"] for entry in latest_signatures)):
        raise Conflict(
            f"The record has changed since you read it: its digest is now {locked.head.digest}. "
            "Read the report again, and then sign.",
            code="record_changed",
            params={"digest": locked.head.digest},
            field="digest",
            value=digest,
        )
