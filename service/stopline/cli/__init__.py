"""The `stopline` command.

Only the module of the command that runs is imported. Those modules import SciPy, SQLAlchemy and the
like inside their functions where they can, so that commands start quickly.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from stopline.cli.runner import EXIT_REFUSED, run_command

__all__ = ["EXIT_REFUSED", "main"]


class _Command(NamedTuple):
    module: str
    """The module whose `register` function adds the command."""
    summary: str
    """The command's line in `stopline --help`."""


_COMMANDS = {
    "serve": _Command("stopline.cli.admin.serve", "run the service"),
    "demo": _Command("stopline.cli.demo.command", "watch a simulated test reach its decision"),
    "plan": _Command(
        "stopline.cli.planning.command", "compare the rules for a requirement; no server"
    ),
    "create": _Command("stopline.cli.campaigns.create_and_amend", "start a campaign"),
    "list": _Command("stopline.cli.campaigns.list_and_audit", "list, search and sort campaigns"),
    "status": _Command(
        "stopline.cli.rig.status", "print a campaign's verdict; the exit code gives it too"
    ),
    "estimates": _Command("stopline.cli.campaigns.estimates", "print the bound to quote"),
    "periods": _Command("stopline.cli.campaigns.periods", "print each month's failures and bounds"),
    "review": _Command(
        "stopline.cli.campaigns.review", "show the failures that await a ruling, and their modes"
    ),
    "follow": _Command("stopline.cli.rig.follow", "watch a growing log, and send what is new"),
    "send": _Command(
        "stopline.cli.rig.send", "record one event; it is kept here if the server is down"
    ),
    "import": _Command("stopline.cli.importing.import_file", "add a file's events to a campaign"),
    "imports": _Command(
        "stopline.cli.importing.list_and_undo", "list a campaign's imports, or undo one"
    ),
    "replay": _Command(
        "stopline.cli.importing.replay", "get the verdict for a file, with no server"
    ),
    "amend": _Command(
        "stopline.cli.campaigns.create_and_amend",
        "correct a campaign's name, details, dates or units",
    ),
    "close": _Command("stopline.cli.campaigns.change_state", "make a campaign's decision final"),
    "sign": _Command("stopline.cli.campaigns.sign", "sign a closed campaign"),
    "reopen": _Command("stopline.cli.campaigns.change_state", "undo a close"),
    "archive": _Command(
        "stopline.cli.campaigns.change_state", "hide a closed campaign from the lists"
    ),
    "restore": _Command(
        "stopline.cli.campaigns.change_state", "bring an archived campaign back into the lists"
    ),
    "audit": _Command("stopline.cli.campaigns.list_and_audit", "show who did what to a campaign"),
    "report": _Command("stopline.cli.campaigns.report_and_export", "save a campaign's report"),
    "export": _Command(
        "stopline.cli.campaigns.report_and_export",
        "save a campaign's whole record and report, for the customer",
    ),
    "qualification": _Command(
        "stopline.cli.qualifications.command", "group campaigns that must all pass, and report them"
    ),
    "verify": _Command(
        "stopline.cli.admin.verify",
        "check campaigns, or an exported file; exit 1 on any difference",
    ),
    "token": _Command("stopline.cli.admin.token", "create, list and revoke bearer tokens"),
    "seal": _Command(
        "stopline.cli.admin.seal",
        "encrypt the webhooks' URLs and secrets under STOPLINE_SECRET_KEY",
    ),
    "backup": _Command("stopline.cli.admin.backup", "copy a live SQLite database to a new file"),
    "copy": _Command(
        "stopline.cli.admin.backup",
        "copy everything into an empty database, as from SQLite to PostgreSQL",
    ),
}


class _ShowVersion(argparse.Action):
    """Prints the version. argparse's own action would look it up on every run, which is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"stopline {version('stopline')}")
        parser.exit()


def _parser(command: str | None) -> argparse.ArgumentParser:
    """Build the parser for one command, or the one that lists them all if it is unknown."""
    parser = argparse.ArgumentParser(
        prog="stopline", description="Watch reliability demonstration tests."
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    if command in _COMMANDS:
        import_module(_COMMANDS[command].module).register(commands)
    else:
        for name, listed in _COMMANDS.items():
            commands.add_parser(name, help=listed.summary)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit code."""
    arguments = sys.argv[1:] if arguments is None else arguments
    return run_command(_parser(next(iter(arguments), None)).parse_args(arguments))
