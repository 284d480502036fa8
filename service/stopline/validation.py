"""Turns pydantic's errors into refusals that name the field, the value and the correction."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from stopline.errors import InvalidInput

Model = TypeVar("Model", bound=BaseModel)

_MAX_QUOTED_LENGTH = 80
_MIN_SIMILARITY = 0.7
"""How alike a misspelt field and a known one must be. This admits a typo or two, not a synonym."""
_TYPE_RULES = {
    "float_type": "must be a number, written without quotes",
    "int_type": "must be a whole number, written without quotes",
    "bool_type": "must be true or false, written without quotes",
    "string_type": "must be text, written in quotes",
    "dict_type": "must be a JSON object",
    "model_type": "must be a JSON object",
    "model_attributes_type": "must be a JSON object",
}


def validate(model: type[Model], fields: object) -> Model:
    """Build `model` from `fields`, or raise `InvalidInput` for the first error."""
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise explain(error.errors(), model.model_fields) from None


def explain(errors: Sequence[Mapping[str, Any]], known_fields: Iterable[str] = ()) -> InvalidInput:
    """Return the refusal for the first of pydantic's `errors`.

    An unknown field is reported before any other error, because a misspelt name causes them.
    """
    error = next((each for each in errors if each["type"] == "extra_forbidden"), errors[0])
    field = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error["loc"]).lstrip(".")
    name = shorten(next((p for p in reversed(error["loc"]) if isinstance(p, str)), "The input"))
    kind, value, context = error["type"], error.get("input"), error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InvalidInput):
        cause.field = ".".join(filter(None, (field, cause.field))) or None
        return cause
    if kind == "missing":
        return InvalidInput(
            f"{name} is missing. Add it.",
            code="missing_field",
            params={"name": name},
            field=field or None,
        )
    if kind == "extra_forbidden":
        similar = get_close_matches(name, list(known_fields), n=1, cutoff=_MIN_SIMILARITY)
        advice = f"Did you mean {similar[0]}?" if similar else "Remove it."
        return InvalidInput(
            f"{name} is not a known field. {advice}",
            code="unknown_field",
            params={"name": name, "suggestion": similar[0] if similar else None},
            field=field,
            value=value,
        )
    rule = _TYPE_RULES.get(kind) or str(cause or "") or _as_rule(error["msg"])
    limits = {key: limit for key, limit in context.items() if isinstance(limit, int | float | str)}
    return InvalidInput(
        f"{name} {rule}; got {quote(value)}.",
        code="invalid_value",
        params={"name": name, "check": kind, "rule": rule, **limits},
        field=field or None,
        value=value,
    )


def _as_rule(message: str) -> str:
    """Reword pydantic's "Input should be …" as "must be …"."""
    _, should, rest = message.partition(" should ")
    return f"must {rest}" if should else f"is not valid ({message})"


def quote(value: object) -> str:
    """Return `value` as a message quotes it."""
    return shorten(repr(value))


def shorten(text: str) -> str:
    """Cut `text` to a length that a message can quote."""
    return text if len(text) <= _MAX_QUOTED_LENGTH else f"{text[:_MAX_QUOTED_LENGTH]}…"
