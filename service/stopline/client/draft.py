"""An event on its way into the spool: given an id and a timestamp, and written as JSON.

Only what could not be spooled or sent is refused here. The rest is for the server to judge.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Mapping
from datetime import datetime, timezone
from typing import Any, NamedTuple

from stopline.errors import InvalidInput, TooLarge

_MAX_BYTES = 50_000


class Draft(NamedTuple):
    id: str
    body: str
    stamped_here: bool

    def repeats(self, earlier_body: str) -> bool:
        """Whether it is the same event. A repeated call cannot have had the same timestamp."""
        mine, earlier = json.loads(self.body), json.loads(earlier_body)
        if self.stamped_here and "at" in earlier:
            mine["at"] = earlier["at"]
        return bool(mine == earlier)


def draft_of(event: Mapping[str, object], *, timestamps: bool) -> Draft:
    fields = {name: value for name, value in event.items() if value is not None}
    # An age places an event by itself, and the server refuses it together with `at`.
    stamped_here = timestamps and not fields.keys() & {"at", "age"}
    at = datetime.now(timezone.utc) if stamped_here else fields.get("at")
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
    body = "{" + ",".join(_member(name, value) for name, value in fields.items()) + "}"
    if len(body) > _MAX_BYTES:
        raise TooLarge(
            f"The event is over {_MAX_BYTES:,} bytes. Shorten its note.",
            code="event_too_large",
            params={"limit": _MAX_BYTES},
            field="note",
        )
    return Draft(event_id, body, stamped_here)


def _member(name: str, value: object) -> str:
    try:
        return json.dumps({name: value}, allow_nan=False, default=_number)[1:-1]
    except (TypeError, ValueError):
        message = f"{name} must be text, a finite number, True or False; got {value!r}."
        raise InvalidInput(
            message,
            code="not_a_json_value",
            params={"field": name, "value": repr(value)},
            field=name,
            value=value,
        ) from None


def _number(value: Any) -> object:
    """Instrument drivers return Decimal and NumPy's types. A count or a flag must stay one."""
    is_numpy = hasattr(value, "item") and isinstance(value.item(), int)
    return value.item() if is_numpy else float(value)
