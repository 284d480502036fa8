"""`stopline status`: asks a running server, and gives the verdict as its exit code."""

from __future__ import annotations

import argparse
import json
import math
import os
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from stopline.cli.rig.arguments import add_campaign_arguments, open_rig, spool_path
from stopline.cli.runner import print_error
from stopline.errors import InvalidInput, Unavailable

if TYPE_CHECKING:
    from stopline.cli.flags import Commands
    from stopline.client import QualificationStatus, Status

AnyStatus = TypeVar("AnyStatus", "Status", "QualificationStatus")

# These avoid 1 (a crash), 2 (a refusal or bad usage) and 3 (an abort on Windows).
EXIT_CODES = {"accept": 0, "reject": 10, "continue": 11, "provisional": 12, "undecided": 13}
EXIT_CODES_HELP = (
    f"Exit codes: {', '.join(f'{code} {verdict}' for verdict, code in EXIT_CODES.items())}. "
    "Under continuous monitoring, 10 is an alarm, 11 is in control and 12 is a provisional alarm. "
    "Any other code is an error and is not a verdict."
)

_POLL_SECONDS = 1


def register(commands: Commands) -> None:
    """Add the `status` command and its flags."""
    parser = commands.add_parser(
        "status",
        help="print a campaign's verdict; the exit code gives it too",
        epilog=EXIT_CODES_HELP,
    )
    add_campaign_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the whole status as JSON")
    add_wait_flags(parser)
    parser.add_argument("--spool", metavar="FILE", help="the spool that `send` was given, if any")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Print the status, and return the verdict's exit code."""
    from stopline import client
    from stopline.cli.status_text import format_status

    seconds, spool = seconds_to_wait(arguments), spool_path(arguments)
    server = {"url": arguments.url, "token": arguments.token}
    source: client.Rig | client.Connection
    if os.access(spool, os.F_OK):
        # The spool may have a failure that `send` could not deliver, which could undo an accept.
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
        status = wait_until_final(source.status, seconds)
    if arguments.json:
        print(json.dumps({"verdict": status.verdict, **status.document}, indent=2))
    else:
        print(format_status(status))
    return EXIT_CODES[status.verdict]


def add_wait_flags(parser: argparse.ArgumentParser) -> None:
    """Add `--wait` and `--timeout`, which `seconds_to_wait` reads."""
    parser.add_argument(
        "--wait", action="store_true", help="wait for a final verdict, even through outages"
    )
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="the longest time to --wait"
    )


def seconds_to_wait(arguments: argparse.Namespace) -> float:
    """Return how long to wait for a final verdict: 0 without `--wait`."""
    timeout: float | None = arguments.timeout
    if timeout is not None and not (arguments.wait and timeout >= 0):
        message = f"--timeout goes with --wait, and must be 0 or more; got {timeout:g}."
        raise InvalidInput(
            message,
            code="invalid_timeout",
            params={"value": timeout},
            field="--timeout",
            value=timeout,
        )
    if timeout is None:
        return math.inf if arguments.wait else 0
    return timeout


def wait_until_final(fetch_status: Callable[[], AnyStatus], timeout: float) -> AnyStatus:
    """Poll until the verdict is final or the time is up, and return the last status.

    If the last attempt fails, it raises rather than return an older status.
    """
    from stopline.client.transport import is_outage

    deadline, in_outage = time.monotonic() + timeout, False
    while True:
        try:
            status, in_outage = fetch_status(), False
            if status.is_final or time.monotonic() >= deadline:
                return status
        except Unavailable as problem:
            if time.monotonic() >= deadline or not is_outage(problem):
                raise
            if not in_outage:
                print_error(f"{problem} Still waiting.")
            in_outage = True
        time.sleep(max(0, min(_POLL_SECONDS, deadline - time.monotonic())))
