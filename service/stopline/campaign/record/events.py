"""Events as rigs send them: their fields, their validation and their stored format.

To add a field, declare it at the end of `Event`. Validation, the API's schema and the stored
format all follow from that declaration. To add a type, put it in `EventType`, name it on the
fields that it takes, and list any that it needs in `_REQUIRED_FIELDS`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, NotRequired, get_args, get_type_hints

import orjson
from pydantic import Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from stopline.campaign.record.field_types import CONTROL_CHARACTERS
from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.errors import InvalidInput, Refusal
from stopline.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_SEVERITY_LENGTH, MAX_UNITS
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
    "acknowledge",
    "note",
    "readout",
]
CORRECTIONS: tuple[EventType, ...] = ("void", "reclassify", "waive")
"""The types that have a `target`."""
CAMPAIGN_EVENTS: tuple[EventType, ...] = ("acknowledge", "note")
"""The types that concern the whole campaign. They have no entry on the timeline."""
_UNIT_EVENTS = tuple(t for t in get_args(EventType) if t not in CORRECTIONS + CAMPAIGN_EVENTS)
"""The types that say what a unit did. Only they can replace, or be replaced."""
FAILURE_TYPES: tuple[EventType, ...] = ("failure", "operating_time", "trials", "readout")
"""The types that can report failures."""
_RECORD_TYPES: tuple[EventType, ...] = (*FAILURE_TYPES, "reclassify")
DESCRIPTIVE_FIELDS = ("mode", "severity", "reference", "action")
"""The texts of a failure's record. In a `reclassify`, an empty one clears the failure's value."""
_RECORD_FIELDS = (*DESCRIPTIVE_FIELDS, "pending")
TIME_FIELDS = ("duration", "meter", "age")
"""The ways to give operating time. An event uses at most one."""
UNNAMED = ""
"""The one unit that all events with no `unit` belong to."""

_REQUIRED_FIELDS: dict[EventType, list[tuple[str, ...]]] = {
    "void": [("target",)],
    "reclassify": [("target",), ("relevant", "found", *_RECORD_FIELDS)],
    "note": [("note",)],
    "waive": [("target",), ("note",)],
    "trials": [("passed", "failed")],
    "readout": [("age",), ("on_test",)],
}
"""An event of each type needs at least one field of each tuple."""

_Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
_Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH)]
_Mode = Annotated[str, Field(max_length=MAX_NAME_LENGTH)]
_Severity = Annotated[str, Field(max_length=MAX_SEVERITY_LENGTH)]
_Amount = Annotated[float, Field(ge=0, le=1e15)]
_Failures = Annotated[int, Field(ge=0, le=MAX_UNITS)]
_Trials = Annotated[int, Field(ge=0, le=10**12)]


@dataclass(frozen=True)
class _Input:
    """How a field of `Event` is sent: its pydantic type, and the event types that may have it."""

    schema: Any
    description: str | None = None
    types: tuple[EventType, ...] = get_args(EventType)


class Event(NamedTuple):
    """A validated event. Build it by keyword and read it by name, never by position."""

    type: EventType
    id: Annotated[str | None, _Input(_Name, "Makes a retry safe.")] = None
    unit: Annotated[str, _Input(_Name)] = UNNAMED
    at: Annotated[int | None, _Input(str, "ISO 8601, with an offset.")] = None
    duration: Annotated[
        float | None, _Input(_Amount, "Since the last report.", ("operating_time", "failure"))
    ] = None
    meter: Annotated[
        float | None,
        _Input(_Amount, "A cumulative hour meter.", ("operating_time", "failure", "start", "stop")),
    ] = None
    age: Annotated[
        float | None,
        _Input(
            _Amount, "The unit's time on test.", ("operating_time", "failure", "stop", "readout")
        ),
    ] = None
    relevant: Annotated[
        bool | None, _Input(bool, "Whether a failure counts.", ("failure", "reclassify"))
    ] = None
    target: Annotated[str | None, _Input(_Name, "An event's id, or a doubt's.", CORRECTIONS)] = None
    note: Annotated[str | None, _Input(_Note)] = None
    found: Annotated[
        bool | None, _Input(bool, "Found later, not seen to fail.", ("failure", "reclassify"))
    ] = None
    failures: Annotated[
        int | None, _Input(_Failures, "Found in this time.", ("operating_time", "readout"))
    ] = None
    group: Annotated[
        str | None,
        _Input(
            _Name,
            "The unit's stress group.",
            ("operating_time", "failure", "start", "stop", "heartbeat"),
        ),
    ] = None
    passed: Annotated[int | None, _Input(_Trials, "Trials that passed.", ("trials",))] = None
    failed: Annotated[int | None, _Input(_Failures, "Trials that failed.", ("trials",))] = None
    replaces: Annotated[
        str | None, _Input(_Name, "The id of the event that this corrects.", _UNIT_EVENTS)
    ] = None
    reason: Annotated[str | None, _Input(_Note, "Why it replaces that event.", _UNIT_EVENTS)] = None
    by_service: Annotated[
        bool | None,
        _Input(bool, "Stopline wrote it, and not the unit's rig.", ("start", "stop")),
    ] = None
    mode: Annotated[str | None, _Input(_Mode, "What failed, and how.", _RECORD_TYPES)] = None
    severity: Annotated[
        str | None, _Input(_Severity, "It counts unless in `ignored_severities`.", _RECORD_TYPES)
    ] = None
    reference: Annotated[str | None, _Input(_Note, "A ticket or a URL.", _RECORD_TYPES)] = None
    action: Annotated[str | None, _Input(_Note, "The corrective action.", _RECORD_TYPES)] = None
    pending: Annotated[bool | None, _Input(bool, "A review is still to come.", _RECORD_TYPES)] = (
        None
    )
    lot: Annotated[
        str | None,
        _Input(
            _Name,
            "With a `spec`: the lot of the read-out, or of the unit.",
            ("readout", "operating_time", "failure", "start", "stop", "heartbeat"),
        ),
    ] = None
    on_test: Annotated[
        int | None, _Input(_Failures, "The parts that were run to `age`.", ("readout",))
    ] = None
    # Add new fields here, with the default None.

    @property
    def corrects(self) -> str | None:
        """The id in `target` or in `replaces`. An event never has both."""
        return self.target or self.replaces

    @property
    def failure_count(self) -> int:
        """The number of failures that the event reports, relevant or not."""
        return 1 if self.type == "failure" else self.failures or self.failed or 0

    def fields(self) -> dict[str, object]:
        """Return the fields that have a value, as the API shows them."""
        shown = {
            name: value
            for name, value in self._asdict().items()
            if value is not None and (value != "" or name in DESCRIPTIVE_FIELDS)
        }
        return shown if self.at is None else shown | {"at": format_instant(self.at)}

    def with_id(self, event_id: str) -> "Event":
        """Return a copy with this id. It is faster than `_replace`, which large batches notice."""
        return Event._make((self.type, event_id, *self[2:]))

    def to_stored(self) -> str:
        """Encode as the JSON array that the log stores and the chain hashes.

        The array takes the shortest of three forms that holds the event:

        1. the values of `_STORED_SINCE_1_0`;
        2. those, and the values of `_STORED_SINCE_1_1`;
        3. both, and an object with each later field that is not None, by name.
        """
        if self[_SHORT_FORM:] == _UNSET_AFTER_SHORT_FORM:
            return orjson.dumps(self[:_SHORT_FORM]).decode()
        stored: tuple[object, ...] = self[:_LONG_FORM]
        if self[_LONG_FORM:] != _UNSET_AFTER_LONG_FORM:
            later = zip(self._fields[_LONG_FORM:], self[_LONG_FORM:], strict=True)
            stored += ({name: value for name, value in later if value is not None},)
        return orjson.dumps(stored, option=orjson.OPT_SORT_KEYS).decode()

    @classmethod
    def from_stored(cls, text: str) -> "Event":
        """Decode what `to_stored` wrote, in this release or an earlier one."""
        values = orjson.loads(text)
        if len(values) <= _LONG_FORM:
            return cls(*values)
        later_fields = values.pop()
        return cls(*values, **later_fields)


# The stored positions. They are under the hash chain, so they can never change. `Event` keeps its
# first fields in the same order, which lets the encoder slice it.
_STORED_SINCE_1_0 = (
    *("type", "id", "unit", "at", "duration"),
    *("meter", "age", "relevant", "target", "note"),
)
_STORED_SINCE_1_1 = ("found", "failures", "group", "passed", "failed")
_SHORT_FORM = len(_STORED_SINCE_1_0)
_LONG_FORM = _SHORT_FORM + len(_STORED_SINCE_1_1)
_UNSET_AFTER_SHORT_FORM = (None,) * (len(Event._fields) - _SHORT_FORM)
_UNSET_AFTER_LONG_FORM = (None,) * (len(Event._fields) - _LONG_FORM)
assert Event._fields[:_LONG_FORM] == _STORED_SINCE_1_0 + _STORED_SINCE_1_1

_INPUTS: dict[str, _Input] = {
    name: hint.__metadata__[0]
    for name, hint in get_type_hints(Event, include_extras=True).items()
    if name != "type"
}
_ALLOWED_FIELDS = {
    kind: {"type", *(name for name, field in _INPUTS.items() if kind in field.types)}
    for kind in get_args(EventType)
}
_USUAL_FIELDS = {kind: names.difference(_RECORD_FIELDS) for kind, names in _ALLOWED_FIELDS.items()}
_JSON_TYPES: dict[str, Any] = {"type": EventType} | {
    name: NotRequired[Annotated[field.schema | None, Field(description=field.description)]]
    for name, field in _INPUTS.items()
}

EventFields = TypedDict("EventFields", _JSON_TYPES)  # type: ignore[misc]
"""An event as JSON, for validation and for the API's schema."""
with_config(extra="forbid", strict=True, allow_inf_nan=False, title="Event")(EventFields)

