"""`stopline token`: manages tokens in the local database, including the first admin token."""

import argparse
import sys
from contextlib import suppress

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
    from stopline.alerts.encryption import WrongSecretKey
    from stopline.monitor.access import Access, NewToken
    from stopline.monitor.webhooks import list_local_only
    from stopline.store import tokens
    from stopline.validation import validate

    name = arguments.name or arguments.role
    new = validate(
        NewToken, {"name": name, "role": arguments.role, "campaigns": arguments.campaign}
    )
    with open_monitor(create=True) as monitor:
        with monitor.database.read() as tx:
            is_first = not tokens.any_ever_made(tx)
        stopped = []
        # This shell may lack the server's secret key, and making a token does not need it.
        with suppress(WrongSecretKey):
            stopped = list_local_only(monitor, "") if is_first else []
        token, secret = Access(monitor).create_token(new)
    for webhook in stopped:
        print(
            f"Local mode has ended, so the webhook {webhook.name or webhook.id} gets no more "
            "alerts. Add its private address to STOPLINE_WEBHOOK_ALLOW, and restart the server.",
            file=sys.stderr,
        )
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
    from stopline.store import tokens

    with open_monitor() as monitor:
        token = Access(monitor).revoke_token(arguments.id)
        with monitor.database.read() as tx:
            was_last_admin = token.role == "admin" and not tokens.has_admin(tx)
    print(f"Revoked {token.id} ({token.name}).")
    if was_last_admin:
        advice = "Make one with `stopline token create --role admin`."
        print(f"No admin token is left. {advice}", file=sys.stderr)
