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
    """The server cannot be reached as the rig is set up, so waiting will not help."""


def is_outage(problem: object) -> bool:
    """Whether it may pass with nobody's help."""
    return isinstance(problem, Unavailable) and not isinstance(problem, WrongSetting)


class Reply(NamedTuple):
    code: int
    headers: Mapping[str, str]
    """By their names in lower case."""
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode(errors="replace")

    def json(self) -> dict[str, Any]:
        """The body if it is a JSON object, else an empty one."""
        try:
            document = json.loads(self.body)
        except ValueError:
            return {}
        return document if isinstance(document, dict) else {}


class Transport:
    def __init__(self, server: SplitResult) -> None:
        self._server = server
        self._tls: ssl.SSLContext | None = None

    def exchange(
        self, method: str, target: str, headers: Mapping[str, str], body: bytes | None, limit: float
    ) -> Reply:
        """A socket limits each read, but neither a name look-up nor the whole. So use a thread."""
        outcome: list[Reply | Exception] = []

        def ask() -> None:
            try:
                outcome.append(self._ask(method, target, dict(headers), body, limit))
            except Exception as error:
                outcome.append(error)

        thread = threading.Thread(target=ask, name="stopline-request", daemon=True)
        thread.start()
        thread.join(limit)
        result = outcome[0] if outcome else TimeoutError("timed out")
        if isinstance(result, Exception):
            raise result
        return result

    def _ask(
        self, method: str, target: str, headers: dict[str, str], body: bytes | None, limit: float
    ) -> Reply:
        server, proxy = self._server, proxy_for(self._server)
        is_secure = "https" in (server.scheme, proxy and proxy.scheme)
        connection = self._connection(proxy or server, is_secure, limit)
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
                named = {name.lower(): value for name, value in response.getheaders()}
                return Reply(response.status, named, response.read())

    def _connection(
        self, peer: SplitResult, is_secure: bool, limit: float
    ) -> http.client.HTTPConnection:
        host, port = str(peer.hostname), _port(peer)
        if not is_secure:
            return http.client.HTTPConnection(host, port, timeout=limit)
        self._tls = self._tls or _tls_context()
        return http.client.HTTPSConnection(host, port, timeout=limit, context=self._tls)


def proxy_for(server: SplitResult) -> SplitResult | None:
    """From the variables or else the system's settings, unless their bypass list has the host."""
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
        f"Mend {server.scheme.upper()}_PROXY, or add {host} to NO_PROXY.",
        code="invalid_proxy",
        params={"scheme": server.scheme, "host": host},
    )


def host_and_port(url: SplitResult) -> str:
    return url.netloc.rpartition("@")[2].encode("idna").decode()


def basic_credentials(url: SplitResult, header: str) -> dict[str, str]:
    if not (url.username or url.password):
        return {}
    pair = f"{unquote(url.username or '')}:{unquote(url.password or '')}"
    return {header: f"Basic {base64.b64encode(pair.encode()).decode()}"}


def certificate_mend(error: ssl.SSLCertVerificationError) -> str:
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
    return "Use a name that the certificate bears, or issue the certificate again."


def _port(url: SplitResult) -> int:
    return url.port or (443 if url.scheme == "https" else 80)


def _tls_context() -> ssl.SSLContext:
    """The system's authorities and SSL_CERT_FILE's. Python on macOS finds only certifi's."""
    context = ssl.create_default_context()
    if not os.environ.keys() & {"SSL_CERT_FILE", "SSL_CERT_DIR"}:
        with suppress(ImportError):
            import certifi

            context.load_verify_locations(certifi.where())
    return context
