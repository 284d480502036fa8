"""`stopline follow`: sends what a rig appends to its log, and prints the verdict."""

from __future__ import annotations

import argparse
import re
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from stopline.cli.status import ABOUT_EXIT_CODES, EXIT_CODES, add_campaign_arguments
from stopline.errors import InvalidInput, Refusal

if TYPE_CHECKING:
    from stopline.cli.common import Commands
    from stopline.cli.follow_console import Console
    from stopline.client import Status
    from stopline.client.follow.follower import Follower

# The fields of ImportOptions, which a rig cannot load. The server checks their values.
IMPORT_OPTIONS = {
    "layout": "what a row is: events, gaps, ages and so on",
    "columns": "what columns mean, such as 'Total hours=meter,Remarks=ignore'",
    "encoding": "such as utf-8, cp1252 or shift_jis",
    "delimiter": "one character, or comma, semicolon, tab or space",
    "decimal": "point or comma",
    "timezone": "of times with no offset: Europe/Paris, UTC, -05:00",
    "date_order": "dmy, mdy or ymd",
    "failure_code": "which of the states 0 and 1 is a failure",
    "failure_words": "more words that mean a failure, separated by commas",
    "end_words": "more words that mean an unfailed end",
    "ignore_words": "event words whose rows are left out",
    "sheet": "the workbook's sheet",
    "file_time_unit": "s, min, h or d, if not the campaign's",
}
_OPTION_IN_A_MESSAGE = re.compile(rf"(?<![\w'-])({'|'.join(IMPORT_OPTIONS)})(?==)")
_MAX_POLL_SECONDS = 86_400
_STATUS_SECONDS = 5
_HALF_LINE_SECONDS = 10


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "follow",
        help="watch a growing log, and send what is new",
        epilog=f"With --once or --until-final: {ABOUT_EXIT_CODES}",
    )
    add_campaign_arguments(parser)
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="any file that `stopline import` reads")
    add("--until-final", "--wait", action="store_true", help="exit when the verdict is final")
    add("--once", action="store_true", help="send what is new, and exit")
    add("--every", type=float, default=1, metavar="SECONDS", help="between looks; default 1")
    add("--state", type=Path, help="where to keep its place; default: FILE.CAMPAIGN.stopline")
    add("--replaced", choices=("new", "same"), help="what a replaced log is, if rows cannot tell")
    add("--skip", type=int, action="append", default=[], metavar="ROW", help="drop a refused row")
    group = parser.add_argument_group("reading the file", "Needed only where it is ambiguous.")
    for name, about in IMPORT_OPTIONS.items():
        group.add_argument(_flag(name), help=about)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stopline.cli.follow_console import Console
    from stopline.client import Connection
    from stopline.client.follow.follower import Follower
    from stopline.client.follow.journal import Journal

    if not 0 < arguments.every <= _MAX_POLL_SECONDS:
        message = f"--every must be above 0, and at most a day; got {arguments.every:g}."
        raise InvalidInput(
            message,
            code="out_of_range",
            params={"field": "--every", "value": arguments.every, "max": _MAX_POLL_SECONDS},
            field="--every",
        )
    log = arguments.file.expanduser().absolute()
    if log.is_dir() or not log.parent.is_dir():
        raise InvalidInput(
            f"{log} is not a file in a folder that exists. Check it.",
            code="invalid_log_path",
            params={"path": str(log)},
            field="file",
        )
    connection = Connection(arguments.campaign, arguments.url, arguments.token)
    state = arguments.state or Path(f"{log}.{quote(arguments.campaign, safe='')}.stopline")
    options = {n: value for n in IMPORT_OPTIONS if (value := getattr(arguments, n)) is not None}
    choices = {"replaced": arguments.replaced, "skip": arguments.skip}
    console = Console(_with_flags)
    with closing(Journal(state)) as journal:
        follower = Follower(log, journal, connection, options, console.tell, **choices)
        try:
            return EXIT_CODES[_follow(follower, console, arguments).verdict]
        except Refusal as refusal:
            message = _with_flags(refusal.message)
            raise Refusal(message, code=refusal.code, params=refusal.params) from None


def _follow(follower: Follower, console: Console, arguments: argparse.Namespace) -> Status:
    from stopline.client.transport import is_outage

    follower.catch_up()
    while follower.source.is_settling:
        time.sleep(min(arguments.every, 1))
        follower.catch_up()
    # Somebody is at the keyboard now, and may not be later: then it waits rather than exits.
    if follower.unsent and (arguments.once or not is_outage(follower.unsent)):
        console.count(follower)
        raise follower.unsent
    if arguments.once:
        if follower.unreadable:
            raise follower.unreadable
        console.count(follower)
        console.mention_half_line(follower.source.unfinished, patience=0)
        return console.show(follower.status())
    while not (status := _report(follower, console, arguments.until_final)):
        time.sleep(arguments.every)
        follower.catch_up()
    return status


def _report(follower: Follower, console: Console, until_final: bool) -> Status | None:
    """Print what has changed. It gives the status only when it is time to exit."""
    has_news = console.count(follower)
    console.mention_half_line(follower.source.unfinished, _HALF_LINE_SECONDS)
    problem = follower.unreadable or follower.unsent
    try:
        if has_news or until_final or time.monotonic() > console.asked + _STATUS_SECONDS:
            status = follower.status()
            if until_final and status.is_final:
                # The rig may have logged a failure since the last look, or a row been edited.
                follower.catch_up(thoroughly=True)
                has_news, status = console.count(follower) or has_news, follower.status()
            console.show(status, has_news)
            if until_final and status.is_final:
                console.worry(follower.unsent, "")
                return status
    except Refusal as refusal:
        problem = problem or refusal
    console.worry(problem, " Still following.")
    return None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_flags(message: str) -> str:
    """Reword `date_order=dmy` as `--date-order=dmy`."""
    return _OPTION_IN_A_MESSAGE.sub(lambda option: _flag(option[1]), message)
