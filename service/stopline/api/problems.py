"""Turns every error into an RFC 9457 problem document."""

import json
import logging
import math
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, NotRequired

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import TypeAdapter
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from stopline import errors
from stopline.limits import MAX_NOTE_LENGTH
from stopline.validation import explain, shorten

logger = logging.getLogger(__name__)

_MEDIA_TYPE = "application/problem+json"
_STATUSES: dict[type[errors.Refusal], int] = {
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.Conflict: 409,
    errors.NotFound: 404,
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.Unavailable: 503,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}
_ROUTING_CODES = {404: "route_not_found", 405: "method_not_allowed"}


class Problem(TypedDict):
    """A refused request. Programs read `code` and `params`; `detail` is for people.

    `field` and `value` are what was refused.
    A refused import may add its `columns` and the `roles` to choose from, or its `changes`.
    """

    type: str
    title: str
    status: int
    detail: str
    code: str
    params: dict[str, Any]
    field: NotRequired[str]
    value: NotRequired[Any]
    columns: NotRequired[list[dict[str, Any]]]
    roles: NotRequired[dict[str, str]]
    changes: NotRequired[dict[str, Any]]


_CONTENT = {_MEDIA_TYPE: {"schema": TypeAdapter(Problem).json_schema()}}
PROBLEM_RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "Refused. Nothing was stored.", "content": _CONTENT},
    503: {"description": "Unavailable. Retry after `Retry-After`.", "content": _CONTENT},
}


def problem_response(
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    *,
    code: str,
    params: Mapping[str, object] | None = None,
    **more: object,
) -> Response:
    """Build a problem document. `more` holds its further members."""
    document = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "code": code,
        "params": {name: _as_param(value) for name, value in (params or {}).items()},
        **more,
    }
    # Unlike orjson, json escapes a lone surrogate quoted from the request.
    return Response(json.dumps(document), status, headers or _HEADERS.get(status), _MEDIA_TYPE)


def refusal_response(refusal: errors.Refusal) -> Response:
    """Build the problem document of a refusal."""
    status = next(status for kind, status in _STATUSES.items() if isinstance(refusal, kind))
    more = dict(refusal.more)
    if refusal.field is not None:
        more |= {"field": shorten(refusal.field), "value": _as_scalar(refusal.value)}
    return problem_response(
        status, refusal.message, None, code=refusal.code, params=refusal.params, **more
    )


def _as_scalar(value: object) -> object:
    """Return the value if it is a small JSON scalar, or else a short text for it."""
    if value is None or (isinstance(value, int) and abs(value) < 2**63):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    return shorten(value if isinstance(value, str) else repr(value))


def _as_param(value: object) -> object:
    """Return the value as JSON. Names stay whole, so that a program can look them up."""
    if isinstance(value, str):
        return value[:MAX_NOTE_LENGTH]
    if isinstance(value, Mapping):
        return {str(name): _as_param(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_param(each) for each in value]
    return _as_scalar(value)


def install_problem_handlers(app: FastAPI) -> None:
    """Make `app` answer every exception with a problem document."""

    @app.exception_handler(errors.Refusal)
    async def on_refusal(_: Request, refusal: errors.Refusal) -> Response:
        if isinstance(refusal, errors.Unavailable):
            logger.warning("%s", refusal)
        return refusal_response(refusal)

    @app.exception_handler(RequestValidationError)
    async def on_invalid(request: Request, invalid: RequestValidationError) -> Response:
        found = [{**error, "loc": error["loc"][1:]} for error in invalid.errors()]
        body = getattr(request.scope.get("route"), "body_field", None)
        known = getattr(body and body.field_info.annotation, "model_fields", ())
        return refusal_response(explain(found, known))

    @app.exception_handler(HTTPException)
    async def on_http_error(request: Request, error: HTTPException) -> Response:
        path = shorten(request.scope["path"])
        return problem_response(
            error.status_code,
            f"{error.detail}: {request.method} {path}. See /docs.",
            error.headers,
            code=_ROUTING_CODES.get(error.status_code, "bad_request"),
            params={"method": request.method, "path": path},
        )

    @app.exception_handler(ClientDisconnect)
    async def on_disconnect(_: Request, __: ClientDisconnect) -> Response:
        return problem_response(
            400, "The connection ended before the body did.", code="body_incomplete"
        )

    @app.exception_handler(Exception)
    async def on_unexpected(_: Request, __: Exception) -> Response:
        detail = "Stopline had an internal error. The server's log has the details."
        return problem_response(500, detail, code="internal_error")
