"""Makes one attempt to post a body to a URL.

It uses httpx's transport without its client, which would log the URL and obey proxy variables.
Error messages are our own, because a library's message or a reply may quote the secret URL.
"""

import asyncio
import base64
import http.client
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress

import httpx

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.connections import create_tls_context, explain_connection_error
from stopline.alerts.endpoints import LOOKUP_SECONDS, look_up
from stopline.alerts.policy import Address, AddressPolicy
from stopline.alerts.retries import read_retry_after
from stopline.errors import InvalidInput

# The reply's body is discarded, so a long or slow one is not read to its end.
_MAX_REPLY_BYTES = 64 * 1024
_MAX_REPLY_SECONDS = 0.5


class Sender:
    """Posts to permitted addresses only. If there is a `proxy`, public hosts go through it."""

    def __init__(self, timeout: float, proxy: str | None = None) -> None:
        self._timeout, self._proxy = timeout, proxy
        self._transports: dict[tuple[str, str | None], httpx.AsyncHTTPTransport] = {}

    async def post(
        self, url: str, headers: Mapping[str, str], body: bytes, policy: AddressPolicy
    ) -> AttemptResult:
        """Resolve, check, connect and send, all within one deadline."""
        deadline = asyncio.get_running_loop().time() + self._timeout
        try:
            async with asyncio.timeout_at(deadline):
                response = await self._send(httpx.URL(url), headers, body, policy)
        except InvalidInput as refusal:
            return AttemptResult(error=refusal.message)
        except (TimeoutError, httpx.TimeoutException):
            return AttemptResult(error=f"The receiver did not answer within {self._timeout:g} s.")
        except (OSError, httpx.TransportError) as error:
            return AttemptResult(error=_explain(error))
        await _drain(response, deadline)
        return _result_of(response)

    async def close(self) -> None:
        for transport in self._transports.values():
            await transport.aclose()

    async def _send(
        self, url: httpx.URL, headers: Mapping[str, str], body: bytes, policy: AddressPolicy
    ) -> httpx.Response:
        """Send through the proxy, or else to the first permitted address that connects."""
        addresses = await self._addresses(url)
        if self._proxy and policy.is_outside(addresses):
            return await self._through_proxy(
                _build_request(url, url.host, headers, body, self._timeout)
            )
        *others, last = policy.permitted(addresses)
        send = self._transport(url.scheme, None).handle_async_request
        # An address that never answers must leave time for the next.
        connect_timeout = self._timeout / (len(others) + 1)
        for address in others:
            with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                return await send(_build_request(url, str(address), headers, body, connect_timeout))
        return await send(_build_request(url, str(last), headers, body, self._timeout))

    async def _addresses(self, url: httpx.URL) -> list[Address]:
        """Resolve the URL's host. With a proxy, a failed lookup gives an empty list."""
        found = asyncio.wrap_future(look_up(url))
        if not self._proxy:
            return await found
        try:
            return await asyncio.wait_for(found, min(LOOKUP_SECONDS, self._timeout / 2))
        except OSError:
            return []  # on such a network, often only the proxy can resolve outside names

    async def _through_proxy(self, request: httpx.Request) -> httpx.Response:
        transport = self._transport(request.url.scheme, self._proxy)
        try:
            return await transport.handle_async_request(request)
        except httpx.ProxyError as error:
            cause = f"The proxy answered {_status_line(int(str(error)[:3]))}."
        except httpx.TransportError as error:
            cause = _explain(error, "proxy or receiver")
        raise InvalidInput(
            f"{cause} Check STOPLINE_WEBHOOK_PROXY, and what the proxy allows.",
            code="proxy_failed",
            params={"cause": cause},
        )

    def _transport(self, scheme: str, proxy: str | None) -> httpx.AsyncHTTPTransport:
        """Return the transport for this scheme and proxy, creating it on first use."""
        if (scheme, proxy) not in self._transports:
            self._transports[scheme, proxy] = httpx.AsyncHTTPTransport(
                # Loading the authorities is slow, and plain http has no use for them.
                verify=create_tls_context()
                if scheme == "https"
                else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
                proxy=proxy,
                # No keep-alive: connections are pooled by IP address, so one could be reused
                # for a host name that its certificate was not verified for.
                limits=httpx.Limits(max_connections=None, max_keepalive_connections=0),
            )
        return self._transports[scheme, proxy]


def _build_request(
    url: httpx.URL, host: str, headers: Mapping[str, str], body: bytes, connect_timeout: float
) -> httpx.Request:
    """Build a request to `host`, the checked address, with the URL's name in `Host` and in TLS."""
    base_headers = {
        "host": url.netloc.decode(),
        "user-agent": "Stopline",
        "content-type": "application/json",
        "connection": "close",
    }
    if url.userinfo:
        credentials = base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
        base_headers["authorization"] = f"Basic {credentials}"
    return httpx.Request(
        "POST",
        url.copy_with(host=host),
        headers={**base_headers, **headers},
        content=body,
        extensions={"sni_hostname": url.raw_host.decode(), "timeout": {"connect": connect_timeout}},
    )


async def _drain(response: httpx.Response, deadline: float) -> None:
    """Read and discard a short reply body, so that the receiver does not get a broken pipe."""
    unread = _MAX_REPLY_BYTES
    soon = asyncio.get_running_loop().time() + _MAX_REPLY_SECONDS
    try:
        with suppress(OSError, httpx.TransportError):
            async with asyncio.timeout_at(min(deadline, soon)):
                async for chunk in response.aiter_raw():
                    if (unread := unread - len(chunk)) < 0:
                        break
    finally:
        await response.aclose()


def _result_of(response: httpx.Response) -> AttemptResult:
    status = response.status_code
    if response.is_success:
        return AttemptResult(status)
    error = f"The receiver answered {_status_line(status)}."
    if response.is_redirect:
        error += " Redirects are not followed: create a webhook with the final URL."
    retry_after = read_retry_after(response.headers.get("retry-after", ""), time.time())
    return AttemptResult(status, error, retry_after)


def _status_line(status: int) -> str:
    return f"{status} {http.client.responses.get(status, '')}".strip()


def _explain(error: BaseException, peer: str = "receiver") -> str:
    connecting = isinstance(error, httpx.ConnectError)
    if known := explain_connection_error(error, peer, "https" if connecting else None):
        return known
    if connecting:
        return "The connection failed."
    return f"The {peer} closed the connection without a valid HTTP reply."
