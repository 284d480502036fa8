"""An alert's body for each kind of receiver.

A message quotes names and notes that users wrote. Each chat service gets it in a form that it
shows as plain text, so the only link is Stopline's own.
"""

import html
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import orjson

from stopline.store.webhooks import Format

# Escaping may double the text, and Discord takes 2,000 characters, the link included.
_LONGEST_MESSAGE = 850
_LINK_LABEL = "Open the campaign"
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Clients act on these even in plain text. A zero-width space hides them and changes nothing for
# the reader.
_LIVE_TEXT = re.compile(
    r"""(?<=@)(?=\w)                                              # a mention
      | (?<=:/)(?=/) | (?<=www)(?=\.) | (?<=\w)(?=\.[a-z]{2,}/)   # a link
      | (?<=\{)(?=\{)                                             # Teams' {{DATE()}}
      | ^(?=[+-]|\d+\.\s)                                         # a list""",
    re.IGNORECASE | re.VERBOSE,
)
_DISCORD_MARKUP = re.compile(r"[\\*_~`|<>\[\]]|:(?=[^\s\d])|^#")
_DISCORD_NO_PREVIEWS = 4


def render(body_format: Format, payload: str, public_url: str | None) -> bytes:
    """The bytes to post, from the `{type, timestamp, data}` document in the outbox."""
    if body_format == "standard":
        return payload.encode()
    data = orjson.loads(payload)["data"]
    link = None
    if public_url and "campaign" in data:
        link = f"{public_url.rstrip('/')}/campaigns/{quote(data['campaign'], safe='')}"
    return orjson.dumps(_CHATS[body_format](_inert(data["message"]), link))


def _inert(message: str) -> str:
    line = " ".join(_CONTROLS.sub(" ", message).split())
    line = _LIVE_TEXT.sub("\u200b", line)
    if len(line) <= _LONGEST_MESSAGE:
        return line
    # A message begins with the campaign and ends with what to do, so the middle gives way.
    half = _LONGEST_MESSAGE // 2
    return f"{line[:half]}…{line[-half:]}"


def _slack(message: str, link: str | None) -> dict[str, Any]:
    blocks: list[dict[str, Any]] = [
        {"type": "section", "text": {"type": "plain_text", "text": message, "emoji": False}}
    ]
    if link:
        anchor = {"type": "mrkdwn", "text": f"<{link}|{_LINK_LABEL}>"}
        blocks.append({"type": "context", "elements": [anchor]})
    return {
        "text": html.escape(message, quote=False),
        "blocks": blocks,
        "mrkdwn": False,
        "unfurl_links": False,
    }


def _teams(message: str, link: str | None) -> dict[str, Any]:
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        # Unlike a TextBlock, a TextRun is not read as Markdown.
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": message}]}],
        "actions": [{"type": "Action.OpenUrl", "title": _LINK_LABEL, "url": link}] if link else [],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _discord(message: str, link: str | None) -> dict[str, Any]:
    content = _DISCORD_MARKUP.sub(r"\\\g<0>", message)
    return {
        "content": f"{content}\n<{link}>" if link else content,
        "allowed_mentions": {"parse": []},
        "flags": _DISCORD_NO_PREVIEWS,
    }


_CHATS: dict[Format, Callable[[str, str | None], dict[str, Any]]] = {
    "slack": _slack,
    "teams": _teams,
    "discord": _discord,
}
