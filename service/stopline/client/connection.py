"""Single requests to one campaign, each with a deadline. Nothing here retries or caches."""

import os
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote

import httpx

from stopline import errors
from stopline.client.results import Backlog, Status
from stopline.hosts import is_loopback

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
_NO_BACKLOG = Backlog()


class Connection:
    """`url` and `token` default to STOPLINE_URL, else the local server, and to STOPLINE_TOKEN."""

    def __init__(self, campaign: str, url: str | None = None, token: str | None = None) -> None:
        if not (campaign.strip(". ") and campaign.isprintable()):
            message = f"campaign must be a campaign's id, such as lot-42; got {campaign!r}."
            raise errors.InvalidInput(message, field="campaign", value=campaign)
        server = _parse_url(url or os.environ.get("STOPLINE_URL") or LOCAL_SERVER)
        self.campaign = campaign
        self.url = str(server.copy_with(userinfo=b"")).rstrip("/")
        self._quiet_until = 0.0
        self._http = httpx.Client(
            base_url=f"{str(server).rstrip('/')}/v1/campaigns/{quote(campaign, safe='')}/",
            headers=_headers(token or os.environ.get("STOPLINE_TOKEN") or ""),
            # httpx would send even a loopback call through HTTP_PROXY.
            trust_env=not is_loopback(server.host),
        )

    def status(self, timeout: float = 10, *, backlog: Backlog = _NO_BACKLOG) -> Status:
        """The status as of now, or an error: never an earlier answer."""
        document = self._request("GET", "status", None, timeout)
        if document.get("campaign") == self.campaign:
            with suppress(KeyError, TypeError):
                return Status.read(document, backlog)
        raise self._not_stopline(200)

    def post(self, ids: Sequence[str], events: Sequence[str], timeout: float) -> None:
        """Send events, each as JSON. It returns only if the server acknowledged every id."""
        reply = self._request("POST", "events", f"[{','.join(events)}]", timeout)
        if reply.get("event_ids") != list(ids):
            raise self._not_stopline(200)

    def import_file(
        self, data: bytes, options: Mapping[str, Any], timeout: float
    ) -> dict[str, Any]:
        """Import a file, and give the server's account of it."""
        reply = self._request("POST", f"import?{httpx.QueryParams(options)}", data, timeout)
        if "file" not in reply:
            raise self._not_stopline(200)
        return reply

    def retry_after(self) -> float:
        """The seconds for which the server still wants to be left alone."""
        return max(0.0, self._quiet_until - time.monotonic())

    def close(self) -> None:
        self._http.close()

    def _request(
        self, method: str, path: str, body: str | bytes | None, timeout: float
    ) -> dict[str, Any]:
        if seconds := self.retry_after():
            raise errors.Unavailable(f"{self.url} is busy. Try again in {seconds:.1f} s.")
        response = self._exchange(method, path, body, timeout)
        code, document = response.status_code, _json_object(response)
        if code == 200:
            return document
        self._quiet_until = time.monotonic() + _seconds(response.headers.get("retry-after", ""))
        if "detail" in document:
            raise _REFUSALS.get(code, errors.Unavailable)(
                str(document["detail"]), field=document.get("field"), value=document.get("value")
            )
        if code in _REFUSALS:
            raise _REFUSALS[code](self._not_stopline(code).message)
        if code >= 500 or code in (408, 429):
            raise errors.Unavailable(f"{self.url} answered {code}. Try again later.")
        raise self._not_stopline(code)

    def _exchange(
        self, method: str, path: str, body: str | bytes | None, timeout: float
    ) -> httpx.Response:
        """httpx limits each read, but neither a name look-up nor the whole. So wait on a thread."""
        reply: Future[httpx.Response] = Future()

        def ask() -> None:
            try:
                reply.set_result(self._http.request(method, path, content=body, timeout=timeout))
            except Exception as error:
                reply.set_exception(error)

        threading.Thread(target=ask, name="stopline-request", daemon=True).start()
        try:
            return reply.result(timeout)
        except (httpx.HTTPError, OSError) as error:
            cause = str(error) or "timed out"
            message = f"No reply came from {self.url} ({cause}). Check that the server is running."
            raise errors.Unavailable(message) from None

    def _not_stopline(self, code: int) -> errors.Unavailable:
        message = f"{self.url} answered {code}, but not as Stopline does. Check the URL."
        return errors.Unavailable(message)


def _parse_url(text: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(text.strip())
        is_plain = not (url.query or url.fragment) and 0 <= (url.port or 0) < 2**16
        if url.scheme in ("http", "https") and url.host and is_plain:
            return url
    message = f"url must be a server's address, such as {LOCAL_SERVER}; got {text!r}."
    raise errors.InvalidInput(message, field="url", value=text)


def _headers(token: str) -> dict[str, str]:
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        message = "The token holds characters that no token has. Copy it again."
        raise errors.InvalidInput(message, field="token")
    headers = {"Content-Type": "application/json", "Cache-Control": "no-cache"}
    return headers | {"Authorization": f"Bearer {token}"} if token else headers


def _json_object(response: httpx.Response) -> dict[str, Any]:
    try:
        document = response.json()
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}


def _seconds(retry_after: str) -> float:
    """Retry-After is a count of seconds or a date (RFC 9110, section 10.2.3)."""
    if retry_after.isdecimal():
        return min(float(retry_after), _LONGEST_RETRY_AFTER)
    try:
        left = parsedate_to_datetime(retry_after) - datetime.now(UTC)
    except (TypeError, ValueError):
        return 0.0
    return min(left.total_seconds(), _LONGEST_RETRY_AFTER)