_BATCH: TypeAdapter[list[Any]] = TypeAdapter(Annotated[list[EventFields], Field(fail_fast=True)])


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
        code: str,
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


def add_event_index(refusal: Refusal, index: int) -> None:
    """Add the refused event's position in its batch to the refusal's `params` and `field`."""
    refusal.params |= {"index": index, "field": refusal.field}
    refusal.field = f"[{index}].{refusal.field}"


def parse_events(items: object) -> list[Event]:
    """Validate a list of events, given as JSON objects.

    Raises `InvalidInput` for a bad event. Its `field` starts with the event's index, as in
    `[3].at`, and its `params` have the two apart, as `index` and `field`.
    """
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
            events.append(_build_event(fields))
        except InvalidInput as refusal:
            refusal.params |= {"event": fields.get("id"), "unit": fields.get("unit") or None}
            add_event_index(refusal, index)
            raise
    return events


def _build_event(fields: dict[str, Any]) -> Event:
    """Check one event's fields against each other, normalise them in place, and build it.

    This runs for every event, so a valid one passes with a few comparisons and no further call.
    """
    kind, get = fields["type"], fields.get
    if not fields.keys() <= _USUAL_FIELDS[kind] or kind in _REQUIRED_FIELDS:
        _check_fields_suit_type(fields)
        if not fields.keys().isdisjoint(_RECORD_FIELDS):
            _check_failure_record(fields)

    at, age = get("at"), get("age")
    times_given = (get("duration") is not None) + (get("meter") is not None) + (age is not None)
    lacks_time = not times_given and kind == "operating_time"
    if times_given > 1 or lacks_time or (age is not None and at is not None and kind != "readout"):
        raise _time_refusal(fields)

    unit = get("unit")
    if not f"{get('id')}{unit}{get('target')}".isprintable():
        _check_no_control_characters(fields)

    if "replaces" in fields or "reason" in fields:
        _check_replacement(fields)

    if at is not None:
        try:
            fields["at"] = parse_instant(at)
        except ValueError as rule:
            raise InvalidInput(
                f"at {rule}; got {quote(at)}.",
                code="invalid_timestamp",
                params={"name": "at", "rule": str(rule)},
                field="at",
                value=at,
            ) from None

    # Each meaning has one form, so that a retry compares equal to the stored event.
    if unit is None:
        fields["unit"] = UNNAMED
    if get("note") == "":
        fields["note"] = None
    if kind == "failure":
        fields["relevant"] = get("relevant") is not False
        fields["found"] = get("found") or None
    elif kind == "readout":
        fields["failures"] = get("failures") or 0
    return Event(**fields)


