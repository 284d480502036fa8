"""`stopline close`, `reopen`, `archive` and `restore`: change a campaign's state."""

import argparse

from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import print_campaign_state

_DESCRIPTIONS = {
    "close": "Make the decision final. New events are refused from then on.",
    "reopen": "Undo a close.",
    "archive": "Hide a closed campaign from the lists. For the customer's file, see export.",
    "restore": "Bring an archived campaign back into the lists.",
}


def register(commands: Commands) -> None:
    """Add the `close`, `reopen`, `archive` and `restore` commands and their flags."""
    for action, description in _DESCRIPTIONS.items():
        parser = add_command(commands, action, description)
        parser.add_argument("campaign", metavar="CAMPAIGN")
        parser.add_argument("--note", required=action == "reopen", help="why, for the audit")
        add_json_flag(parser)
        parser.set_defaults(run=_run, action=action)


def _run(arguments: argparse.Namespace) -> None:
    with open_backend(arguments) as backend:
        status = backend.run_action(arguments.campaign, arguments.action, {"note": arguments.note})
    print_campaign_state(status, as_json=arguments.json)
