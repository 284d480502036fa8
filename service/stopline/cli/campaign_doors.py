"""Where the campaign commands do their work: on a server if one is named, else in the database."""

import argparse
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import IO, TYPE_CHECKING, Any, Protocol
from urllib.parse import quote

from stopline.cli.common import Commands, open_monitor

if TYPE_CHECKING:
    from stopline.client.server import Server

Document = Mapping[str, Any]
_REPLY_SECONDS = 300


class Door(Protocol):
    """Arguments and results are the API's."""

    def campaigns(self, query: Document) -> Iterator[Document]: ...

    def create(self, definition: Document) -> tuple[Document, bool]: ...

    def act(
        self, campaign: str, action: str, body: Document, dry_run: bool = False
    ) -> Document: ...

    def audit(self, campaign: str) -> Iterator[Document]: ...

    def report(self, campaign: str, confidence: float | None, file: IO[bytes]) -> None: ...

    def export(self, campaign: str, file: IO[bytes]) -> None: ...


def add_command(commands: Commands, name: str, description: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, description=description)
    parser.add_argument("--url", help="a server; default: STOPLINE_URL, else the local database")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")
    return parser


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print what the API answers")


@contextmanager
def open_door(options: argparse.Namespace, *, create: bool = False) -> Iterator[Door]:
    if url := options.url or os.environ.get("STOPLINE_URL"):
        from stopline.client.server import Server

        with closing(Server(url, options.token)) as server:
            yield _ToServer(server)
    else:
        from stopline.cli.campaign_local import ToDatabase

        with open_monitor(create=create) as monitor:
            yield ToDatabase(monitor)


class _ToServer:
    def __init__(self, server: "Server") -> None:
        self._server = server

    def campaigns(self, query: Document) -> Iterator[Document]:
        return self._server.items("v1/campaigns", query)

    def create(self, definition: Document) -> tuple[Document, bool]:
        reply = self._server.request("POST", "v1/campaigns", json.dumps(definition), _REPLY_SECONDS)
        if "plan" not in reply.json():
            raise self._server.unexpected_reply(reply.status)
        return reply.json(), reply.status == 201

    def act(self, campaign: str, action: str, body: Document, dry_run: bool = False) -> Document:
        path, query = _path(campaign, action), {"dry_run": dry_run or None}
        status = self._server.json("POST", path, json.dumps(body), _REPLY_SECONDS, query)
        if status.get("campaign") != campaign:
            raise self._server.unexpected_reply(200)
        return status

    def audit(self, campaign: str) -> Iterator[Document]:
        return self._server.items(_path(campaign, "audit"))

    def report(self, campaign: str, confidence: float | None, file: IO[bytes]) -> None:
        file.write(self._download(_path(campaign, "report"), {"confidence": confidence}))

    def export(self, campaign: str, file: IO[bytes]) -> None:
        file.write(self._download(_path(campaign, "archive"), {}))

    def _download(self, path: str, query: Document) -> bytes:
        reply = self._server.request("GET", path, None, _REPLY_SECONDS, query)
        # A proxy's sign-in page must not be saved as a report.
        if "content-disposition" not in reply.headers:
            raise self._server.unexpected_reply(reply.status)
        return reply.body


def _path(campaign: str, route: str) -> str:
    return f"v1/campaigns/{quote(campaign, safe='', errors='replace')}/{route}"