def _check_fields_suit_type(fields: dict[str, Any]) -> None:
    """Refuse a field that the event's type does not take, or the lack of one that it needs."""
    kind = fields["type"]
    for name, value in fields.items():
        if value is not None and name not in _ALLOWED_FIELDS[kind]:
            types = _INPUTS[name].types
            raise InvalidInput(
                f"{name} does not go with {kind}. Remove it, or send it with {' or '.join(types)}.",
                code="field_not_for_type",
                params={"name": name, "type": kind, "types": types},
                field=name,
                value=value,
            )
    for names in _REQUIRED_FIELDS.get(kind, ()):
        is_blank_note = names == ("note",) and not (fields.get("note") or "").strip()
        if is_blank_note or all(fields.get(name) is None for name in names):
            raise InvalidInput(
                f"A {kind} event needs {' or '.join(names)}. Add it.",
                code="missing_field",
                params={"name": names[0], "type": kind, "one_of": names},
                field=names[0],
            )


def _check_failure_record(fields: dict[str, Any]) -> None:
    """Check the fields of a failure's record, and trim their texts in place."""
    kind, get = fields["type"], fields.get
    for name in DESCRIPTIVE_FIELDS:
        if get(name) is not None:
            text = fields[name].strip()
            fields[name] = text if text or kind == "reclassify" else None
    _check_no_control_characters(fields, ("mode", "severity", "reference"))
    if kind == "reclassify" and get("pending") is False and get("relevant") is None:
        raise InvalidInput(
            "A review ends with a ruling. Add relevant: true to count the failure, false to "
            "excuse it.",
            code="missing_field",
            params={"name": "relevant", "type": kind, "one_of": ["relevant"]},
            field="relevant",
        )
    fields["pending"] = get("pending") or None
    has_failures = kind in ("failure", "reclassify") or get("failures") or get("failed")
    if not has_failures and (name := next(filter(get, _RECORD_FIELDS), "")):
        raise InvalidInput(
            f"{name} describes a failure, but this event reports none. Remove it, or give the "
            "number of failures.",
            code="no_failure_to_describe",
            params={"name": name, "type": kind},
            field=name,
            value=fields[name],
        )


