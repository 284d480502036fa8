"""Reads request bodies within their limits, and writes JSON replies."""

import json

import orjson
from fastapi import Request, Response

from stopline.errors import InvalidInput, TooLarge

MEGABYTE = 1_000_000
MAX_JSON_BYTES = 10 * MEGABYTE
# Parsed, a value takes some fifty times the three bytes that can write it.
_MAX_JSON_VALUES = 200_000


async def read_body(request: Request, limit: int = MAX_JSON_BYTES) -> bytes:
    """FastAPI's own limit answers in plain text, and does not say what the limit is."""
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
    """Read the body as JSON whatever its Content-Type, which many rigs cannot set."""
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


def json_reply(document: object) -> Response:
    """For documents that are typed already, which FastAPI would check again on every call."""
    return Response(orjson.dumps(document), media_type="application/json")
