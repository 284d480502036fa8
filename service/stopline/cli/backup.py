"""`stopline backup` and `stopline copy`"""

import argparse
from pathlib import Path

from stopline.cli.common import Commands, open_monitor


def register(commands: Commands) -> None:
    backup = commands.add_parser("backup", help="copy a live SQLite database to a new file")
    backup.add_argument("file", type=Path)
    backup.set_defaults(run=_backup)
    copy = commands.add_parser(
        "copy", help="copy everything into an empty database, as from SQLite to PostgreSQL"
    )
    copy.add_argument("url", help="the new database, in the form of STOPLINE_DATABASE_URL")
    copy.set_defaults(run=_copy)


def _backup(options: argparse.Namespace) -> None:
    from stopline.store.copying import back_up

    with open_monitor() as monitor:
        back_up(monitor.database, options.file)
    print(f"Backed up {monitor.database} to {options.file}.")


def _copy(options: argparse.Namespace) -> None:
    from contextlib import closing

    from stopline.store.copying import copy_into
    from stopline.store.database import Database

    with open_monitor() as monitor, closing(Database(options.url)) as target:
        rows = copy_into(monitor.database, target)
    print(f"Copied {rows:,} rows from {monitor.database} to {target}.")