def _check_replacement(fields: dict[str, Any]) -> None:
    """Check `replaces` and `reason`, and treat an empty reason as none."""
    _check_no_control_characters(fields)
    fields["reason"] = fields.get("reason") or None
    if fields["reason"] and fields.get("replaces") is None:
        raise InvalidInput(
            "reason says why an event is corrected. Add replaces, or send the text as note.",
            code="missing_field",
            params={"name": "replaces", "type": fields["type"], "one_of": ["replaces"]},
            field="replaces",
        )


def _time_refusal(fields: dict[str, Any]) -> InvalidInput:
    """Return the refusal of an event with two time fields, with none, or with `age` and `at`."""
    given = [name for name in TIME_FIELDS if fields.get(name) is not None]
    if len(given) > 1:
        return InvalidInput(
            f"Give only one of {' and '.join(given)}.",
            code="conflicting_fields",
            params={"names": given},
            field=given[-1],
            value=fields[given[-1]],
        )
    if not given:
        return InvalidInput(
            "An operating_time event needs duration or meter.",
            code="missing_field",
            params={"name": "duration", "type": "operating_time", "one_of": ["duration", "meter"]},
            field="duration",
        )
    return InvalidInput(
        "age already says when the event happened. Leave out at, or send meter instead of age.",
        code="conflicting_fields",
        params={"names": ["at", "age"]},
        field="age",
        value=fields["age"],
    )


def _check_no_control_characters(
    fields: dict[str, Any], names: tuple[str, ...] = ("id", "unit", "target", "replaces")
) -> None:
    for name in names:
        value = fields.get(name)
        if value and CONTROL_CHARACTERS.search(value):
            raise InvalidInput(
                f"{name} must have no control characters; got {quote(value)}.",
                code="control_characters",
                params={"name": name},
                field=name,
                value=value,
            )
