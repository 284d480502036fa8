"""Protects local mode, which needs no token, from other websites open in the user's browser."""

from functools import lru_cache
from urllib.parse import urlsplit

from fastapi.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from stopline.api.problems import refusal_response
from stopline.errors import Forbidden, Refusal, Unavailable
from stopline.hosts import is_loopback
from stopline.monitor.access import Access
from stopline.validation import quote


class LocalModeMiddleware:
    """In local mode, refuses requests with a foreign `Host` (DNS rebinding) or `Origin`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = await self._refusal(scope) if scope["type"] == "http" else None
        answer = self._app if refusal is None else refusal_response(refusal)
        await answer(scope, receive, send)

    async def _refusal(self, scope: Scope) -> Refusal | None:
        """Return the refusal, if any. The database is asked for the mode only if that matters."""
        if (
            self._access.known_mode() is False
            or (refusal := _foreign_request_refusal(scope)) is None
        ):
            return None
        try:
            return refusal if await run_in_threadpool(self._access.is_local) else None
        except Unavailable as outage:
            return outage


def _foreign_request_refusal(scope: Scope) -> Forbidden | None:
    """Return a refusal if `Host` is not a loopback name, or if `Origin` differs from it."""
    headers = dict(scope["headers"])
    host = headers.get(b"host", b"localhost").decode("latin-1")
    if not _is_loopback_host_header(host):
        message = (
            f"Local mode answers only to localhost, not to {quote(host)}. "
            "To serve under another name, make an admin token."
        )
        return Forbidden(
            message, code="foreign_host", params={"host": host}, field="Host", value=host
        )
    origin = headers.get(b"origin", b"").decode("latin-1")
    if origin and origin.partition("://")[2] != host:
        message = f"Local mode refuses calls from pages of {quote(origin)}. Use Stopline's pages."
        return Forbidden(
            message, code="foreign_origin", params={"origin": origin}, field="Origin", value=origin
        )
    return None


@lru_cache(maxsize=16)
def _is_loopback_host_header(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False
