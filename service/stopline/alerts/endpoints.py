"""A webhook's URL: reading it, showing it without its secrets, and finding its addresses."""

import socket
import threading
from concurrent.futures import Future
from ipaddress import ip_address

import httpx

from stopline.alerts.policy import Address, AddressPolicy
from stopline.errors import InvalidInput

_LONGEST_URL = 2048
_LOOKUP_SECONDS = 3


def parse_url(text: str) -> httpx.URL:
    """The URL, if an alert can be posted to it. A refusal never quotes it: it may be a secret."""
    if len(text) > _LONGEST_URL:
        raise InvalidInput(f"url is longer than {_LONGEST_URL} characters.", field="url")
    try:
        url = httpx.URL(text)
        usable = (
            url.scheme in ("http", "https")
            and url.host
            and url.raw_host.decode().encode("idna")
            and (url.port is None or 0 < url.port < 65536)
            and not any(character.isspace() for character in text)
        )
    except (httpx.InvalidURL, ValueError):
        usable = False
    if not usable:
        message = "url is not an http or https URL. Write it as https://host/path, with no spaces."
        raise InvalidInput(message, field="url")
    return url


def redacted(text: str) -> str:
    """Scheme, host and port. A chat service's secret is in the path or the query."""
    url = httpx.URL(text)
    return f"{url.scheme}://{url.netloc.decode()}/{'' if url.raw_path == b'/' else '…'}"


def look_up(url: httpx.URL) -> Future[list[Address]]:
    """The host's addresses, best first.

    A lookup cannot be cancelled, so each has its own daemon thread: in a pool, a few dead name
    servers would hold up every other receiver, and the service's exit too.
    """
    found: Future[list[Address]] = Future()
    found.set_running_or_notify_cancel()

    def resolve() -> None:
        try:
            answers = socket.getaddrinfo(url.raw_host, None, type=socket.SOCK_STREAM)
            found.set_result(list(dict.fromkeys(ip_address(answer[4][0]) for answer in answers)))
        except Exception as error:
            found.set_exception(error)

    try:
        found.set_result([ip_address(url.host)])
    except ValueError:
        threading.Thread(target=resolve, name="stopline-lookup", daemon=True).start()
    return found


def check_url(text: str, policy: AddressPolicy) -> None:
    """Refuse at once a URL that every delivery would be refused for."""
    try:
        addresses = look_up(parse_url(text)).result(_LOOKUP_SECONDS)
    except OSError:
        return  # The name may exist by the time of the first alert, and is checked again then.
    policy.permitted(addresses)
