"""Prepares an event for the spool: adds an id and a timestamp, and encodes it as JSON.

Only an event that could not be spooled or sent is refused here. The server validates the rest.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Mapping
from datetime import datetime, timezone
from typing import Any, NamedTuple

from stopline.errors import InvalidInput, TooLarge

# Far more than any valid event, and small enough that one event always fits in a batch.
_MAX_BYTES = 50_000


class EncodedEvent(NamedTuple):
    """An event that is ready for the spool. `body` is its JSON."""

    id: str
    body: str
    has_automatic_timestamp: bool

    def is_same_event(self, earlier_body: str) -> bool:
        """Return whether this event repeats an earlier one.

        An automatic timestamp is ignored, because a repeated call always gets a later one.
        """
        this, earlier = json.loads(self.body), json.loads(earlier_body)
        if self.has_automatic_timestamp and "at" in earlier:
            this["at"] = earlier["at"]
        return bool(this == earlier)


def encode_event(event: Mapping[str, object], *, timestamps: bool) -> EncodedEvent:
    """Encode an event, leaving out the fields that are None.

    It gets a random id unless it has one. With `timestamps`, it gets the current time unless it has
    `at`, `age` or `replaces`. A readout gets it in spite of its age.
    """
    fields = {name: value for name, value in event.items() if value is not None}
    # An age places an event by itself, and the server refuses it together with `at`. A
    # replacement keeps the date of the event that it corrects.
    placing = {"at", "replaces"} if fields.get("type") == "readout" else {"at", "age", "replaces"}
    has_automatic_timestamp = timestamps and not fields.keys() & placing
    at = datetime.now(timezone.utc) if has_automatic_timestamp else fields.get("at")
    if isinstance(at, datetime):
        if at.utcoffset() is None:
            message = f"at has no time zone; got {at}. Call its .astimezone()."
            raise InvalidInput(
                message,
                code="missing_time_zone",
                params={"field": "at", "value": str(at)},
                field="at",
                value=at,
            )
        fields["at"] = at.isoformat()
    event_id = fields.setdefault("id", uuid.uuid4().hex)
    if not (isinstance(event_id, str) and event_id and event_id.isprintable()):
        message = f"id must be one line of text; got {event_id!r}."
        raise InvalidInput(
            message,
            code="invalid_event_id",
            params={"value": repr(event_id)},
            field="id",
            value=event_id,
        )
    body = "{" + ",".join(_encode_field(name, value) for name, value in fields.items()) + "}"
    if len(body) > _MAX_BYTES:
        raise TooLarge(
            f"The event is over {_MAX_BYTES:,} bytes. Shorten its note.",
            code="event_too_large",
            params={"limit": _MAX_BYTES},
            field="note",
        )
    return EncodedEvent(event_id, body, has_automatic_timestamp)


def _encode_field(name: str, value: object) -> str:
    """Return `"name": value`. Fields are encoded one by one so that an error names its field."""
    try:
        return json.dumps({name: value}, allow_nan=False, default=_to_builtin_number)[1:-1]
    except (TypeError, ValueError):
        message = f"{name} must be text, a finite number, True or False; got {value!r}."
        raise InvalidInput(
            message,
            code="not_a_json_value",
            params={"field": name, "value": repr(value)},
            field=name,
            value=value,
        ) from None


def _to_builtin_number(value: Any) -> object:
    """Convert the Decimal and NumPy values that instrument drivers return.

    NumPy's integers and booleans keep their kind, and everything else becomes a float.
    """
    is_numpy = hasattr(value, "item") and isinstance(value.item(), int)
    return value.item() if is_numpy else float(value)
