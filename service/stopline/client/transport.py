"""One HTTP exchange, through the system's proxy and with the system's certificates.

It uses the standard library, because the client must run from one file on Python 3.8 with nothing
installed. It is `http.client` rather than `urlopen`, which loses a refusal that arrives while a
large body is still being sent.
"""

from __future__ import annotations

import base64
import http.client
import json
import os
import ssl
import threading
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Any, NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

from stopline.errors import Unavailable
from stopline.hosts import is_loopback

# OpenSSL's X509_V_ERR codes for what Python 3.13 refuses and earlier versions let pass.
_STRICT_CHECKS = range(78, 95)
_UNKNOWN_AUTHORITY = (2, 18, 19, 20, 21)
_OUT_OF_DATE = (9, 10)


class WrongSetting(Unavailable):
    """The rig's network settings prevent it from reaching the server. Waiting will not help."""


def is_outage(problem: object) -> bool:
    """Return whether the problem is temporary, so that trying again later may succeed."""
    return isinstance(problem, Unavailable) and not isinstance(problem, WrongSetting)


class Reply(NamedTuple):
    """An HTTP response."""

    status: int
    headers: Mapping[str, str]
    """The names are in lower case."""
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode(errors="replace")

    def json(self) -> dict[str, Any]:
        """Return the body if it is a JSON object, and otherwise an empty dictionary."""
        try:
            document = json.loads(self.body)
        except ValueError:
            return {}
        return document if isinstance(document, dict) else {}


class Transport:
    """Sends HTTP requests to one server, each on a new connection."""

    def __init__(self, server: SplitResult) -> None:
        self._server = server
        self._tls: ssl.SSLContext | None = None

    def exchange(
        self,
        method: str,
        target: str,
        headers: Mapping[str, str],
        body: bytes | None,
        timeout: float,
    ) -> Reply:
        """Send a request and return the response, within `timeout` seconds in total.

        It runs in a thread, because a socket's timeout covers only single reads and not the DNS
        look-up.
        """
        outcome: list[Reply | Exception] = []

        def send() -> None:
            try:
                outcome.append(self._send_request(method, target, dict(headers), body, timeout))
            except Exception as error:
                outcome.append(error)

        thread = threading.Thread(target=send, name="stopline-request", daemon=True)
        thread.start()
        thread.join(timeout)
        result = outcome[0] if outcome else TimeoutError("timed out")
        if isinstance(result, Exception):
            raise result
        return result

    def _send_request(
        self, method: str, target: str, headers: dict[str, str], body: bytes | None, timeout: float
    ) -> Reply:
        """Send a request, through the proxy if there is one, and read the whole response."""
        server, proxy = self._server, proxy_for(self._server)
        is_secure = "https" in (server.scheme, proxy and proxy.scheme)
        connection = self._connection(proxy or server, is_secure, timeout)
        if proxy:
            credentials = basic_credentials(proxy, "Proxy-Authorization")
            if server.scheme == "https":
                connection.set_tunnel(str(server.hostname), _port(server), credentials)
            else:
                target = f"http://{host_and_port(server)}{target}"
                headers.update(credentials)
        with closing(connection):
            connection.connect()
            with suppress(ConnectionError, ssl.SSLEOFError):
                connection.request(method, target, body, {"Host": host_and_port(server), **headers})
            with connection.getresponse() as response:
                reply_headers = {name.lower(): value for name, value in response.getheaders()}
                return Reply(response.status, reply_headers, response.read())

    def _connection(
        self, peer: SplitResult, is_secure: bool, timeout: float
    ) -> http.client.HTTPConnection:
        host, port = str(peer.hostname), _port(peer)
        if not is_secure:
            return http.client.HTTPConnection(host, port, timeout=timeout)
        self._tls = self._tls or _tls_context()
        return http.client.HTTPSConnection(host, port, timeout=timeout, context=self._tls)


def proxy_for(server: SplitResult) -> SplitResult | None:
    """Return the proxy to use for this server, or None for a direct connection.

    It comes from the environment variables, or else from the system's settings.
    """
    host = str(server.hostname)
    if is_loopback(host):
        return None
    import urllib.request  # slow to load, and only needed here

    proxies = urllib.request.getproxies()
    address = proxies.get(server.scheme) or proxies.get("all")
    if not address or any(map(urllib.request.proxy_bypass, (host, host_and_port(server)))):
        return None
    # The standard library cannot speak TLS inside TLS.
    schemes = ("http",) if server.scheme == "https" else ("http", "https")
    with suppress(ValueError):
        proxy = urlsplit(address if "://" in address else f"http://{address}")
        if proxy.hostname and _port(proxy) and proxy.scheme in schemes:
            return proxy
    raise WrongSetting(
        f"The proxy for {server.scheme} must have the form http://host:port. "
        f"Correct {server.scheme.upper()}_PROXY, or add {host} to NO_PROXY.",
        code="invalid_proxy",
        params={"scheme": server.scheme, "host": host},
    )


def host_and_port(url: SplitResult) -> str:
    """Return the URL's `host:port` in ASCII, without any user name or password."""
    return url.netloc.rpartition("@")[2].encode("idna").decode()


def basic_credentials(url: SplitResult, header: str) -> dict[str, str]:
    """Return the URL's user name and password as a Basic authentication header, if any."""
    if not (url.username or url.password):
        return {}
    pair = f"{unquote(url.username or '')}:{unquote(url.password or '')}"
    return {header: f"Basic {base64.b64encode(pair.encode()).decode()}"}


def certificate_advice(error: ssl.SSLCertVerificationError) -> str:
    """Return a sentence that says how to correct a failed certificate check."""
    if error.verify_code in _STRICT_CHECKS:
        return (
            "Python 3.13 and later check certificates strictly. Issue the lab's CA again with "
            "keyUsage=critical,keyCertSign,cRLSign and basicConstraints=critical,CA:TRUE, "
            "and the server's certificate with key identifiers."
        )
    if error.verify_code in _UNKNOWN_AUTHORITY:
        return "Add the lab's CA to this computer's certificates, or name it in SSL_CERT_FILE."
    if error.verify_code in _OUT_OF_DATE:
        return "Check this computer's clock, or renew the certificate."
    return "Use a host name that the certificate lists, or issue the certificate again."


def _port(url: SplitResult) -> int:
    return url.port or (443 if url.scheme == "https" else 80)


def _tls_context() -> ssl.SSLContext:
    """Trust the system's certificate authorities, and those in SSL_CERT_FILE.

    certifi's are added if it is installed, because Python on macOS finds no others.
    """
    context = ssl.create_default_context()
    if not os.environ.keys() & {"SSL_CERT_FILE", "SSL_CERT_DIR"}:
        with suppress(ImportError):
            import certifi

            context.load_verify_locations(certifi.where())
    return context
