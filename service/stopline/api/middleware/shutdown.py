"""Answers a request that is cut off by the server's shutdown with a 503 problem."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stopline.api.problems import problem_response


class ShutdownMiddleware:
    """uvicorn cancels the requests that outlast its grace period, and would answer a plain 500."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_started = False

        async def send_and_note_start(message: Message) -> None:
            nonlocal has_started
            has_started = True
            await send(message)

        try:
            await self._app(scope, receive, send_and_note_start)
        except asyncio.CancelledError:
            if scope["type"] != "http" or has_started:
                raise
            detail = "The server is stopping, and this request did not finish. Send it again."
            await problem_response(503, detail, code="shutting_down")(scope, receive, send)
