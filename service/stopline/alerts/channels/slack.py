"""Formats an alert for a Slack incoming webhook."""

import html
from typing import Any

from stopline.alerts.text import PageLink


def body(message: str, link: PageLink | None) -> dict[str, Any]:
    """Return the request body, with the message as plain text."""
    blocks: list[dict[str, Any]] = [
        {"type": "section", "text": {"type": "plain_text", "text": message, "emoji": False}}
    ]
    if link:
        anchor = {"type": "mrkdwn", "text": f"<{link.url}|{link.label}>"}
        blocks.append({"type": "context", "elements": [anchor]})
    return {
        "text": html.escape(message, quote=False),
        "blocks": blocks,
        "mrkdwn": False,
        "unfurl_links": False,
    }
