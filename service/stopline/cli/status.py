"""`stopline status`: asks a running server, and gives the verdict as its exit code."""

import argparse
import json
import math
import sys
import time
from contextlib import closing
from typing import TYPE_CHECKING

from stopline.cli.common import Commands
from stopline.errors import InvalidInput, Unavailable

if TYPE_CHECKING:
    from stopline.client import Connection, Status

# Clear of 1 (a crash), 2 (a refusal or bad usage) and 3 (an abort on Windows).
EXIT_CODES = {"accept": 0, "reject": 10, "continue": 11, "provisional": 12, "undecided": 13}

_REQUEST_SECONDS = 10
_POLL_SECONDS = 1


def register(commands: Commands) -> None:
    codes = ", ".join(f"{code} {verdict}" for verdict, code in EXIT_CODES.items())
    parser = commands.add_parser(
        "status",
        help="give a campaign's verdict, as text and as the exit code",
        epilog=f"Exit codes: {codes}. Any other code is an error and says nothing of the lot.",
    )
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument("--url", help="default: STOPLINE_URL, else http://127.0.0.1:8000")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")
    parser.add_argument("--json", action="store_true", help="print the whole status as JSON")
    parser.add_argument(
        "--wait", action="store_true", help="ask until the verdict is final, through outages too"
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="the longest --wait")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stopline.client import Connection

    timeout = arguments.timeout
    if timeout is not None and not (arguments.wait and timeout >= 0):
        message = f"--timeout goes with --wait, and must be 0 or more; got {timeout:g}."
        raise InvalidInput(message, field="--timeout", value=timeout)
    with closing(Connection(arguments.campaign, arguments.url, arguments.token)) as connection:
        if arguments.wait:
            status = _wait_until_final(connection, math.inf if timeout is None else timeout)
        else:
            status = connection.status(_REQUEST_SECONDS)
    if arguments.json:
        print(json.dumps({"verdict": status.verdict, **status.document}, indent=2))
    else:
        print(f"{arguments.campaign}: {status.verdict}\n{status.explanation}")
    return EXIT_CODES[status.verdict]


def _wait_until_final(connection: "Connection", timeout: float) -> "Status":
    """When time runs out the last attempt counts, even if it failed and an earlier one did not."""
    deadline, is_away = time.monotonic() + timeout, False
    while True:
        try:
            status, is_away = connection.status(_REQUEST_SECONDS), False
            if status.is_final or time.monotonic() >= deadline:
                return status
        except Unavailable as outage:
            if time.monotonic() >= deadline:
                raise
            if not is_away:
                print(f"stopline: {outage} Still waiting.", file=sys.stderr)
            is_away = True
        pause = max(_POLL_SECONDS, connection.retry_after())
        time.sleep(max(0, min(pause, deadline - time.monotonic())))
