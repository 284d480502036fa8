"""`stopline sign`: signs a closed campaign."""

import argparse
import json

from stopline.campaign.wording import outcome_name
from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import Document

_SUPERSEDED_BY = {"reopen": "a reopening", "amend": "an amendment", "repair": "a repair"}


def register(commands: Commands) -> None:
    """Add the `sign` command and its flags."""
    parser = add_command(
        commands,
        "sign",
        "Sign a closed campaign, in the name of your token. The audit and the report show it. "
        "It is an audited act, not a cryptographic signature.",
    )
    parser.add_argument("campaign", metavar="CAMPAIGN")
    parser.add_argument(
        "--as", dest="capacity", metavar="CAPACITY", required=True, help="such as witness"
    )
    parser.add_argument("--note", help="printed in the report")
    parser.add_argument("--digest", help="refuse if the record no longer has this digest")
    parser.add_argument("--name", help="your name, for a server in local mode")
    add_json_flag(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    body = {name: getattr(arguments, name) for name in ("note", "digest", "name")}
    with open_backend(arguments) as backend:
        reply = backend.run_action(arguments.campaign, "sign", {"as": arguments.capacity, **body})
    if arguments.json:
        print(json.dumps(reply, indent=2))
    else:
        print(describe_signature(reply["signature"], reply["rule"]))


def describe_signature(signature: Document, rule: str) -> str:
    """Say who signed, as what, when and over which digest, and whether that is superseded."""
    who = f" by {signature['by']}" if signature["by"] else ""
    if not signature["token"]:
        who += " (without a token)"
    text = (
        f"Signed{who} as {signature['as']} at {signature['at']}: "
        f"{outcome_name(rule, signature['outcome'])}, digest {signature['digest']}."
    )
    if later := signature["superseded"]:
        text += f" SUPERSEDED by {_SUPERSEDED_BY[later['action']]} at {later['at']}."
    return text
