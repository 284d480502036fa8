"""Formats an alert for a Discord webhook."""

import re
from typing import Any

from stopline.alerts.text import PageLink

_MARKUP = re.compile(r"[\\*_~`|<>\[\]]|:(?=[^\s\d])|^#")
_SUPPRESS_EMBEDS_FLAG = 4
_UNVERSIONED = re.compile(r"^([^/]*//[^/?#]*/api)(?=/webhooks/)")


def body(message: str, link: PageLink | None) -> dict[str, Any]:
    """Return the request body, with Markdown escaped and with mentions and previews off."""
    content = _MARKUP.sub(r"\\\g<0>", message)
    return {
        "content": f"{content}\n<{link.url}>" if link else content,
        "allowed_mentions": {"parse": []},
        "flags": _SUPPRESS_EMBEDS_FLAG,
    }


def versioned_url(url: str) -> str:
    """Add API version 10 to a webhook URL that has no version.

    Without one, Discord answers as version 6, whose `Retry-After` is in milliseconds.
    """
    return _UNVERSIONED.sub(r"\1/v10", url)
