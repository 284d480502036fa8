"""Text helpers for the alerts that people read, in email and chat."""

import re
from typing import Any, NamedTuple
from urllib.parse import quote

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class PageLink(NamedTuple):
    """A link to a page of the dashboard."""

    url: str
    label: str


def one_line(text: str) -> str:
    """Replace control characters and each run of white space with one space."""
    return " ".join(_CONTROLS.sub(" ", text).split())


def subject_kind(data: dict[str, Any]) -> str | None:
    """Return what the alert is about: "campaign" or "qualification", or None for a test alert."""
    return next((kind for kind in ("campaign", "qualification") if kind in data), None)


def page_link(data: dict[str, Any], public_url: str | None) -> PageLink | None:
    """Return a link to what the alert is about, or None for a test alert or with no public URL."""
    if not public_url or not (kind := subject_kind(data)):
        return None
    url = f"{public_url.rstrip('/')}/{kind}s/{quote(data[kind], safe='')}"
    return PageLink(url, f"Open the {kind}")
