"""`stopline seal`"""

import argparse

from stopline.cli.common import Commands, open_monitor


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "seal", help="encrypt the webhooks' URLs and secrets under STOPLINE_SECRET_KEY"
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--undo", action="store_true", help="store them in the clear")
    instead.add_argument(
        "--remove-unreadable",
        action="store_true",
        help="after losing a key: erase the webhooks that it sealed, with their deliveries",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from stopline.monitor.webhook_encryption import encrypt_webhooks, remove_unreadable

    with open_monitor() as monitor:
        if options.remove_unreadable:
            print(f"Webhooks removed: {', '.join(remove_unreadable(monitor)) or 'none'}.")
        elif options.undo:
            print(f"Webhooks stored in the clear: {encrypt_webhooks(monitor, undo=True)}.")
        else:
            print(
                f"Webhooks sealed: {encrypt_webhooks(monitor)}. Earlier backups are as they were."
            )
