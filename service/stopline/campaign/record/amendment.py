"""What may change in a definition after the campaign has begun."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.errors import InvalidInput
from stopline.validation import quote, shorten, validate

_BESIDE_THE_VERDICT = ("name", "details", "at_risk_below")
_IN_THE_TALLY = ("deadline", "started_at", "units", "silent_after", "min_time_per_unit", "checks")
AMENDABLE = _BESIDE_THE_VERDICT + _IN_THE_TALLY

_MIN_SIMILARITY = 0.7
"""How alike a misspelt field and a known one must be. This admits a typo or two."""


class Amendment(NamedTuple):
    definition: Definition
    changes: dict[str, Any]
    """The whole new value of each field that differs."""
    previous: dict[str, Any]

    @property
    def tally_fields(self) -> list[str]:
        """The changed fields that can move a total, a doubt or the decision."""
        return [name for name in self.changes if name in _IN_THE_TALLY]

    def summary(self) -> str:
        before, after = _flat(self.previous), _flat(self.changes)
        moves = [
            f"{name} from {_shown(before.get(name))} to {_shown(after.get(name))}"
            for name in before | after
            if before.get(name) != after.get(name)
        ]
        return f"Changed {'; '.join(moves)}."


def prepare_amendment(definition: Definition, wanted: Mapping[str, Any]) -> Amendment:
    """Null clears a field. The details that are not named stay as they are."""
    if not wanted:
        message = f"changes is empty. Name one of {', '.join(AMENDABLE)}."
        raise InvalidInput(
            message, code="no_changes", params={"amendable": AMENDABLE}, field="changes"
        )
    for name, value in wanted.items():
        if name not in AMENDABLE:
            raise _not_amendable(name, value)
    before = definition.model_dump(exclude_none=True)
    if isinstance(details := wanted.get("details"), dict):
        wanted = {**wanted, "details": before.get("details", {}) | details}
    try:
        result = apply_amendments(definition, [wanted])
    except InvalidInput as refusal:
        refusal.field = ".".join(filter(None, ("changes", refusal.field)))
        raise
    after = result.model_dump(exclude_none=True)
    changed = [name for name in AMENDABLE if _value(before, name) != _value(after, name)]
    return Amendment(
        result,
        {name: _value(after, name) for name in changed},
        {name: _value(before, name) for name in changed},
    )


def apply_amendments(definition: Definition, amendments: Iterable[Mapping[str, Any]]) -> Definition:
    fields = definition.model_dump(exclude_none=True)
    for changes in amendments:
        fields.update(changes)
    # Its own type, since a campaign of release 1.0 keeps its placements.
    return validate(type(definition), fields)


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


def _value(fields: Mapping[str, Any], name: str) -> Any:
    return None if fields.get(name) == {} else fields.get(name)


def _flat(fields: Mapping[str, Any]) -> dict[str, Any]:
    plain = {name: value for name, value in fields.items() if name != "details"}
    return plain | (fields.get("details") or {})


def _shown(value: object) -> str:
    if value is None:
        return "none"
    return f"{value:.15g}" if isinstance(value, float) else quote(value)
