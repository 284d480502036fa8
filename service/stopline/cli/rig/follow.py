"""`stopline follow`: sends what a rig appends to its log, and prints the verdict."""

from __future__ import annotations

import argparse
import re
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from stopline.cli.flags import Commands, flag_name
from stopline.cli.rig.arguments import add_campaign_arguments
from stopline.cli.rig.status import EXIT_CODES, EXIT_CODES_HELP
from stopline.errors import InvalidInput, Refusal

if TYPE_CHECKING:
    from stopline.cli.rig.follow_console import Console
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
    "start_words": "more words that mean a unit starts to run",
    "other_columns": "ignore, to read only the columns that --columns names",
    "header_row": "the row of the headings, or 0 if there are none",
    "blank_units": "above, if a row with no unit belongs to the unit above it",
    "unit_spelling": "exact, any_case or loose",
    "repeated_failures": "once or each, for a unit that is still listed as failed",
    "failures_found": "yes, if failures were found at read-outs",
    "sheet": "the workbook's sheet",
    "file_time_unit": "s, min, h or d, if not the campaign's",
}
_OPTION_IN_A_MESSAGE = re.compile(rf"(?<![\w'-])({'|'.join(IMPORT_OPTIONS)})(?==)")
_MAX_POLL_SECONDS = 86_400
# Other rigs can change the verdict, so it is fetched this often even if the log has not grown.
_STATUS_INTERVAL_SECONDS = 5
# A line with no line break is normal while the rig writes it, so it is mentioned only after this.
_UNFINISHED_LINE_SECONDS = 10


def register(commands: Commands) -> None:
    """Add the `follow` command and its flags."""
    parser = commands.add_parser(
        "follow",
        help="watch a growing log, and send what is new",
        epilog=f"With --once or --until-final: {EXIT_CODES_HELP}",
    )
    add_campaign_arguments(parser)
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="any file that `stopline import` reads")
    add("--until-final", "--wait", action="store_true", help="exit when the verdict is final")
    add("--once", action="store_true", help="send what is new, and exit")
    add("--every", type=float, default=1, metavar="SECONDS", help="between checks; default 1")
    add("--state", type=Path, help="the state file; default: FILE.CAMPAIGN.stopline")
    add("--source", metavar="NAME", help="the source that the log is; by default it is chosen")
    add("--replaced", choices=("new", "same"), help="whether a replaced file is a new log")
    add("--skip", type=int, action="append", default=[], metavar="ROW", help="drop a refused row")
    group = parser.add_argument_group("reading the file", "Needed only where it is ambiguous.")
    for name, help_text in IMPORT_OPTIONS.items():
        group.add_argument(flag_name(name), help=help_text)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Follow the log. With `--once` or `--until-final`, return the verdict's exit code."""
    from stopline.cli.rig.follow_console import Console
    from stopline.client import Connection
    from stopline.client.follow.follower import Follower
    from stopline.client.follow.journal import Journal
    from stopline.client.follow.source import Choices

    if not 0 < arguments.every <= _MAX_POLL_SECONDS:
        message = f"--every must be above 0, and at most a day; got {arguments.every:g}."
        raise InvalidInput(
            message,
            code="out_of_range",
            params={"field": "--every", "value": arguments.every, "maximum": _MAX_POLL_SECONDS},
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
    choices = Choices(
        options, (arguments.source or "").strip() or None, arguments.replaced, arguments.skip
    )
    console = Console(_reword_options_as_flags)
    with closing(Journal(state)) as journal:
        follower = Follower(log, journal, connection, choices, console.print_message)
        try:
            return EXIT_CODES[_follow(follower, console, arguments).verdict]
        except Refusal as refusal:
            message = _reword_options_as_flags(refusal.message)
            raise Refusal(message, code=refusal.code, params=refusal.params) from None


def _follow(follower: Follower, console: Console, arguments: argparse.Namespace) -> Status:
    """Send the log's new lines until it is time to exit, and return the last status."""
    from stopline.client.transport import is_outage

    follower.catch_up()
    while follower.input.is_changing:
        time.sleep(min(arguments.every, 1))
        follower.catch_up()
    # At the start someone can correct an error, so exit on it. Later errors are only printed.
    if follower.unsent and (arguments.once or not is_outage(follower.unsent)):
        console.print_sent_count(follower)
        raise follower.unsent
    if arguments.once:
        if follower.unreadable:
            raise follower.unreadable
        console.print_sent_count(follower)
        console.print_unfinished_line(follower.input.unfinished, after_seconds=0)
        return console.print_status(follower.status())
    while not (status := _print_changes(follower, console, arguments.until_final)):
        time.sleep(arguments.every)
        follower.catch_up()
    return status


def _print_changes(follower: Follower, console: Console, until_final: bool) -> Status | None:
    """Print what has changed. Return the status if it is time to exit, and otherwise None."""
    has_new_events = console.print_sent_count(follower)
    console.print_unfinished_line(follower.input.unfinished, _UNFINISHED_LINE_SECONDS)
    problem = follower.unreadable or follower.unsent
    try:
        if (
            has_new_events
            or until_final
            or time.monotonic() > console.last_status_at + _STATUS_INTERVAL_SECONDS
        ):
            status = follower.status()
            if until_final and status.is_final:
                # The rig may have logged a failure since the last check, or a row been edited.
                follower.catch_up(every_byte=True)
                has_new_events, status = (
                    console.print_sent_count(follower) or has_new_events,
                    follower.status(),
                )
            console.print_status(status, has_new_events)
            if until_final and status.is_final:
                console.print_problem(follower.unsent, "")
                return status
    except Refusal as refusal:
        problem = problem or refusal
    console.print_problem(problem, " Still following.")
    return None


def _reword_options_as_flags(message: str) -> str:
    """Reword the API's option names for display: `date_order=dmy` becomes `--date-order=dmy`."""
    return _OPTION_IN_A_MESSAGE.sub(lambda option: flag_name(option[1]), message)
