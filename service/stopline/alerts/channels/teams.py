"""Formats an alert for a Microsoft Teams Workflows URL."""

from typing import Any

from stopline.alerts.text import PageLink


def body(message: str, link: PageLink | None) -> dict[str, Any]:
    """Return the request body: an Adaptive Card with the message as plain text."""
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        # Unlike a TextBlock, a TextRun is not read as Markdown.
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": message}]}],
        "actions": [{"type": "Action.OpenUrl", "title": link.label, "url": link.url}]
        if link
        else [],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
