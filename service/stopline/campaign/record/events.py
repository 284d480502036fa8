"""Events as rigs send them, checked one by one."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, NotRequired

import orjson
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from stopline.campaign.record.field_types import CONTROL_CHARACTERS
from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.errors import InvalidInput
from stopline.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_UNITS
from stopline.validation import explain, quote

EventType = Literal[
    "operating_time",
    "failure",
    "start",
    "stop",
    "heartbeat",
    "void",
    "reclassify",
    "waive",
    "trials",
]
CORRECTIONS = ("void", "reclassify", "waive")

UNNAMED = ""
"""The one unit that all events with no `unit` belong to."""

_Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
_Amount = Annotated[float, Field(ge=0, le=1e15)]
_Failures = Annotated[int, Field(ge=0, le=MAX_UNITS)]
_Trials = Annotated[int, Field(ge=0, le=10**12)]


@with_config(ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, title="Event"))
class EventFields(TypedDict):
    type: EventType
    id: NotRequired[Annotated[_Name | None, Field(description="Makes a retry safe.")]]
    unit: NotRequired[_Name | None]
    at: NotRequired[Annotated[str | None, Field(description="ISO 8601, with an offset.")]]
    duration: NotRequired[Annotated[_Amount | None, Field(description="Since the last report.")]]
    meter: NotRequired[Annotated[_Amount | None, Field(description="A cumulative hour meter.")]]
    age: NotRequired[Annotated[_Amount | None, Field(description="The unit's time on test.")]]
    relevant: NotRequired[Annotated[bool | None, Field(description="Whether a failure counts.")]]
    target: NotRequired[Annotated[_Name | None, Field(description="An event's id, or a doubt's.")]]
    note: NotRequired[Annotated[str, Field(max_length=MAX_NOTE_LENGTH)] | None]
    found: NotRequired[Annotated[bool | None, Field(description="Found later, not seen to fail.")]]
    failures: NotRequired[Annotated[_Failures | None, Field(description="Found in this time.")]]
    group: NotRequired[Annotated[_Name | None, Field(description="The unit's stress group.")]]
    passed: NotRequired[Annotated[_Trials | None, Field(description="Trials that passed.")]]
    failed: NotRequired[Annotated[_Failures | None, Field(description="Trials that failed.")]]


class Event(NamedTuple):
    type: EventType
    id: str | None = None
    unit: str = UNNAMED
    at: int | None = None
    duration: float | None = None
    meter: float | None = None
    age: float | None = None
    relevant: bool | None = None
    target: str | None = None
    note: str | None = None
    found: bool | None = None
    failures: int | None = None
    group: str | None = None
    passed: int | None = None
    failed: int | None = None

    @property
    def failure_count(self) -> int:
        return 1 if self.type == "failure" else self.failures or self.failed or 0

    def fields(self) -> dict[str, object]:
        """The event as the API shows it."""
        shown = {name: value for name, value in self._asdict().items() if value not in (None, "")}
        return shown if self.at is None else shown | {"at": format_instant(self.at)}

    def to_stored(self) -> str:
        """The event as the log stores it: a JSON array in the order of the fields."""
        is_plain = self[_USUAL_FIELDS:] == _NO_RARE_FIELDS
        return orjson.dumps(self[:_USUAL_FIELDS] if is_plain else (*self,)).decode()

    @classmethod
    def from_stored(cls, content: str) -> "Event":
        return cls(*orjson.loads(content))


_USUAL_FIELDS = Event._fields.index("found")
_RARE_FIELDS = frozenset(Event._fields[_USUAL_FIELDS:])
_NO_RARE_FIELDS = (None,) * len(_RARE_FIELDS)


class RefusedEvent(InvalidInput):
    """An event that is valid in itself, but does not fit the campaign or its log.

    `params` always has the event's id as `event`, and its `unit` (None if it has no name).
    """

    def __init__(
        self,
        event: Event,
        field: str,
        message: str,
        *,
        code: str | None = None,
        params: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(
            message,
            code=code,
            params={"event": event.id, "unit": event.unit or None, **(params or {})},
            field=field,
            value=event.fields().get(field),
        )
        self.event = event


_COMMON = {"type", "id", "unit", "at", "note"}
_TIMES = ("duration", "meter", "age")
_ALLOWED = {
    "operating_time": {*_COMMON, *_TIMES, "group", "failures"},
    "failure": {*_COMMON, *_TIMES, "group", "relevant", "found"},
    "start": {*_COMMON, "meter", "group"},
    "stop": {*_COMMON, "meter", "age", "group"},
    "heartbeat": {*_COMMON, "group"},
    "trials": {*_COMMON, "passed", "failed"},
    "waive": {*_COMMON, "target"},
    "void": {*_COMMON, "target"},
    "reclassify": {*_COMMON, "target", "relevant", "found"},
}
_REQUIRED: dict[str, list[tuple[str, ...]]] = {
    "void": [("target",)],
    "reclassify": [("target",), ("relevant", "found")],
    "waive": [("target",), ("note",)],
    "trials": [("passed", "failed")],
}
"""An event needs one field of each tuple."""
_BATCH = TypeAdapter(Annotated[list[EventFields], Field(fail_fast=True)])


def parse_events(items: object) -> list[Event]:
    """Check a list of events. A refusal's field starts with the event's index, as in `[3].at`."""
    try:
        batch = _BATCH.validate_python(items)
    except ValidationError as error:
        errors = error.errors()
        refusal = explain(errors, Event._fields)
        # Validation stops at the first bad event, so all the errors are about that one.
        if location := errors[0]["loc"]:
            field = (refusal.field or "").partition(".")[2] or None
            refusal.params |= {"index": location[0], "field": field}
        raise refusal from None
    events = []
    for index, fields in enumerate(batch):
        try:
            events.append(_event(fields))
        except InvalidInput as refusal:
            refusal.params |= {"event": fields.get("id"), "unit": fields.get("unit")}
            add_event_index(refusal, index)
            raise
    return events


def add_event_index(refusal: InvalidInput, index: int) -> None:
    """Add the refused event's position in its batch to the refusal's `params` and `field`."""
    refusal.params |= {"index": index, "field": refusal.field}
    refusal.field = f"[{index}].{refusal.field}"


def _event(fields: EventFields) -> Event:
    kind = fields["type"]
    get: Callable[[str], Any] = fields.get
    if not fields.keys() <= _ALLOWED[kind] or kind in _REQUIRED:
        _check_fields_suit_type(fields)
    duration, meter, age, at = get("duration"), get("meter"), get("age"), get("at")
    times = 3 - (duration, meter, age).count(None)
    if times > 1:
        *_, name = given = [name for name in _TIMES if get(name) is not None]
        raise InvalidInput(
            f"Give only one of {' and '.join(given)}.",
            code="conflicting_fields",
            params={"names": given},
            field=name,
            value=get(name),
        )
    if not times and kind == "operating_time":
        raise InvalidInput(
            "An operating_time event needs duration or meter.",
            code="missing_field",
            params={"name": "duration", "type": kind, "one_of": ["duration", "meter"]},
            field="duration",
        )
    if age is not None and at is not None:
        message = "age places an event by itself. Leave out at, or send meter instead of age."
        raise InvalidInput(
            message,
            code="conflicting_fields",
            params={"names": ["at", "age"]},
            field="age",
            value=age,
        )
    event_id, unit, target = get("id"), get("unit") or UNNAMED, get("target")
    names = f"{event_id}{unit}{target}"
    if not names.isprintable() and CONTROL_CHARACTERS.search(names):
        name = next(n for n in ("id", "unit", "target") if CONTROL_CHARACTERS.search(f"{get(n)}"))
        message = f"{name} must have no control characters; got {quote(get(name))}."
        raise InvalidInput(
            message, code="control_characters", params={"name": name}, field=name, value=get(name)
        )
    try:
        instant = None if at is None else parse_instant(at)
    except ValueError as rule:
        raise InvalidInput(
            f"at {rule}; got {quote(at)}.",
            code="invalid_timestamp",
            params={"name": "at", "rule": str(rule)},
            field="at",
            value=at,
        ) from None
    relevant = get("relevant") is not False if kind == "failure" else get("relevant")
    note = get("note") or None
    usual = kind, event_id, unit, instant, duration, meter, age, relevant, target, note
    if _RARE_FIELDS.isdisjoint(fields):
        return Event._make(usual + _NO_RARE_FIELDS)
    found = get("found") or None if kind == "failure" else get("found")
    return Event(*usual, found, get("failures"), get("group"), get("passed"), get("failed"))


def _check_fields_suit_type(fields: EventFields) -> None:
    kind = fields["type"]
    for name, value in fields.items():
        if value is not None and name not in _ALLOWED[kind]:
            owners = [other for other, names in _ALLOWED.items() if name in names]
            message = (
                f"{name} does not go with {kind}. Remove it, or send it with {' or '.join(owners)}."
            )
            raise InvalidInput(
                message,
                code="field_not_for_type",
                params={"name": name, "type": kind, "types": owners},
                field=name,
                value=value,
            )
    for names in _REQUIRED.get(kind, ()):
        is_blank_note = names == ("note",) and not (fields.get("note") or "").strip()
        if is_blank_note or all(fields.get(name) is None for name in names):
            message = f"A {kind} event needs {' or '.join(names)}. Add it."
            raise InvalidInput(
                message,
                code="missing_field",
                params={"name": names[0], "type": kind, "one_of": names},
                field=names[0],
            )
