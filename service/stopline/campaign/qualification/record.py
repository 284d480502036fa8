"""A qualification's audit entries, their digest chain, and the state that follows from them.

The audit is the whole record. The state is derived from it, one entry at a time.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NotRequired

import orjson
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from stopline.campaign.record.chain import digest_of
from stopline.campaign.verdict.replies import CampaignOutcome
from stopline.stats import Decision

QualificationAction = Literal["create", "amend", "decide", "repair"]


class RecordedVerdict(TypedDict):
    """A campaign's verdict and digest when an audit entry was written."""

    id: str
    name: str
    decision: Decision
    outcome: CampaignOutcome
    provisional: bool
    failures: int
    digest: str | None


class Removal(RecordedVerdict):
    """A campaign that an amendment removed, with its verdict at that time and the reason."""

    at: str
    by: str | None
    note: str | None


@with_config(ConfigDict(extra="allow"))
class QualificationEntry(TypedDict):
    """One change to a qualification. `by` is the token's name at the time.

    `create` and `amend` have `changes`. `decide` has `decision`, `provisional` and the `campaigns`
    that gave them.
    """

    number: int
    qualification: str
    action: QualificationAction
    at: str
    by: str | None
    token: str | None
    note: str | None
    summary: str
    changes: NotRequired[dict[str, Any]]
    previous: NotRequired[dict[str, Any]]
    removed: NotRequired[list[RecordedVerdict]]
    decision: NotRequired[Decision]
    provisional: NotRequired[bool]
    campaigns: NotRequired[list[RecordedVerdict]]


@dataclass(frozen=True, slots=True)
class Qualification:
    """A qualification's state. It is stored as JSON, so the field names are part of the schema."""

    id: str
    name: str | None = None
    details: dict[str, str] = field(default_factory=dict)
    campaigns: list[str] = field(default_factory=list)
    removed: list[Removal] = field(default_factory=list)
    decision: Decision = "continue"
    """The last decision that was recorded and announced."""
    provisional: bool = False
    created_at: str = ""
    revision: int = 0
    """The number of audit entries."""
    digest: str = ""

    def amendable_fields(self) -> dict[str, Any]:
        """Return the name, the details and the campaigns."""
        return {"name": self.name, "details": self.details, "campaigns": self.campaigns}

    def after(self, body: str) -> "Qualification":
        """Return the state after one more audit entry, given as its stored JSON."""
        entry: QualificationEntry = orjson.loads(body)
        removals: list[Removal] = [
            {**verdict, "at": entry["at"], "by": entry["by"], "note": entry["note"]}
            for verdict in entry.get("removed", [])
        ]
        return replace(
            self,
            **entry.get("changes", {}),
            removed=self.removed + removals,
            decision=entry.get("decision", self.decision),
            provisional=entry.get("provisional", self.provisional),
            created_at=self.created_at or entry["at"],
            revision=self.revision + 1,
            digest=entry_digest(self.digest, body),
        )


def entry_digest(previous: str, body: str) -> str:
    """Return the digest of the chain after the audit entry `body`."""
    return digest_of(previous, "qualification_audit", [body.encode()])


def amendment_summary(previous: dict[str, Any], changes: dict[str, Any]) -> str:
    """Describe an amendment for the audit, as in "Added thb-2. Removed thb."."""
    before, after = previous.get("campaigns", []), changes.get("campaigns", [])
    sentences = []
    if added := [each for each in after if each not in before]:
        sentences.append(f"Added {', '.join(added)}.")
    if removed := [each for each in before if each not in after]:
        sentences.append(f"Removed {', '.join(removed)}.")
    if before != after and not sentences:
        sentences.append("Changed the order of the campaigns.")
    old_details, new_details = previous.get("details", {}), changes.get("details", {})
    names = ["name"] if "name" in changes else []
    names += [n for n in old_details | new_details if old_details.get(n) != new_details.get(n)]
    if names:
        sentences.append(f"Changed {', '.join(names).replace('_', ' ')}.")
    return " ".join(sentences)
