"""Email addresses, in the plain form that every mail server takes."""

import re

_ATOM = r"[\w!#$%&'*+=^`{|}~-]+"
_LABEL = r"[a-z\d]([a-z\d-]*[a-z\d])?"
_ADDRESS = re.compile(rf"{_ATOM}(\.{_ATOM})*@{_LABEL}(\.{_LABEL})*", re.ASCII | re.IGNORECASE)
_LONGEST = 254


def parse_email_address(text: str) -> str | None:
    """The address with its domain in ASCII, or None if the text is anything but one address."""
    mailbox, _, domain = text.rpartition("@")
    try:
        address = f"{mailbox}@{domain.encode('idna').decode()}"
    except UnicodeError:
        return None
    return address if len(address) <= _LONGEST and _ADDRESS.fullmatch(address) else None
