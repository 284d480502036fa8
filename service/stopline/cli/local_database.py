"""Opens the local database, for the commands that work without a server."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from stopline.errors import NotFound

if TYPE_CHECKING:
    from stopline.monitor.monitor import Monitor


def local_user() -> str:
    """Return the name that the audit records for this user: the operating system's login."""
    import getpass

    from stopline.monitor.sender_names import login_sender

    try:
        return login_sender(getpass.getuser())
    except (KeyError, OSError):
        return login_sender("unknown user")


def open_monitor(*, create: bool = False) -> "closing[Monitor]":
    """Open STOPLINE_DATABASE_URL and migrate it. Without `create`, it must exist already."""
    from stopline.monitor.monitor import Monitor
    from stopline.settings import read_settings

    settings = read_settings()
    if not create:
        require_database(settings.database_url)
    return closing(Monitor(settings))


def require_database(database_url: str) -> None:
    """Refuse a missing SQLite file, so that a mistyped path is not taken as an empty database."""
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
