"""Lets pages of the origins in `STOPLINE_CORS_ORIGINS` call the API."""

from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import Response

from stopline.api.problems import problem_response
from stopline.validation import quote


class CorsMiddleware(CORSMiddleware):
    """Starlette's CORS middleware, except that a refused preflight gets a problem document."""

    def preflight_response(self, request_headers: Headers) -> Response:
        """Answer a browser's OPTIONS request that asks whether a call is allowed."""
        response = super().preflight_response(request_headers)
        if response.status_code == HTTPStatus.OK:
            return response
        origin, method = request_headers["origin"], request_headers["access-control-request-method"]
        return problem_response(
            response.status_code,
            f"A page of {quote(origin)} may not send this {quote(method)} request. "
            "Check the method, and that the origin is in STOPLINE_CORS_ORIGINS.",
            {name: value for name, value in response.headers.items() if not _describes_body(name)},
            code="cors_not_allowed",
            params={"origin": origin, "method": method},
        )


def _describes_body(header: str) -> bool:
    return header in ("content-length", "content-type")
