"""Signatures on a closed campaign.

A signature is an audit entry: it says that a token's holder signed the record with a given digest.
It is not a cryptographic signature.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, cast

import orjson
from pydantic import AfterValidator, ConfigDict, Field
from typing_extensions import TypedDict

from stopline.campaign.record.audit import Action, AuditEntry, Note
from stopline.campaign.record.chain_check import ChainedRecord
from stopline.campaign.record.field_types import ShortText, StrictModel


def _trimmed(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text.strip()


_Words = Annotated[ShortText, AfterValidator(_trimmed)]


class SignRequest(StrictModel):
    """The body of a request to sign a campaign."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"as": "witness", "note": "Present at each read-out."}]}
    )

    capacity: _Words = Field(alias="as", description="As what you sign, such as witness.")
    note: Note | None = None
    digest: str | None = Field(
        None,
        pattern="^[0-9a-f]{64}$",
        description="The digest that you read. If the record has changed since, you get 409.",
    )
    name: _Words | None = Field(
        None, description="Your name, in local mode only. Otherwise it is your token's."
    )


class Superseded(TypedDict):
    """The first action that changed the record after it was signed."""

    action: Action
    at: str


Signature = TypedDict(
    "Signature",
    {
        "number": int,
        "by": str | None,
        "token": str | None,
        "as": str,
        "at": str,
        "note": str | None,
        "digest": str,
        "outcome": str,
        "superseded": Superseded | None,
    },
)
"""`number` is its audit entry's. `digest` and `outcome` are the campaign's just before signing."""


def signatures_in(entries: Sequence[AuditEntry]) -> list[Signature]:
    """Return the signatures in a campaign's audit trail, oldest first."""
    signatures: list[Signature] = []
    for entry in entries:
        fields: dict[str, Any] = dict(entry)
        for signature in signatures:
            if signature["superseded"] is None and _supersedes(fields, signature):
                signature["superseded"] = {"action": entry["action"], "at": entry["at"]}
        if entry["action"] == "sign":
            kept = {name: fields.get(name) for name in Signature.__annotations__}
            signatures.append(cast(Signature, kept))
    return signatures


def _supersedes(entry: dict[str, Any], signature: Signature) -> bool:
    """Return whether an audited action changes what was signed."""
    if entry["action"] == "repair":
        return bool(entry["verdict"]["outcome"] != signature["outcome"])
    return entry["action"] in ("reopen", "amend")


def signature_differences(record: ChainedRecord) -> Iterator[str]:
    """Yield a message for each signature whose digest is not the one before it in the chain.

    The chain must be unbroken. Such a difference shows that it was rewritten after the signing.
    """
    digest_before = {
        link.first: previous.digest
        for previous, link in pairwise(record.links)
        if link.table == "audit"
    }
    for number, action, body in record.rows["audit"]:
        if action == "sign" and orjson.loads(body)["digest"] != digest_before.get(number):
            yield f"the signature in audit entry {number} was given for a different record"
