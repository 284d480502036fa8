"""Audit entries, which say who did what to a campaign and why, and the requests that add them."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, NotRequired

from pydantic import AfterValidator, ConfigDict, Field, with_config
from typing_extensions import TypedDict

from stopline.campaign.record.amendment import AMENDABLE
from stopline.campaign.record.details import printable
from stopline.campaign.record.field_types import StrictModel
from stopline.campaign.record.instants import parse_instant
from stopline.limits import MAX_NOTE_LENGTH

Action = Literal[
    "create",
    "close",
    "amend",
    "reopen",
    "archive",
    "restore",
    "repair",
    "import",
    "undo_import",
    "start_chain",
    "sign",
]

SERVICE_SENDER = "stopline"
"""The `sent_by` of events that the service writes itself."""


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must say why")
    return text


Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH), AfterValidator(printable)]
RequiredNote = Annotated[Note, AfterValidator(_not_blank)]


class NoteRequest(StrictModel):
    """The body of an action whose note is optional."""

    note: Note | None = None


class ReopenRequest(StrictModel):
    """The body of a request to reopen a campaign."""

    note: RequiredNote = Field(description="Why.")


class AmendRequest(ReopenRequest):
    """The body of a request to amend a campaign."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"changes": {"units": 24}, "note": "One came broken."}]}
    )

    changes: dict[str, Any] = Field(
        description=f"Any of {', '.join(AMENDABLE)}. Null clears a field. Details not named stay."
    )


@with_config(ConfigDict(extra="allow"))
class AuditEntry(TypedDict):
    """One action on a campaign. `by` is the token's name at the time. Some actions add fields."""

    number: int
    action: Action
    at: str
    by: str | None
    token: str | None
    note: str | None
    summary: str
    changes: NotRequired[dict[str, Any]]
    previous: NotRequired[dict[str, Any]]
    rules_version: NotRequired[int]
    digest: NotRequired[str]


def closed_at(entries: Iterable[AuditEntry]) -> int | None:
    """Return when the campaign was closed, according to its audit, or None if it is open."""
    instant = None
    for entry in entries:
        if entry["action"] in ("close", "reopen"):
            instant = parse_instant(entry["at"]) if entry["action"] == "close" else None
    return instant
