"""Checks and applies changes to the definition of a campaign that has begun."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.errors import InvalidInput
from stopline.validation import quote, shorten, validate

_DESCRIPTIVE_FIELDS = ("name", "details", "at_risk_below", "time_zone")
_TALLY_FIELDS = (
    "deadline",
    "started_at",
    "units",
    "silent_after",
    "min_time_per_unit",
    "checks",
    "reported_time",
)
AMENDABLE = _DESCRIPTIVE_FIELDS + _TALLY_FIELDS
"""The requirement and the rule are not among these: a test proves nothing if they can change."""

_MIN_SIMILARITY = 0.7
"""How alike a misspelt field and a known one must be. This admits a typo or two."""


class Amendment(NamedTuple):
    """An amended definition, and the fields in which it differs from the one before."""

    definition: Definition
    changes: dict[str, Any]
    """The whole new value of each field that differs."""
    previous: dict[str, Any]

    @property
    def tally_fields(self) -> list[str]:
        """The changed fields that can affect a total, a doubt or the decision."""
        return [name for name in self.changes if name in _TALLY_FIELDS]

    def summary(self) -> str:
        """Describe the changes for the audit, as in "Changed units from 25 to 24"."""
        before, after = _flatten_details(self.previous), _flatten_details(self.changes)
        differences = [
            f"{name} from {_format_value(before.get(name))} to {_format_value(after.get(name))}"
            for name in before | after
            if before.get(name) != after.get(name)
        ]
        return f"Changed {'; '.join(differences)}."


def prepare_amendment(definition: Definition, requested: Mapping[str, Any]) -> Amendment:
    """Check the requested changes and return their result, or raise `InvalidInput`.

    None clears a field. `details` is merged: the details that are not named stay as they are.
    """
    if not requested:
        message = f"changes is empty. Name one of {', '.join(AMENDABLE)}."
        raise InvalidInput(
            message, code="no_changes", params={"amendable": AMENDABLE}, field="changes"
        )
    for name, value in requested.items():
        if name not in AMENDABLE:
            raise _not_amendable(name, value)
    before = definition.model_dump(exclude_none=True)
    if isinstance(details := requested.get("details"), dict):
        requested = {**requested, "details": before.get("details", {}) | details}
    try:
        result = apply_amendments(definition, [requested])
    except InvalidInput as refusal:
        refusal.field = ".".join(filter(None, ("changes", refusal.field)))
        raise
    after = result.model_dump(exclude_none=True)
    changed = [
        name for name in AMENDABLE if _value_or_none(before, name) != _value_or_none(after, name)
    ]
    changes = {name: _value_or_none(after, name) for name in changed}
    return Amendment(
        # Only the changes are stored, so a field that was sent unchanged does not become stated.
        apply_amendments(definition, [changes]),
        changes,
        {name: _value_or_none(before, name) for name in changed},
    )


def apply_amendments(definition: Definition, amendments: Iterable[Mapping[str, Any]]) -> Definition:
    """Return the definition after each amendment's changes, in order."""
    fields = definition.model_dump(exclude_none=True)
    stated = definition.stated_names
    for changes in amendments:
        fields.update(changes)
        stated = None if stated is None else stated.union(changes)
    # Keep the subclass, so that a campaign of release 1.0 keeps that release's placement rules.
    return validate(type(definition), fields).with_stated(stated)


def _not_amendable(name: str, value: object) -> InvalidInput:
    """Return the refusal of a change to a field that is fixed, or that does not exist."""
    field = f"changes.{shorten(name)}"
    if name in Definition.model_fields:
        return InvalidInput(
            f"{name} cannot be amended: a test proves nothing if its terms change. Create a new "
            f"campaign with the right {name}, and import this one's events into it.",
            code="field_not_amendable",
            params={"name": name, "amendable": AMENDABLE},
            field=field,
            value=value,
        )
    similar = get_close_matches(name, AMENDABLE, n=1, cutoff=_MIN_SIMILARITY)
    advice = f"Did you mean {similar[0]}?" if similar else f"Name one of {', '.join(AMENDABLE)}."
    return InvalidInput(
        f"{quote(name)} is not a known field. {advice}",
        code="unknown_field",
        params={"name": name, "suggestion": similar[0] if similar else None},
        field=field,
        value=value,
    )


def _value_or_none(fields: Mapping[str, Any], name: str) -> Any:
    """Return a field's value. Empty `details` count as none."""
    return None if fields.get(name) == {} else fields.get(name)


def _flatten_details(fields: Mapping[str, Any]) -> dict[str, Any]:
    plain = {name: value for name, value in fields.items() if name != "details"}
    return plain | (fields.get("details") or {})


def _format_value(value: object) -> str:
    if value is None:
        return "none"
    return f"{value:.15g}" if isinstance(value, float) else quote(value)
