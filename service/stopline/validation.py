"""Turns pydantic's errors into refusals that name the field, the value and the mend."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from stopline.errors import InvalidInput

Model = TypeVar("Model", bound=BaseModel)

_QUOTED_LENGTH = 80
_MENDS = {
    "float_type": "must be a number, written without quotes",
    "int_type": "must be a whole number, written without quotes",
    "bool_type": "must be true or false, written without quotes",
    "string_type": "must be text, written in quotes",
    "dict_type": "must be a JSON object",
    "model_type": "must be a JSON object",
    "model_attributes_type": "must be a JSON object",
}


def validate(model: type[Model], fields: object) -> Model:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise explain(error.errors(), model.model_fields) from None


def explain(errors: Sequence[Mapping[str, Any]], known_fields: Iterable[str] = ()) -> InvalidInput:
    """The refusal for the first error. A misspelt field comes first: it causes the others."""
    error = next((each for each in errors if each["type"] == "extra_forbidden"), errors[0])
    field = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error["loc"]).lstrip(".")
    name = shorten(next((p for p in reversed(error["loc"]) if isinstance(p, str)), "The input"))
    kind, value = error["type"], error.get("input")
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InvalidInput):
        inner = ".".join(filter(None, (field, cause.field)))
        return type(cause)(cause.message, field=inner or None, value=cause.value)
    if kind == "missing":
        return InvalidInput(f"{name} is missing. Add it.", field=field or None)
    if kind == "extra_forbidden":
        near = get_close_matches(name, list(known_fields), n=1, cutoff=0.7)
        mend = f"Did you mean {near[0]}?" if near else "Remove it."
        return InvalidInput(f"{name} is not a known field. {mend}", field=field, value=value)
    rule = _MENDS.get(kind) or str(cause or "") or _as_rule(error["msg"])
    return InvalidInput(f"{name} {rule}; got {quote(value)}.", field=field or None, value=value)


def _as_rule(message: str) -> str:
    _, should, rest = message.partition(" should ")
    return f"must {rest}" if should else f"is not valid ({message})"


def quote(value: object) -> str:
    return shorten(repr(value))


def shorten(text: str) -> str:
    return text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}…"
