"""The arguments that the rig's commands share, and the `Rig` that they describe."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING
from urllib.parse import quote

if TYPE_CHECKING:
    from stopline.client import Rig

WAIT_SECONDS = 10
"""How long a command waits for the server. A rig's script is blocked for that time."""


def add_campaign_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the campaign's id, and the server's address and token."""
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument("--url", help="default: STOPLINE_URL, else http://127.0.0.1:8000")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")


def spool_path(arguments: argparse.Namespace) -> str:
    """Return the path of `--spool`, or of the campaign's default spool."""
    default = f"~/.stopline/{quote(arguments.campaign, safe='')}.spool"
    return os.path.expanduser(arguments.spool or default)  # noqa: PTH111 (pathlib is slow to load)


def open_rig(arguments: argparse.Namespace, *, timestamps: bool = True) -> Rig:
    """Open a `Rig` for the campaign, server and spool that the arguments name."""
    import logging

    from stopline.client import Rig

    # The commands print their own messages, which the client's log would repeat.
    logging.getLogger("stopline.client").addHandler(logging.NullHandler())
    server = {"url": arguments.url, "token": arguments.token}
    spool = spool_path(arguments)
    return Rig(arguments.campaign, spool=spool, timestamps=timestamps, wait=WAIT_SECONDS, **server)
