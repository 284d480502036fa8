"""Serves under a proxy's sub-path, whether the proxy strips that path or passes it on."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class SubPathMiddleware:
    """Adds `root_path` to the request's path and the `Location` header, where they lack it."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_root(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (
                        name,
                        self._with_root(value.decode()).encode() if name == b"location" else value,
                    )
                    for name, value in message["headers"]
                ]
            await send(message)

        scope.update(root_path=self._root, path=self._with_root(scope["path"]))
        return await self._app(scope, receive, send_with_root)

    def _with_root(self, path: str) -> str:
        lacks_root = path.startswith("/") and not f"{path}/".startswith(f"{self._root}/")
        return self._root + path if lacks_root else path
