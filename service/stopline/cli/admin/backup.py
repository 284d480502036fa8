"""`stopline backup` and `stopline copy`: copy the database to a file or to another database."""

import argparse
from contextlib import closing
from pathlib import Path

from stopline.cli.flags import Commands
from stopline.cli.local_database import open_monitor, require_database


def register(commands: Commands) -> None:
    """Add the `backup` and `copy` commands and their flags."""
    backup = commands.add_parser("backup", description="Copy a live SQLite database to a new file.")
    backup.add_argument("file", type=Path)
    backup.set_defaults(run=_backup)
    copy = commands.add_parser(
        "copy", description="Copy everything into an empty database, as from SQLite to PostgreSQL."
    )
    copy.add_argument("url", help="the new database, in the form of STOPLINE_DATABASE_URL")
    copy.set_defaults(run=_copy)


def _backup(arguments: argparse.Namespace) -> None:
    """Back up without migrating, so that the previous release can still open the backup."""
    from stopline.settings import read_settings
    from stopline.store.copying import back_up
    from stopline.store.database import Database

    url = read_settings().database_url
    require_database(url)
    with closing(Database(url)) as database:
        back_up(database, arguments.file)
    print(f"Backed up {database} to {arguments.file}.")


def _copy(arguments: argparse.Namespace) -> None:
    from stopline.store.copying import copy_into
    from stopline.store.database import Database

    with open_monitor() as monitor, closing(Database(arguments.url)) as target:
        rows = copy_into(monitor.database, target)
    print(f"Copied {rows:,} rows from {monitor.database} to {target}.")
