"""Parses a webhook's URL, hides its secret parts, and resolves its host."""

import socket
import threading
from concurrent.futures import Future
from ipaddress import ip_address
from urllib.parse import unquote

import httpx

from stopline.alerts.policy import Address, AddressPolicy
from stopline.email_addresses import parse_email_address
from stopline.errors import InvalidInput
from stopline.validation import quote

# Many servers and proxies refuse longer URLs.
_MAX_URL_LENGTH = 2048
_MAILTO = "mailto:"
# Each recipient costs a round trip to the mail server, within one timeout.
_MAX_RECIPIENTS = 20
# How long to wait for DNS where we can continue without its answer.
LOOKUP_SECONDS = 3


def parse_url(text: str) -> httpx.URL:
    """Parse an http or https URL. A refusal never quotes it, because it may be a secret."""
    if len(text) > _MAX_URL_LENGTH:
        raise InvalidInput(
            f"url is longer than {_MAX_URL_LENGTH} characters.",
            code="url_too_long",
            params={"limit": _MAX_URL_LENGTH},
            field="url",
        )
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
        message = (
            "url is not an http or https URL. Write it as https://host/path, with no spaces, "
            "or as mailto:name@host."
        )
        raise InvalidInput(message, code="invalid_url", field="url")
    return url


def is_mailto(text: str) -> bool:
    return text.lower().startswith(_MAILTO)


def recipients(text: str) -> list[str]:
    """Return the distinct addresses of a `mailto:` URL (RFC 6068). Header fields are refused."""
    found = []
    for each in text[len(_MAILTO) :].split(","):
        if not (address := parse_email_address(unquote(each).strip(" "))):
            message = (
                f"{quote(each)} is not an email address. Write url as mailto:a@lab.example,"
                "b@lab.example, with no names and nothing after the addresses."
            )
            raise InvalidInput(
                message, code="invalid_email_address", params={"address": each}, field="url"
            )
        found.append(address)
    if len(found) > _MAX_RECIPIENTS:
        message = f"url has over {_MAX_RECIPIENTS} addresses. Use a mailing list."
        raise InvalidInput(
            message, code="too_many_recipients", params={"limit": _MAX_RECIPIENTS}, field="url"
        )
    return list(dict.fromkeys(found))


def redacted(text: str) -> str:
    """Return the URL without its path and query, where chat services put their secret."""
    if is_mailto(text):
        return text
    url = httpx.URL(text)
    return f"{url.scheme}://{url.netloc.decode()}/{'' if url.raw_path == b'/' else '…'}"


def look_up(url: httpx.URL) -> Future[list[Address]]:
    """Start to resolve the URL's host, and return a future of its addresses, best first.

    A lookup cannot be cancelled, so each has its own daemon thread. In a pool, a few dead name
    servers would block every other receiver, and the service's exit too.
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
    """Refuse a new webhook's URL if it is invalid, or if `policy` permits none of its addresses."""
    try:
        addresses = look_up(parse_url(text)).result(LOOKUP_SECONDS)
    except OSError:
        return  # The name may exist by the time of the first alert, and is checked again then.
    policy.permitted(addresses)
