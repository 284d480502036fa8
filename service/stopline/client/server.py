"""HTTP requests to a Stopline server, with every failure turned into a `Refusal`.

Each request has a timeout. Nothing here retries or caches.
"""

from __future__ import annotations

import http.client
import os
import re
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timezone
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import SplitResult, quote, urlencode, urljoin, urlsplit

from stopline import errors
from stopline.client.transport import (
    Reply,
    Transport,
    WrongSetting,
    basic_credentials,
    certificate_advice,
    host_and_port,
)

LOCAL_SERVER = "http://127.0.0.1:8000"

# A wrong header from a proxy must not silence a rig for days.
_MAX_RETRY_AFTER_SECONDS = 3600.0
_REFUSAL_BY_STATUS: dict[int, type[errors.Refusal]] = {
    401: errors.Unauthenticated,
    403: errors.Forbidden,
    404: errors.NotFound,
    409: errors.Conflict,
    413: errors.TooLarge,
    422: errors.InvalidInput,
}
_STANDARD_MEMBERS = ("type", "title", "status", "detail", "code", "params", "field", "value")
_SAFE_IN_PATH = "/%:@!$&'()*+,;=?"


class Server:
    """A server's address and token.

    `url` defaults to STOPLINE_URL, else the local server. `token` defaults to STOPLINE_TOKEN.
    """

    def __init__(self, url: str | None = None, token: str | None = None) -> None:
        address = _parse_url(url or os.environ.get("STOPLINE_URL") or LOCAL_SERVER)
        self._root = quote(address.path.rstrip("/"), _SAFE_IN_PATH)
        self.url = f"{address.scheme}://{host_and_port(address)}{self._root}"
        self._headers = {
            **_headers(token or os.environ.get("STOPLINE_TOKEN") or ""),
            **basic_credentials(address, "Authorization"),
        }
        self._transport = Transport(address)
        self._retry_at = 0.0

    def request(
        self,
        method: str,
        path: str,
        body: str | bytes | None = None,
        timeout: float = 10,
        query: Mapping[str, Any] | None = None,
    ) -> Reply:
        """Make one request to a path such as `v1/campaigns`. Any failure raises a `Refusal`."""
        if seconds := self.retry_after():
            raise errors.Unavailable(
                f"{self.url} is busy. Try again in {seconds:.1f} s.",
                code="server_busy",
                params={"url": self.url, "seconds": seconds},
            )
        target = f"{self._root}/{quote(path, _SAFE_IN_PATH)}{_query_string(query or {})}"
        data = body.encode() if isinstance(body, str) else body
        try:
            reply = self._transport.exchange(method, target, self._headers, data, timeout)
        except ssl.SSLCertVerificationError as error:
            cause = f"The certificate of {self.url} is not trusted ({error.verify_message})."
            raise WrongSetting(
                f"{cause} {certificate_advice(error)}",
                code="certificate_not_trusted",
                params={"url": self.url, "reason": error.verify_message},
            ) from None
        except (OSError, http.client.HTTPException) as error:
            advice = "Check that the server is running."
            if getattr(error, "reason", None) in ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE"):
                advice = "It does not speak TLS there. Check the port, or use http://."
            cause = str(error) or type(error).__name__
            raise errors.Unavailable(
                f"No reply came from {self.url} ({cause}). {advice}",
                code="no_reply",
                params={"url": self.url, "reason": cause},
            ) from None
        if 200 <= reply.status < 300:
            return reply
        self._retry_at = time.monotonic() + _parse_retry_after(reply.headers.get("retry-after", ""))
        raise self._refusal_from_reply(reply, path)

    def json(
        self,
        method: str,
        path: str,
        body: str | bytes | None = None,
        timeout: float = 10,
        query: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """Make one request, and return the JSON object in the reply."""
        reply = self.request(method, path, body, timeout, query)
        if document := reply.json():
            return document
        raise self.unexpected_reply(reply.status)

    def items(self, path: str, query: Mapping[str, Any] | None = None) -> Iterator[dict[str, Any]]:
        """Yield every item of a paginated list."""
        page_query = {"limit": 1000, **(query or {})}
        while True:
            page = self.json("GET", path, timeout=60, query=page_query)
            if "items" not in page:
                raise self.unexpected_reply(200)
            yield from page["items"]
            page_query["cursor"] = page.get("next_cursor")
            if page_query["cursor"] is None:
                return

    def retry_after(self) -> float:
        """Return the seconds that remain of the server's last `Retry-After`."""
        return max(0.0, self._retry_at - time.monotonic())

    def close(self) -> None:
        """Do nothing: each request opens and closes its own connection."""

    def unexpected_reply(self, status: int) -> errors.Unavailable:
        """Return the error for a reply from another program, such as a proxy's sign-in page."""
        message = f"{self.url} answered {status}, but not as Stopline does. Check the URL."
        return errors.Unavailable(
            message, code="not_a_stopline_server", params={"url": self.url, "status": status}
        )

    def _refusal_from_reply(self, reply: Reply, path: str) -> errors.Refusal:
        """Return the exception for a reply that is not a success."""
        status, problem = reply.status, reply.json()
        if 300 <= status < 400 and "location" in reply.headers:
            return self._refusal_from_redirect(status, reply.headers["location"], path)
        if "detail" in problem:
            return _refusal_from_problem(status, problem)
        if status in _REFUSAL_BY_STATUS:
            foreign = self.unexpected_reply(status)
            return _REFUSAL_BY_STATUS[status](
                foreign.message, code=foreign.code, params=foreign.params
            )
        if status == 407:
            return WrongSetting(
                "The proxy wants a password. Write http://user:password@host:port.",
                code="proxy_password_required",
            )
        if status >= 500 or status in (408, 429):
            return errors.Unavailable(
                f"{self.url} answered {status}. Try again later.",
                code="server_error",
                params={"url": self.url, "status": status},
            )
        return self.unexpected_reply(status)

    def _refusal_from_redirect(self, status: int, location: str, path: str) -> errors.Unavailable:
        """Return the exception for a redirect.

        Redirects are never followed: the token would be sent along, and a POST may arrive as a GET.
        """
        try:
            moved = urljoin(f"{self.url}/{path}", quote(location, f"{_SAFE_IN_PATH}[]"))
        except ValueError:
            return self.unexpected_reply(status)
        moved = moved.partition("?")[0]
        new_root, is_our_route, _ = moved.partition(f"/{path.partition('?')[0]}")
        if is_our_route or status in (301, 308):
            return WrongSetting(
                f"{self.url} redirects to {moved}. If that is your Stopline server, "
                f"set STOPLINE_URL or --url to {new_root}.",
                code="server_moved",
                params={"url": self.url, "location": moved, "new_url": new_root},
            )
        # A guest network's sign-in page or a maintenance page goes away by itself.
        return errors.Unavailable(
            f"{self.url} redirects to {moved}. Sign in to the network, or check STOPLINE_URL.",
            code="redirected",
            params={"url": self.url, "location": moved},
        )


def _refusal_from_problem(status: int, problem: Mapping[str, Any]) -> errors.Refusal:
    """Turn a problem document (RFC 9457) into the exception that the server raised."""
    message, code, params = str(problem["detail"]), problem.get("code"), problem.get("params")
    refusal = _REFUSAL_BY_STATUS.get(status, errors.Unavailable)(
        message,
        code=code if isinstance(code, str) else None,
        params=params if isinstance(params, dict) else _params_of_old_server(message),
        field=problem.get("field"),
        value=problem.get("value"),
    )
    refusal.more = {name: problem[name] for name in problem if name not in _STANDARD_MEMBERS}
    return refusal


def _params_of_old_server(message: str) -> dict[str, object]:
    """Recover the refused row from a server of release 1.1, which sends no `params`."""
    match = re.match(r"Row (\d+)", message)
    return {"row": int(match[1])} if match else {}


def _parse_url(text: str) -> SplitResult:
    """Parse a server's address: http or https, with a host and with no query or fragment."""
    with suppress(ValueError):
        url = urlsplit(text.strip())
        is_plain = not (url.query or url.fragment) and url.port != 0 and text.strip().isprintable()
        has_host = url.hostname and " " not in host_and_port(url)
        if url.scheme in ("http", "https") and has_host and is_plain:
            return url
    message = f"url must be a server's address, such as {LOCAL_SERVER}; got {text!r}."
    raise errors.InvalidInput(
        message, code="invalid_url", params={"value": text}, field="url", value=text
    )


def _headers(token: str) -> dict[str, str]:
    """Return the headers that every request has."""
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        message = "The token has characters that no token has. Copy it again."
        raise errors.InvalidInput(message, code="invalid_token", field="token")
    headers = {
        "Content-Type": "application/json",
        "Cache-Control": "no-cache",
        "User-Agent": "Stopline client",
    }
    return {**headers, "Authorization": f"Bearer {token}"} if token else headers


def _query_string(query: Mapping[str, Any]) -> str:
    """Encode a query. None is left out, and booleans become `true` and `false`."""
    given = {
        name: str(value).lower() if isinstance(value, bool) else value
        for name, value in query.items()
        if value is not None
    }
    return f"?{urlencode(given, doseq=True)}" if given else ""


def _parse_retry_after(retry_after: str) -> float:
    """Convert a `Retry-After` header, a number or a date, to seconds (RFC 9110, 10.2.3)."""
    if retry_after.isdecimal():
        return min(float(retry_after), _MAX_RETRY_AFTER_SECONDS)
    try:
        left = parsedate_to_datetime(retry_after) - datetime.now(timezone.utc)
    except (TypeError, ValueError):
        return 0.0
    return min(left.total_seconds(), _MAX_RETRY_AFTER_SECONDS)
