"""A webhook's URL: reading it, showing it without its secrets, and finding its addresses."""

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

_LONGEST_URL = 2048
_MAILTO = "mailto:"
_MOST_RECIPIENTS = 20
LOOKUP_SECONDS = 3


def parse_url(text: str) -> httpx.URL:
    """The URL, if an alert can be posted to it. A refusal never quotes it: it may be a secret."""
    if len(text) > _LONGEST_URL:
        raise InvalidInput(
            f"url is longer than {_LONGEST_URL} characters.",
            code="url_too_long",
            params={"limit": _LONGEST_URL},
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
    """The addresses of a `mailto:` URL (RFC 6068), which may have no header fields."""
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
    if len(found) > _MOST_RECIPIENTS:
        message = f"url has over {_MOST_RECIPIENTS} addresses. Use a mailing list."
        raise InvalidInput(
            message, code="too_many_recipients", params={"limit": _MOST_RECIPIENTS}, field="url"
        )
    return list(dict.fromkeys(found))


def redacted(text: str) -> str:
    """Scheme, host and port. A chat service's secret is in the path or the query."""
    if is_mailto(text):
        return text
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
        addresses = look_up(parse_url(text)).result(LOOKUP_SECONDS)
    except OSError:
        return  # The name may exist by the time of the first alert, and is checked again then.
    policy.permitted(addresses)
