"""`stopline review`: prints the failures that await a ruling, and the counts by mode."""

import argparse
import json

from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import Document


def register(commands: Commands) -> None:
    """Add the `review` command and its flags."""
    parser = add_command(commands, "review", "Show what awaits a ruling, and failures by mode.")
    parser.epilog = "To rule: stopline send CAMPAIGN reclassify --target ID --relevant yes|no"
    parser.add_argument("campaign", metavar="CAMPAIGN")
    add_json_flag(parser)
    parser.set_defaults(run=_review)


def _review(arguments: argparse.Namespace) -> None:
    with open_backend(arguments) as backend:
        review = backend.review(arguments.campaign)
    if arguments.json:
        print(json.dumps(review, indent=2))
        return
    print("Awaiting a ruling:" if review["awaiting"] else "No failure awaits a ruling.")
    for failure in review["awaiting"]:
        print(f"  {_describe_failure(failure)}")
    if review["modes"]:
        print("Failures by mode:")
    for row in review["modes"]:
        remarks = f"{row['counted']:,} counted" + ", repeated" * row["repeated"]
        print(f"  {row['failures']:>4,}  {row['mode'] or 'No mode given'} ({remarks})")


def _describe_failure(failure: Document) -> str:
    about = ", ".join(filter(None, (failure[name] for name in ("unit", "mode", "severity"))))
    counted, excused = failure["if_counted"]["decision"], failure["if_excused"]["decision"]
    meanwhile = "counts" if failure["relevant"] else "does not count"
    return (
        f"{failure['id']}{f' ({about})' if about else ''}: {counted} if it counts; "
        f"{excused} if it is excused. For now it {meanwhile}."
    )
