"""Text helpers for the alerts that people read, in email and chat."""

import re
from typing import Any
from urllib.parse import quote

LINK_LABEL = "Open the campaign"
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def one_line(text: str) -> str:
    """Replace control characters and each run of white space with one space."""
    return " ".join(_CONTROLS.sub(" ", text).split())


def campaign_link(data: dict[str, Any], public_url: str | None) -> str | None:
    """Return the URL of the alert's campaign, or None if there is no campaign or public URL."""
    if not public_url or "campaign" not in data:
        return None
    return f"{public_url.rstrip('/')}/campaigns/{quote(data['campaign'], safe='')}"
