"""`stopline seal`: encrypts or decrypts the stored URLs and secrets of webhooks."""

import argparse

from stopline.cli.flags import Commands
from stopline.cli.local_database import open_monitor


def register(commands: Commands) -> None:
    """Add the `seal` command and its flags."""
    parser = commands.add_parser(
        "seal", description="Encrypt the webhooks' URLs and secrets with STOPLINE_SECRET_KEY."
    )
    alternatives = parser.add_mutually_exclusive_group()
    alternatives.add_argument("--undo", action="store_true", help="store them unencrypted")
    alternatives.add_argument(
        "--remove-unreadable",
        action="store_true",
        help="after losing a key: erase the webhooks that it encrypted, with their deliveries",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Encrypt the webhooks, decrypt them, or remove those that cannot be decrypted."""
    from stopline.monitor.webhook_encryption import encrypt_webhooks, remove_unreadable

    with open_monitor() as monitor:
        if arguments.remove_unreadable:
            print(f"Webhooks removed: {', '.join(remove_unreadable(monitor)) or 'none'}.")
        elif arguments.undo:
            print(f"Webhooks stored in the clear: {encrypt_webhooks(monitor, undo=True)}.")
        else:
            print(
                f"Webhooks sealed: {encrypt_webhooks(monitor)}. Earlier backups are as they were."
            )
