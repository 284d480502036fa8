"""An alert's body for each kind of receiver.

A message quotes names and notes that users wrote. Each chat service gets it in a form that it
shows as plain text, so the only link is Stopline's own.
"""

import re

import orjson

from stopline.alerts.channels import discord, slack, teams
from stopline.alerts.text import campaign_link, one_line
from stopline.store.alerts.webhooks import Format

# Escaping may double the text, and Discord takes 2,000 characters, the link included.
_LONGEST_MESSAGE = 850
# Clients act on these even in plain text. A zero-width space hides them and changes nothing for
# the reader.
_LIVE_TEXT = re.compile(
    r"""(?<=@)(?=\w)                                              # a mention
      | (?<=:/)(?=/) | (?<=www)(?=\.) | (?<=\w)(?=\.[a-z]{2,}/)   # a link
      | (?<=\{)(?=\{)                                             # Teams' {{DATE()}}
      | ^(?=[+-]|\d+\.\s)                                         # a list""",
    re.IGNORECASE | re.VERBOSE,
)
_CHATS = {"slack": slack.body, "teams": teams.body, "discord": discord.body}


def render(body_format: Format, payload: str, public_url: str | None) -> bytes:
    """The bytes to post, from the `{type, timestamp, data}` document in the outbox."""
    if body_format == "standard":
        return payload.encode()
    data = orjson.loads(payload)["data"]
    link = campaign_link(data, public_url)
    return orjson.dumps(_CHATS[body_format](_inert(data["message"]), link))


def _inert(message: str) -> str:
    line = _LIVE_TEXT.sub("\u200b", one_line(message))
    if len(line) <= _LONGEST_MESSAGE:
        return line
    # A message begins with the campaign and ends with what to do, so the middle gives way.
    half = _LONGEST_MESSAGE // 2
    return f"{line[:half]}…{line[-half:]}"
