"""`stopline token`: manages tokens in the local database, including the first admin token."""

import argparse
import sys

from stopline.cli.flags import Commands
from stopline.cli.local_database import open_monitor
from stopline.limits import ALL_ROWS


def register(commands: Commands) -> None:
    """Add the `token` command and its flags."""
    parser = commands.add_parser("token", description="Create, list and revoke bearer tokens.")
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    create = actions.add_parser("create", help="create a token, and print it once")
    create.add_argument("--role", choices=["admin", "rig", "viewer"], required=True)
    create.add_argument("--name", help="who or what uses it; default: the role")
    create.add_argument(
        "--campaign", action="append", help="a campaign that it covers; may be repeated"
    )
    create.set_defaults(run=_create)
    actions.add_parser("list", help="list the tokens").set_defaults(run=_list)
    revoke = actions.add_parser("revoke", help="revoke a token")
    revoke.add_argument("id", help="as `stopline token list` shows it")
    revoke.set_defaults(run=_revoke)


def _create(arguments: argparse.Namespace) -> None:
    from stopline.monitor.access import Access, NewToken
    from stopline.validation import validate

    name = arguments.name or arguments.role
    new = validate(
        NewToken, {"name": name, "role": arguments.role, "campaigns": arguments.campaign}
    )
    with open_monitor(create=True) as monitor:
        token, secret = Access(monitor).create_token(new)
    print(f"Made {token.id} in {monitor.database}. It is shown this once:", file=sys.stderr)
    print(secret)


def _list(_: argparse.Namespace) -> None:
    from stopline.monitor.access import Access

    with open_monitor() as monitor:
        for token in Access(monitor).list_tokens("", ALL_ROWS):
            state = "active" if token.revoked_at is None else "revoked"
            covers = ",".join(token.campaigns or ["*"])
            print(f"{token.id}  {token.role:6}  {state:7}  {covers}  {token.name}")


def _revoke(arguments: argparse.Namespace) -> None:
    from stopline.monitor.access import Access

    with open_monitor() as monitor:
        token = Access(monitor).revoke_token(arguments.id)
    print(f"Revoked {token.id} ({token.name}).")
