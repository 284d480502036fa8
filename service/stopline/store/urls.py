"""Parses a database URL. Errors never quote the URL, because it may contain a password."""

import re

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from stopline.errors import InvalidInput

_SETTING = "STOPLINE_DATABASE_URL"
_FORMS = "sqlite:///path/to/stopline.db or postgresql://user:password@host/database"
_PARTS = re.compile(
    r"(?P<start>[^/]*//([^:/]*:[^@]*@|[^:/?]*@)?)(?P<hosts>[^/?]*)(?P<rest>.*)", re.S
)
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:\[\]]+))(?::(\d+))?")
# What is left of a password that was cut at a bare @, and then perhaps at a / or a ?.
_PASSWORD_TAIL = re.compile(r"[^/]*@|.*@.*[/:]")


def parse_url(text: str) -> URL:
    """Parse a SQLite or PostgreSQL URL. A plain path means a SQLite file."""
    if "://" not in text and "=" not in text and text:
        text = f"sqlite:///{text}"
    try:
        if re.match(r"postgres(ql)?(\+\w+)?://", text):
            return _postgresql_url(text)
        url = make_url(text)
    except InvalidInput:
        raise
    except (ArgumentError, ValueError):
        raise _refusal(f"is not a URL. Write {_FORMS}") from None
    if (backend := url.get_backend_name()) != "sqlite":
        raise _refusal(f"names {backend!r}. Write {_FORMS}")
    if url.database in (None, "", ":memory:"):
        raise _refusal(f"names no file, so every event would be lost. Write {_FORMS}")
    return url.set(drivername="sqlite")


def _postgresql_url(text: str) -> URL:
    """Parse a PostgreSQL URL, which may list several hosts as libpq allows."""
    parts = _PARTS.fullmatch(text)
    assert parts is not None
    if _PASSWORD_TAIL.match(re.split(r"\?\w+=", parts["hosts"] + parts["rest"])[0]):
        raise _refusal("has a second @. In a password write it as %40, or use PGPASSWORD")
    if "," in parts["hosts"]:
        # SQLAlchemy takes libpq's list of hosts only in the query.
        url = make_url(parts["start"] + parts["rest"]).update_query_dict(_hosts(parts["hosts"]))
    else:
        url = make_url(text)
    return url.set(drivername="postgresql+psycopg")


def _hosts(listed: str) -> dict[str, str]:
    """Turn `host1:5432,host2:5432` into the query options `host` and `port`."""
    found = [match for each in listed.split(",") if (match := _HOST.fullmatch(each))]
    if len(found) != listed.count(",") + 1:
        raise _refusal("has a wrong list of hosts. Write it as host1:5432,host2:5432")
    hosts = {"host": ",".join(each[1] or each[2] for each in found)}
    ports = [each[3] or "" for each in found]
    return hosts | {"port": ",".join(ports)} if any(ports) else hosts


def _refusal(problem: str) -> InvalidInput:
    return InvalidInput(f"{_SETTING} {problem}.", code="invalid_database_url", field=_SETTING)
