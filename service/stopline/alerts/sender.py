"""One attempt to post a body to a URL.

It uses httpx's transport without its client, which would log the URL and obey proxy variables.
Errors are told in our own words: a library's message or a receiver's reply may quote the URL.
"""

import asyncio
import base64
import http.client
import os
import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import httpx

from stopline.alerts.endpoints import look_up
from stopline.alerts.policy import Address, AddressPolicy
from stopline.alerts.retries import read_retry_after
from stopline.errors import InvalidInput

_REPLY_BYTES = 64 * 1024
_REPLY_SECONDS = 0.5


@dataclass(frozen=True, slots=True)
class Outcome:
    status: int | None = None
    error: str | None = None
    """None when the receiver took the alert."""
    retry_after: float = 0.0


class Sender:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        tls = httpx.create_ssl_context()
        tls.load_default_certs()  # a lab's own authority is in the system's store
        # No connection is kept: pooled by address, it could serve a name it was not verified for.
        self._transport = httpx.AsyncHTTPTransport(
            verify=tls, limits=httpx.Limits(max_connections=None, max_keepalive_connections=0)
        )

    async def post(
        self, url: str, headers: Mapping[str, str], body: bytes, policy: AddressPolicy
    ) -> Outcome:
        """Resolve, check, connect and send, all within one deadline."""
        deadline = asyncio.get_running_loop().time() + self._timeout
        try:
            async with asyncio.timeout_at(deadline):
                response = await self._exchange(httpx.URL(url), headers, body, policy)
        except InvalidInput as refusal:
            return Outcome(error=refusal.message)
        except (TimeoutError, httpx.TimeoutException):
            return Outcome(error=f"The receiver did not answer within {self._timeout:g} s.")
        except (OSError, httpx.TransportError) as error:
            return Outcome(error=_explain(error))
        await _drain(response, deadline)
        return _judge(response)

    async def close(self) -> None:
        await self._transport.aclose()

    async def _exchange(
        self, url: httpx.URL, headers: Mapping[str, str], body: bytes, policy: AddressPolicy
    ) -> httpx.Response:
        *others, last = policy.permitted(await asyncio.wrap_future(look_up(url)))
        # An address that never answers must leave time for the next.
        patience = self._timeout / (len(others) + 1)
        for address in others:
            with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                request = _pinned_request(url, address, headers, body, patience)
                return await self._transport.handle_async_request(request)
        request = _pinned_request(url, last, headers, body, self._timeout)
        return await self._transport.handle_async_request(request)


def _pinned_request(
    url: httpx.URL, address: Address, headers: Mapping[str, str], body: bytes, patience: float
) -> httpx.Request:
    """A request to the address that was checked, under the host's name in `Host` and in TLS."""
    own = {
        "host": url.netloc.decode(),
        "user-agent": "Stopline",
        "content-type": "application/json",
        "connection": "close",
    }
    if url.userinfo:
        credentials = base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
        own["authorization"] = f"Basic {credentials}"
    return httpx.Request(
        "POST",
        url.copy_with(host=str(address)),
        headers={**own, **headers},
        content=body,
        extensions={"sni_hostname": url.raw_host.decode(), "timeout": {"connect": patience}},
    )


async def _drain(response: httpx.Response, deadline: float) -> None:
    """Let a short reply finish, to spare the receiver a broken pipe. Only its status counts."""
    unread = _REPLY_BYTES
    soon = asyncio.get_running_loop().time() + _REPLY_SECONDS
    try:
        with suppress(OSError, httpx.TransportError):
            async with asyncio.timeout_at(min(deadline, soon)):
                async for chunk in response.aiter_raw():
                    if (unread := unread - len(chunk)) < 0:
                        break
    finally:
        await response.aclose()


def _judge(response: httpx.Response) -> Outcome:
    status = response.status_code
    if response.is_success:
        return Outcome(status)
    error = f"The receiver answered {status} {http.client.responses.get(status, '')}".strip() + "."
    if response.is_redirect:
        error += " Redirects are not followed: create a webhook with the final URL."
    asked = read_retry_after(response.headers.get("retry-after", ""), time.time())
    return Outcome(status, error, asked)


def _explain(error: BaseException) -> str:
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, socket.gaierror):
            return "The receiver's host name was not found."
        if isinstance(cause, ssl.SSLCertVerificationError):
            return f"The receiver's certificate was refused: {cause.verify_message.rstrip('.')}."
        if isinstance(cause, ssl.SSLError) and isinstance(error, httpx.ConnectError):
            return "The TLS handshake failed. Check that the receiver speaks https on this port."
        if isinstance(cause, OSError) and cause.errno and not isinstance(cause, ssl.SSLError):
            return f"The connection failed: {os.strerror(cause.errno)}."
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, httpx.ConnectError):
        return "The connection failed."
    return "The receiver closed the connection without a valid HTTP reply."
