"""Runs the campaign commands on a server if one is named, and otherwise on the local database."""

import argparse
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol
from urllib.parse import quote

from stopline.cli.flags import Commands, add_server_flags, server_url
from stopline.cli.local_database import open_monitor
from stopline.cli.output import Document

if TYPE_CHECKING:
    from stopline.client.server import Server

# A report or an archive of a large campaign can take minutes.
_TIMEOUT_SECONDS = 300


class Backend(Protocol):
    """The operations that the campaign commands need. Arguments and results are as in the API."""

    def list_campaigns(self, query: Document) -> Iterator[Document]:
        """Yield the campaigns that match the query of `GET /v1/campaigns`."""

    def create(self, definition: Document) -> tuple[Document, bool]:
        """Create a campaign. Return it, and False if the same one existed already."""

    def run_action(
        self, campaign: str, action: str, body: Document, dry_run: bool = False
    ) -> Document:
        """Close, reopen, archive, restore or amend a campaign, and return its status."""

    def list_audit(self, campaign: str) -> Iterator[Document]:
        """Yield the campaign's audit entries."""

    def estimates(self, campaign: str, confidence: float | None) -> Document:
        """Return the campaign's estimates."""

    def periods(self, campaign: str, every: Literal["week", "month", "quarter"]) -> Document:
        """Return the campaign's periods."""

    def review(self, campaign: str) -> Document:
        """Return the campaign's failure review."""

    def download_report(
        self, campaign: str, confidence: float | None, period: str | None, file: IO[bytes]
    ) -> None:
        """Write the HTML report to `file`."""

    def download_archive(self, campaign: str, file: IO[bytes]) -> None:
        """Write the ZIP archive for the customer to `file`."""


def add_command(
    commands: Commands, name: str, description: str, **options: Any
) -> argparse.ArgumentParser:
    """Add a command that works on either backend, and return its parser."""
    parser = commands.add_parser(name, description=description, **options)
    add_server_flags(parser)
    return parser


@contextmanager
def open_backend(arguments: argparse.Namespace, *, create: bool = False) -> Iterator[Backend]:
    """Open the server or the local database. With `create`, a missing database is created."""
    if url := server_url(arguments):
        from stopline.client.server import Server

        with closing(Server(url, arguments.token)) as server:
            yield ServerBackend(server)
    else:
        from stopline.cli.campaigns.database_backend import DatabaseBackend

        with open_monitor(create=create) as monitor:
            yield DatabaseBackend(monitor)


class ServerBackend:
    """The `Backend` that calls a server's HTTP API."""

    def __init__(self, server: "Server") -> None:
        self._server = server

    def list_campaigns(self, query: Document) -> Iterator[Document]:
        return self._server.items("v1/campaigns", query)

    def create(self, definition: Document) -> tuple[Document, bool]:
        reply = self._server.request(
            "POST", "v1/campaigns", json.dumps(definition), _TIMEOUT_SECONDS
        )
        if "plan" not in reply.json():
            raise self._server.unexpected_reply(reply.status)
        return reply.json(), reply.status == 201

    def run_action(
        self, campaign: str, action: str, body: Document, dry_run: bool = False
    ) -> Document:
        path, query = _path(campaign, action), {"dry_run": dry_run or None}
        status = self._server.json("POST", path, json.dumps(body), _TIMEOUT_SECONDS, query)
        if status.get("campaign") != campaign:
            raise self._server.unexpected_reply(200)
        return status

    def list_audit(self, campaign: str) -> Iterator[Document]:
        return self._server.items(_path(campaign, "audit"))

    def estimates(self, campaign: str, confidence: float | None) -> Document:
        path, query = _path(campaign, "estimates"), {"confidence": confidence}
        estimates = self._server.json("GET", path, None, _TIMEOUT_SECONDS, query)
        if estimates.get("campaign") != campaign:
            raise self._server.unexpected_reply(200)
        return estimates

    def periods(self, campaign: str, every: Literal["week", "month", "quarter"]) -> Document:
        path = _path(campaign, "periods")
        periods = self._server.json("GET", path, None, _TIMEOUT_SECONDS, {"every": every})
        if periods.get("every") != every:
            raise self._server.unexpected_reply(200)
        return periods

    def review(self, campaign: str) -> Document:
        review = self._server.json("GET", _path(campaign, "review"), None, _TIMEOUT_SECONDS)
        if "awaiting" not in review:
            raise self._server.unexpected_reply(200)
        return review

    def download_report(
        self, campaign: str, confidence: float | None, period: str | None, file: IO[bytes]
    ) -> None:
        query = {"confidence": confidence, "period": period}
        file.write(self._download(_path(campaign, "report"), query))

    def download_archive(self, campaign: str, file: IO[bytes]) -> None:
        file.write(self._download(_path(campaign, "archive"), {}))

    def _download(self, path: str, query: Document) -> bytes:
        reply = self._server.request("GET", path, None, _TIMEOUT_SECONDS, query)
        # A proxy's sign-in page must not be saved as a report.
        if "content-disposition" not in reply.headers:
            raise self._server.unexpected_reply(reply.status)
        return reply.body


def _path(campaign: str, route: str) -> str:
    return f"v1/campaigns/{quote(campaign, safe='', errors='replace')}/{route}"
