"""What all routers share: the route classes, error responses, and access to the `Monitor`."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute

from stopline.api.access import ACCESS_CHECKS
from stopline.api.bodies import parse_json, read_body
from stopline.api.problems import PROBLEM_RESPONSES
from stopline.monitor.monitor import Monitor


class _ParsedRequest(Request):
    """A request whose body is already read and parsed as JSON, whatever its content type."""

    def __init__(self, request: Request, body: bytes) -> None:
        headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
        request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
        super().__init__(request.scope, request.receive)
        self._body = body
        self._json = parse_json(body)


class _JsonRoute(APIRoute):
    """A route that reads its body with our size limit and our JSON error messages."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_json(request: Request) -> Response:
            return await handle(_ParsedRequest(request, await read_body(request)))

        return handle_json if self.body_field else handle


class DirectRoute(APIRoute):
    """A route that skips FastAPI's dependency solver, which costs as much as storing an event.

    Its endpoint takes exactly `campaign_id`, `request` and `caller`, and annotates `caller` with an
    access check such as `Sender`, as other routes do. The route runs that check itself. An endpoint
    with no check, or with any dependency that would be skipped, is rejected when it is defined.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        declared = [(each.name, each.call) for each in self.dependant.dependencies]
        check_access = next(
            (each for each in ACCESS_CHECKS if declared == [("caller", each)]), None
        )
        if check_access is None:
            raise TypeError(f"{self.path} must have one dependency: an access check, as `caller`.")

        async def handle(request: Request) -> Response:
            caller = await check_access(request)
            response: Response = await self.endpoint(
                campaign_id=request.path_params["campaign_id"], request=request, caller=caller
            )
            return response

        return handle


def make_router(tag: str, route_class: type[APIRoute] = _JsonRoute) -> APIRouter:
    """Create a router whose routes have the OpenAPI `tag` and document their error responses."""
    return APIRouter(tags=[tag], route_class=route_class, responses=PROBLEM_RESPONSES)


async def _monitor(request: Request) -> Monitor:
    monitor: Monitor = request.app.state.monitor
    return monitor


TheMonitor = Annotated[Monitor, Depends(_monitor)]


def page_headers(policy: str) -> dict[str, str]:
    """Return the headers of an HTML page with this content security policy."""
    return {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
