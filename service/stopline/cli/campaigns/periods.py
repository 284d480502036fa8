"""`stopline periods`: prints a dated campaign's failures and bounds by week, month or quarter."""

import argparse
import json

from stopline.campaign.wording import number
from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.campaigns.estimates import format_interval
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import Document
from stopline.stats.wording import percentage


def register(commands: Commands) -> None:
    """Add the `periods` command and its flags."""
    parser = add_command(commands, "periods", "Print each period's failures, with bounds.")
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument(
        "--every", choices=("week", "month", "quarter"), default="month", help="default: month"
    )
    add_json_flag(parser)
    parser.set_defaults(run=_periods)


def _periods(arguments: argparse.Namespace) -> None:
    with open_backend(arguments) as backend:
        periods = backend.periods(arguments.campaign, arguments.every)
    if arguments.json:
        print(json.dumps(periods, indent=2))
    elif periods["items"]:
        print(_format_table(periods))
    else:
        print("No dated time or failure has been logged yet.")


def _format_table(periods: Document) -> str:
    bounds = f"{periods['quantity']}, {percentage(periods['confidence'])} two-sided"
    rows = [(periods["every"], periods["time_unit"], "failures", bounds)]
    rows += [
        (
            each["label"],
            number(each["operating_time"]),
            f"{each['failures']:,}",
            format_interval(each["in_terms"], periods["unit"]),
        )
        for each in periods["items"]
    ]
    width = max(len(time) for _, time, _, _ in rows)
    return "\n".join(
        f"{label:8}  {time:>{width}}  {failures:>8}  {interval}"
        for label, time, failures, interval in rows
    )
