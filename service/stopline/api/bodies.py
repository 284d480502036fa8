"""Reads request bodies within their limits, and writes JSON replies."""

import json

import orjson
from fastapi import Request, Response

from stopline.campaign.record.audit import NoteRequest
from stopline.errors import InvalidInput, TooLarge
from stopline.validation import validate

MEGABYTE = 1_000_000
MAX_JSON_BYTES = 10 * MEGABYTE
# Limits memory: an empty object takes 3 bytes to send, and about 50 times that once parsed.
_MAX_JSON_VALUES = 200_000

OPTIONAL_NOTE_BODY = {
    "requestBody": {"content": {"application/json": {"schema": NoteRequest.model_json_schema()}}}
}
"""The `openapi_extra` of a route that calls `read_note`."""


async def read_body(request: Request, limit: int = MAX_JSON_BYTES) -> bytes:
    """Read the request's body, or raise `TooLarge` as soon as it is over `limit` bytes.

    FastAPI's own limit answers in plain text, and does not say what the limit is.
    """
    chunks, size = [], 0
    declared = request.headers.get("content-length", "")
    if not (declared.isdecimal() and int(declared) > limit):
        async for chunk in request.stream():
            chunks.append(chunk)
            size += len(chunk)
            if size > limit:
                break
        else:
            return b"".join(chunks)
    raise TooLarge(
        f"The body is over the limit of {limit // MEGABYTE} MB. Send it in parts.",
        code="body_too_large",
        params={"limit": limit},
    )


def parse_json(body: bytes) -> object:
    """Parse the body as JSON. Its Content-Type is ignored, because many rigs cannot set it."""
    if len(body) > _MAX_JSON_VALUES and body.count(b"{") + body.count(b"[") > _MAX_JSON_VALUES:
        raise TooLarge(
            "The body holds too many values. The limit is 10,000 events a request.",
            code="too_many_values",
            params={"limit": _MAX_JSON_VALUES},
        )
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        pass
    try:
        # This reads a BOM and UTF-16, and lets NaN through to be refused by its field's name.
        return json.loads(body)
    except json.JSONDecodeError as error:
        cause = (
            f"{error.msg} at line {error.lineno}, column {error.colno}" if body else "it is empty"
        )
    except UnicodeDecodeError:
        cause = "it is not UTF-8"
    except (ValueError, RecursionError):
        cause = "a number is too long, or it is nested too deeply"
    raise InvalidInput(
        f"The body is not valid JSON: {cause}.",
        code="invalid_json",
        params={"cause": cause},
        field="body",
    )


async def read_note(request: Request) -> str | None:
    """Return the note that an admin sent with an action, or None.

    The body may be empty, which a body declared to FastAPI cannot be.
    """
    body = (await read_body(request)).strip()
    sent = parse_json(body) if body else None
    return validate(NoteRequest, sent).note if sent else None


def json_reply(document: object) -> Response:
    """Return a JSON response, skipping FastAPI's slow validation of the response model."""
    return Response(orjson.dumps(document), media_type="application/json")
