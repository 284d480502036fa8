"""`stopline status`: asks a running server, and gives the verdict as its exit code."""

from __future__ import annotations

import argparse
import json
import math
import os
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING
from urllib.parse import quote

from stopline.cli.running import complain
from stopline.errors import InvalidInput, Unavailable

if TYPE_CHECKING:
    from stopline.cli.common import Commands
    from stopline.client import Status

# Clear of 1 (a crash), 2 (a refusal or bad usage) and 3 (an abort on Windows).
EXIT_CODES = {"accept": 0, "reject": 10, "continue": 11, "provisional": 12, "undecided": 13}
ABOUT_EXIT_CODES = (
    f"Exit codes: {', '.join(f'{code} {verdict}' for verdict, code in EXIT_CODES.items())}. "
    "Any other code is an error and says nothing of the lot."
)

_POLL_SECONDS = 1


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "status",
        help="give a campaign's verdict, as text and as the exit code",
        epilog=ABOUT_EXIT_CODES,
    )
    add_campaign_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the whole status as JSON")
    parser.add_argument(
        "--wait", action="store_true", help="ask until the verdict is final, through outages too"
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="the longest --wait")
    parser.add_argument("--spool", metavar="FILE", help="the spool that `send` was given, if any")
    parser.set_defaults(run=run)


def add_campaign_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument("--url", help="default: STOPLINE_URL, else http://127.0.0.1:8000")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")


def spool_of(arguments: argparse.Namespace) -> str:
    usual = f"~/.stopline/{quote(arguments.campaign, safe='')}.spool"
    return os.path.expanduser(arguments.spool or usual)  # noqa: PTH111 (pathlib is slow to load)


def run(arguments: argparse.Namespace) -> int:
    from stopline import client
    from stopline.cli.status_text import describe

    timeout, spool = arguments.timeout, spool_of(arguments)
    if timeout is not None and not (arguments.wait and timeout >= 0):
        message = f"--timeout goes with --wait, and must be 0 or more; got {timeout:g}."
        raise InvalidInput(
            message,
            code="invalid_timeout",
            params={"value": timeout},
            field="--timeout",
            value=timeout,
        )
    server = {"url": arguments.url, "token": arguments.token}
    source: client.Rig | client.Connection
    if os.access(spool, os.F_OK):
        # A failure that `send` could not deliver must not be passed over by an accept.
        from stopline.cli.send import open_rig

        source = open_rig(arguments)
    elif arguments.spool:
        raise InvalidInput(
            f"There is no spool at {spool}. Check the path.",
            code="spool_not_found",
            params={"path": spool},
            field="--spool",
        )
    else:
        source = client.Connection(arguments.campaign, **server)
    with closing(source):
        if arguments.wait:
            status = _wait_until_final(source.status, math.inf if timeout is None else timeout)
        else:
            status = source.status()
    if arguments.json:
        print(json.dumps({"verdict": status.verdict, **status.document}, indent=2))
    else:
        print(describe(status))
    return EXIT_CODES[status.verdict]


def _wait_until_final(ask: Callable[[], Status], timeout: float) -> Status:
    """When time runs out the last attempt counts, even if it failed and an earlier one did not."""
    from stopline.client.transport import is_outage

    deadline, is_away = time.monotonic() + timeout, False
    while True:
        try:
            status, is_away = ask(), False
            if status.is_final or time.monotonic() >= deadline:
                return status
        except Unavailable as problem:
            if time.monotonic() >= deadline or not is_outage(problem):
                raise
            if not is_away:
                complain(f"{problem} Still waiting.")
            is_away = True
        time.sleep(max(0, min(_POLL_SECONDS, deadline - time.monotonic())))
