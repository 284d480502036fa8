"""`stopline estimates`: prints the bound to quote for a campaign, and its two-sided intervals."""

import argparse
import json

from stopline.campaign.wording import amount
from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import Document
from stopline.stats.wording import percentage

_INTERVALS = {
    "at_decision": "at the decision",
    "classical": "from all the data",
    "anytime": "however often one looks",
}


def register(commands: Commands) -> None:
    """Add the `estimates` command and its flags."""
    parser = add_command(commands, "estimates", "Print the confidence bound to quote.")
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument("--confidence", type=float, help="0.9 for 90 %%; default: the campaign's")
    add_json_flag(parser)
    parser.set_defaults(run=_estimates)


def _estimates(arguments: argparse.Namespace) -> None:
    with open_backend(arguments) as backend:
        estimates = backend.estimates(arguments.campaign, arguments.confidence)
    if arguments.json:
        print(json.dumps(estimates, indent=2))
        return
    shown, rate = estimates["in_terms"], estimates["constant_rate"]["summary"]
    print(shown["summary"])
    if estimates.get("test_type") == "spec":
        print(*(note["message"] + "\n" for note in estimates["notes"]), sep="", end="")
        return
    print(f"Two-sided intervals, at {percentage(estimates['confidence'])} confidence:")
    for name, label in _INTERVALS.items():
        if shown[name]:
            print(f"  {label}: {format_interval(shown[name], shown['unit'])}")
    print(*dict.fromkeys([rate, *(note["message"] for note in estimates["notes"])]), sep="\n")


def format_interval(interval: Document, unit: str) -> str:
    """Format an interval, of which either end may be missing. Without a unit it holds shares."""
    lower, upper = (
        None if end is None else amount(end, unit) if unit else percentage(end)
        for end in (interval["lower"], interval["upper"])
    )
    if lower and upper:
        return f"{lower} to {upper}"
    return f"{lower} or more" if lower else f"{upper} or less" if upper else "none"
