"""Pydantic types, with their checks, that the fields of several requests share."""

import re
from datetime import timedelta
from functools import cache
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    WithJsonSchema,
)

from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.errors import InvalidInput
from stopline.validation import quote

CAMPAIGN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._:-]{0,99}")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]")


def _campaign_id(text: str) -> str:
    if not CAMPAIGN_ID.fullmatch(text):
        raise ValueError("must be 1 to 100 letters, digits and . _ : -, a letter or digit first")
    return text


def one_line(text: str) -> str:
    """Return `text`, or raise `ValueError` if it has a control character or a line break."""
    if CONTROL_CHARACTERS.search(text):
        raise ValueError("must be one line, with no control characters")
    return text


def _seconds(value: object) -> object:
    """Convert an ISO 8601 duration to seconds. Any other type is left for pydantic to check."""
    if not isinstance(value, str):
        return value
    try:
        return TypeAdapter(timedelta).validate_python(value).total_seconds()
    except ValueError:
        raise ValueError("must be seconds, or an ISO 8601 duration such as PT2H") from None


@cache
def zone_names() -> dict[str, str]:
    """Return the IANA time zone names, by their lower-case spelling."""
    # These two are files of the zone database, but no place's zone. Browsers refuse them.
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def _time_zone(text: str) -> str:
    if name := zone_names().get(text.strip().lower()):
        return name
    raise InvalidInput(
        f"{quote(text)} is not a time zone. Give a name such as Europe/Berlin or UTC.",
        code="unknown_time_zone",
        params={"time_zone": text},
        value=text,
    )


TimeZone = Annotated[str, Field(max_length=100), AfterValidator(_time_zone)]
CampaignId = Annotated[
    str,
    AfterValidator(_campaign_id),
    WithJsonSchema({"type": "string", "pattern": f"^{CAMPAIGN_ID.pattern}$"}),
]
ShortText = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(one_line)]
Positive = Annotated[float, Field(gt=0, le=1e18)]
Risk = Annotated[float, Field(ge=0.001, lt=0.5)]
Timestamp = Annotated[
    str,
    AfterValidator(lambda text: format_instant(parse_instant(text))),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
"""An ISO 8601 time with an offset, normalised to UTC."""
Seconds = Annotated[
    float,
    Field(gt=0, le=1e9),
    BeforeValidator(_seconds, json_schema_input_type=float | str),
]


class StrictModel(BaseModel):
    """An immutable model that refuses unknown fields, numbers given as text, and infinity."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)
