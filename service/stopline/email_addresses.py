"""Validates email addresses. It accepts only the plain form that every mail server accepts."""

import re

_ATOM = r"[\w!#$%&'*+=^`{|}~-]+"
_LABEL = r"[a-z\d]([a-z\d-]*[a-z\d])?"
_ADDRESS = re.compile(rf"{_ATOM}(\.{_ATOM})*@{_LABEL}(\.{_LABEL})*", re.ASCII | re.IGNORECASE)
# SMTP allows 256 characters, including the angle brackets.
_MAX_ADDRESS_LENGTH = 254


def parse_email_address(text: str) -> str | None:
    """Return the address with its domain in ASCII, or None if `text` is not exactly one address."""
    mailbox, _, domain = text.rpartition("@")
    try:
        address = f"{mailbox}@{domain.encode('idna').decode()}"
    except UnicodeError:
        return None
    return address if len(address) <= _MAX_ADDRESS_LENGTH and _ADDRESS.fullmatch(address) else None
