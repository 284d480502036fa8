"""Single requests to a server, each with a deadline. Nothing here retries or caches."""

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
    certificate_mend,
    host_and_port,
)

LOCAL_SERVER = "http://127.0.0.1:8000"

_LONGEST_RETRY_AFTER = 3600.0
_REFUSALS: dict[int, type[errors.Refusal]] = {
    401: errors.Unauthenticated,
    403: errors.Forbidden,
    404: errors.NotFound,
    409: errors.Conflict,
    413: errors.TooLarge,
    422: errors.InvalidInput,
}
_USUAL_MEMBERS = ("type", "title", "status", "detail", "code", "params", "field", "value")
_KEPT_IN_A_PATH = "/%:@!$&'()*+,;=?"


class Server:
    """`url` and `token` default to STOPLINE_URL, else the local server, and to STOPLINE_TOKEN."""

    def __init__(self, url: str | None = None, token: str | None = None) -> None:
        address = _parse_url(url or os.environ.get("STOPLINE_URL") or LOCAL_SERVER)
        self._root = quote(address.path.rstrip("/"), _KEPT_IN_A_PATH)
        self.url = f"{address.scheme}://{host_and_port(address)}{self._root}"
        self._headers = {
            **_headers(token or os.environ.get("STOPLINE_TOKEN") or ""),
            **basic_credentials(address, "Authorization"),
        }
        self._transport = Transport(address)
        self._quiet_until = 0.0

    def request(
        self,
        method: str,
        path: str,
        body: str | bytes | None = None,
        timeout: float = 10,
        query: Mapping[str, Any] | None = None,
    ) -> Reply:
        """`path` is like `v1/campaigns`. Any reply but a success is raised as a refusal."""
        if seconds := self.retry_after():
            raise errors.Unavailable(
                f"{self.url} is busy. Try again in {seconds:.1f} s.",
                code="server_busy",
                params={"url": self.url, "seconds": seconds},
            )
        target = f"{self._root}/{quote(path, _KEPT_IN_A_PATH)}{_query_string(query or {})}"
        data = body.encode() if isinstance(body, str) else body
        try:
            reply = self._transport.exchange(method, target, self._headers, data, timeout)
        except ssl.SSLCertVerificationError as error:
            cause = f"The certificate of {self.url} is not trusted ({error.verify_message})."
            raise WrongSetting(
                f"{cause} {certificate_mend(error)}",
                code="certificate_not_trusted",
                params={"url": self.url, "reason": error.verify_message},
            ) from None
        except (OSError, http.client.HTTPException) as error:
            mend = "Check that the server is running."
            if getattr(error, "reason", None) in ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE"):
                mend = "It does not speak TLS there. Check the port, or use http://."
            cause = str(error) or type(error).__name__
            raise errors.Unavailable(
                f"No reply came from {self.url} ({cause}). {mend}",
                code="no_reply",
                params={"url": self.url, "reason": cause},
            ) from None
        if 200 <= reply.code < 300:
            return reply
        self._quiet_until = time.monotonic() + _seconds(reply.headers.get("retry-after", ""))
        raise self._refusal(reply, path)

    def json(
        self,
        method: str,
        path: str,
        body: str | bytes | None = None,
        timeout: float = 10,
        query: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """As `request`, for a route that answers with a JSON object."""
        reply = self.request(method, path, body, timeout, query)
        if document := reply.json():
            return document
        raise self.not_stopline(reply.code)

    def items(self, path: str, query: Mapping[str, Any] | None = None) -> Iterator[dict[str, Any]]:
        """Every item of a list that comes in pages."""
        asked = {"limit": 1000, **(query or {})}
        while True:
            page = self.json("GET", path, timeout=60, query=asked)
            if "items" not in page:
                raise self.not_stopline(200)
            yield from page["items"]
            asked["cursor"] = page.get("next_cursor")
            if asked["cursor"] is None:
                return

    def retry_after(self) -> float:
        """The seconds for which the server still wants to be left alone."""
        return max(0.0, self._quiet_until - time.monotonic())

    def close(self) -> None:
        """There is nothing to release: each request has a connection of its own."""

    def not_stopline(self, code: int) -> errors.Unavailable:
        message = f"{self.url} answered {code}, but not as Stopline does. Check the URL."
        return errors.Unavailable(
            message, code="not_a_stopline_server", params={"url": self.url, "status": code}
        )

    def _refusal(self, reply: Reply, path: str) -> errors.Refusal:
        code, problem = reply.code, reply.json()
        if 300 <= code < 400 and "location" in reply.headers:
            return self._redirected(code, reply.headers["location"], path)
        if "detail" in problem:
            return _refusal_from_problem(code, problem)
        if code in _REFUSALS:
            foreign = self.not_stopline(code)
            return _REFUSALS[code](foreign.message, code=foreign.code, params=foreign.params)
        if code == 407:
            return WrongSetting(
                "The proxy wants a password. Write http://user:password@host:port.",
                code="proxy_password_required",
            )
        if code >= 500 or code in (408, 429):
            return errors.Unavailable(
                f"{self.url} answered {code}. Try again later.",
                code="server_error",
                params={"url": self.url, "status": code},
            )
        return self.not_stopline(code)

    def _redirected(self, code: int, location: str, path: str) -> errors.Unavailable:
        """It is never followed: the token would go along, and a POST may arrive as a GET."""
        try:
            moved = urljoin(f"{self.url}/{path}", quote(location, f"{_KEPT_IN_A_PATH}[]"))
        except ValueError:
            return self.not_stopline(code)
        moved = moved.partition("?")[0]
        new_root, is_our_route, _ = moved.partition(f"/{path.partition('?')[0]}")
        if is_our_route or code in (301, 308):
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
    refusal = _REFUSALS.get(status, errors.Unavailable)(
        message,
        code=code if isinstance(code, str) else None,
        params={**_params_of_old_server(message), **(params if isinstance(params, dict) else {})},
        field=problem.get("field"),
        value=problem.get("value"),
    )
    refusal.more = {name: problem[name] for name in problem if name not in _USUAL_MEMBERS}
    return refusal


def _params_of_old_server(message: str) -> dict[str, object]:
    """Recover the refused row from a server of release 1.1, which sends no `params`."""
    match = re.match(r"Row (\d+)", message)
    return {"row": int(match[1])} if match else {}


def _parse_url(text: str) -> SplitResult:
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
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        message = "The token holds characters that no token has. Copy it again."
        raise errors.InvalidInput(message, code="invalid_token", field="token")
    headers = {
        "Content-Type": "application/json",
        "Cache-Control": "no-cache",
        "User-Agent": "Stopline client",
    }
    return {**headers, "Authorization": f"Bearer {token}"} if token else headers


def _query_string(query: Mapping[str, Any]) -> str:
    given = {
        name: str(value).lower() if isinstance(value, bool) else value
        for name, value in query.items()
        if value is not None
    }
    return f"?{urlencode(given, doseq=True)}" if given else ""


def _seconds(retry_after: str) -> float:
    """Retry-After is a count of seconds or a date (RFC 9110, section 10.2.3)."""
    if retry_after.isdecimal():
        return min(float(retry_after), _LONGEST_RETRY_AFTER)
    try:
        left = parsedate_to_datetime(retry_after) - datetime.now(timezone.utc)
    except (TypeError, ValueError):
        return 0.0
    return min(left.total_seconds(), _LONGEST_RETRY_AFTER)
