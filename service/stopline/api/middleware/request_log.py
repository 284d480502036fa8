"""Times every request for the metrics, and logs those that fail or are slow."""

import logging
import time
from functools import cache

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stopline.monitor.metrics import REQUEST_SECONDS

logger = logging.getLogger("stopline.requests")

# Ordinary requests take milliseconds, so one that takes this long is worth logging.
_SLOW_SECONDS = 2
_histogram_for = cache(REQUEST_SECONDS.labels)


class RequestLogMiddleware:
    """Times and logs each request, and adds `X-Content-Type-Options: nosniff` to its response."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.perf_counter(), 500

        async def send_and_keep_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
            await send(message)

        try:
            return await self._app(scope, receive, send_and_keep_status)
        finally:
            _record_request(scope, status, time.perf_counter() - started)


def _record_request(scope: Scope, status: int, seconds: float) -> None:
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in ("GET", "POST", "DELETE") else "other"
    _histogram_for(method, route, status).observe(seconds)
    # The event log is the record of what succeeded, so those requests are logged only on demand.
    level = logging.INFO if status >= 400 or seconds > _SLOW_SECONDS else logging.DEBUG
    if logger.isEnabledFor(level):
        facts = {"method": method, "path": scope["path"], "status": status, "seconds": seconds}
        logger.log(level, "%s %r %d", method, scope["path"], status, extra={"facts": facts})
