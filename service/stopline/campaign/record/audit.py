"""The audit: who did what to a campaign, when and why."""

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
]

SERVICE_SENDER = "stopline"
"""The `sent_by` of events that the service writes itself."""


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must say why")
    return text


Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH), AfterValidator(printable)]
Reason = Annotated[Note, AfterValidator(_not_blank)]


class NoteRequest(StrictModel):
    note: Note | None = None


class ReopenRequest(StrictModel):
    note: Reason = Field(description="Why.")


class AmendRequest(ReopenRequest):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"changes": {"units": 24}, "note": "One came broken."}]}
    )

    changes: dict[str, Any] = Field(
        description=f"Any of {', '.join(AMENDABLE)}. Null clears a field. Details not named stay."
    )


@with_config(ConfigDict(extra="allow"))
class AuditEntry(TypedDict):
    """`by` is the token's name as it then was. Some actions add facts of their own."""

    number: int
    action: Action
    at: str
    by: str | None
    token: str | None
    note: str | None
    summary: str
    changes: NotRequired[dict[str, Any]]
    previous: NotRequired[dict[str, Any]]


def closed_at(acts: Iterable[AuditEntry]) -> int | None:
    instant = None
    for act in acts:
        if act["action"] in ("close", "reopen"):
            instant = parse_instant(act["at"]) if act["action"] == "close" else None
    return instant
