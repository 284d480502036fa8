"""`stopline token`: manages tokens in the local database, including the first admin token."""

import argparse
import sys
from contextlib import suppress

from stopline.campaign.record.instants import DAY, SECOND, format_instant
from stopline.cli.flags import Commands
from stopline.cli.local_database import open_monitor
from stopline.clock import wall_clock
from stopline.limits import ALL_ROWS

_MAX_DAYS = 36_500


def register(commands: Commands) -> None:
    """Add the `token` command and its flags."""
    parser = commands.add_parser("token", description="Create, list and revoke bearer tokens.")
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    create = actions.add_parser("create", help="create a token, and print it once")
    create.add_argument("--role", choices=["admin", "technician", "rig", "viewer"], required=True)
    create.add_argument("--name", help="who or what uses it; default: the role")
    create.add_argument(
        "--campaign", action="append", help="a campaign that it covers; may be repeated"
    )
    expiry = create.add_mutually_exclusive_group()
    expiry.add_argument(
        "--expires-at", metavar="TIME", help="when it stops working: ISO 8601, with an offset"
    )
    expiry.add_argument("--days", type=_days, help="or, for how many days it works")
    create.set_defaults(run=_create)
    actions.add_parser("list", help="list the tokens").set_defaults(run=_list)
    revoke = actions.add_parser("revoke", help="revoke a token")
    revoke.add_argument("id", help="as `stopline token list` shows it")
    revoke.set_defaults(run=_revoke)


def _days(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _MAX_DAYS:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {_MAX_DAYS:,}")
    return int(text)


def _create(arguments: argparse.Namespace) -> None:
    from stopline.alerts.encryption import WrongSecretKey
    from stopline.monitor.access import Access, NewToken
    from stopline.monitor.webhooks import list_local_only
    from stopline.store import tokens
    from stopline.validation import validate

    expires_at = arguments.expires_at
    if arguments.days:
        expires_at = format_instant(wall_clock() // SECOND * SECOND + arguments.days * DAY)
    fields = {"role": arguments.role, "campaigns": arguments.campaign, "expires_at": expires_at}
    new = validate(NewToken, {"name": arguments.name or arguments.role, **fields})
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
    expiry = f" It expires at {new.expires_at}." if new.expires_at else ""
    print(f"Made {token.id} in {monitor.database}.{expiry} It is shown this once:", file=sys.stderr)
    print(secret)


def _list(_: argparse.Namespace) -> None:
    from stopline.monitor.access import Access

    with open_monitor() as monitor:
        for token in Access(monitor).list_tokens("", ALL_ROWS):
            state, covers = token.state(monitor.clock()), ",".join(token.campaigns or ["*"])
            until = f"  (until {format_instant(token.expires_at)})" if token.expires_at else ""
            print(f"{token.id}  {token.role:10}  {state:7}  {covers}  {token.name}{until}")


def _revoke(arguments: argparse.Namespace) -> None:
    from stopline.monitor.access import Access
    from stopline.store import tokens

    with open_monitor() as monitor:
        token = Access(monitor).revoke_token(arguments.id)
        with monitor.database.read() as tx:
            has_admin = any(each.state(monitor.clock()) == "active" for each in tokens.admins(tx))
    print(f"Revoked {token.id} ({token.name}).")
    if token.role == "admin" and not has_admin:
        advice = "Make one with `stopline token create --role admin`."
        print(f"No admin token is left. {advice}", file=sys.stderr)
