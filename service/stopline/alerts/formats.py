"""Builds an alert's HTTP body in each webhook format.

A message quotes names and notes that users wrote. Each chat service gets it in a form that it shows
as plain text, so the only link is Stopline's own.
"""

import re

import orjson

from stopline.alerts.channels import discord, slack, teams
from stopline.alerts.text import one_line, page_link
from stopline.store.alerts.webhooks import Format

# Escaping may double the text, and Discord takes 2,000 characters, the link included.
_LONGEST_MESSAGE = 850
# Clients act on these even in plain text. A zero-width space hides them and changes nothing for
# the reader.
_ACTIVE_TEXT = re.compile(
    r"""(?<=@)(?=\w)                                              # a mention
      | (?<=:/)(?=/) | (?<=www)(?=\.) | (?<=\w)(?=\.[a-z]{2,}/)   # a link
      | (?<=\{)(?=\{)                                             # Teams' {{DATE()}}
      | ^(?=[+-]|\d+\.\s)                                         # a list""",
    re.IGNORECASE | re.VERBOSE,
)
_CHAT_BODIES = {"slack": slack.body, "teams": teams.body, "discord": discord.body}


def render(body_format: Format, payload: str, public_url: str | None) -> bytes:
    """Return the bytes to post. `payload` is the outbox's `{type, timestamp, data}` document."""
    if body_format == "standard":
        return payload.encode()
    data = orjson.loads(payload)["data"]
    link = page_link(data, public_url)
    return orjson.dumps(_CHAT_BODIES[body_format](_as_plain_text(data["message"]), link))


def _as_plain_text(message: str) -> str:
    """Shorten the message, and stop chat clients from finding mentions, links or lists in it."""
    line = _ACTIVE_TEXT.sub("\u200b", one_line(message))
    if len(line) <= _LONGEST_MESSAGE:
        return line
    # A message begins with the campaign and ends with what to do, so cut the middle.
    half = _LONGEST_MESSAGE // 2
    return f"{line[:half]}…{line[-half:]}"
