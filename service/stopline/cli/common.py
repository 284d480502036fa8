"""What the commands share."""

import argparse
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from stopline.errors import NotFound

if TYPE_CHECKING:
    from stopline.monitor.monitor import Monitor

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def local_user() -> str:
    """Whom the record names for a command that works on the database directly."""
    import getpass

    from stopline.monitor.sender_names import login_sender

    try:
        return login_sender(getpass.getuser())
    except (KeyError, OSError):
        return login_sender("unknown user")


def open_monitor(*, create: bool = False) -> "closing[Monitor]":
    """Open STOPLINE_DATABASE_URL, and bring its schema up to date."""
    from stopline.monitor.monitor import Monitor
    from stopline.settings import read_settings

    settings = read_settings()
    if not create:
        require_database(settings.database_url)
    return closing(Monitor(settings))


def require_database(database_url: str) -> None:
    """A mistyped path must not pass for an empty database."""
    from stopline.store.engines import parse_url

    url = parse_url(database_url)
    if url.drivername == "sqlite" and not Path(str(url.database)).exists():
        path = Path(str(url.database)).resolve()
        raise NotFound(
            f"There is no database at {path}. Run this in the "
            "service's folder, or set STOPLINE_DATABASE_URL.",
            code="database_not_found",
            params={"path": str(path)},
        )
