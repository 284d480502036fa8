"""Single requests about one campaign. Nothing here retries or caches."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from stopline.client.results import Backlog, Status
from stopline.client.server import LOCAL_SERVER, Server
from stopline.errors import InvalidInput

__all__ = ["LOCAL_SERVER", "Connection"]

_NO_BACKLOG = Backlog()
_UNDO_SECONDS = 600


class Connection:
    """`url` and `token` default to STOPLINE_URL, else the local server, and to STOPLINE_TOKEN."""

    def __init__(self, campaign: str, url: str | None = None, token: str | None = None) -> None:
        if not (campaign.strip(". ") and campaign.isprintable()):
            message = f"campaign must be a campaign's id, such as lot-42; got {campaign!r}."
            raise InvalidInput(
                message,
                code="invalid_campaign_id",
                params={"value": campaign},
                field="campaign",
                value=campaign,
            )
        self._server = Server(url, token)
        self._path = f"v1/campaigns/{quote(campaign, safe='')}"
        self.campaign, self.url = campaign, self._server.url

    def status(self, timeout: float = 10, *, backlog: Backlog = _NO_BACKLOG) -> Status:
        """The status as of now, or an error: never an earlier answer."""
        document = self._server.json("GET", f"{self._path}/status", None, timeout)
        if document.get("campaign") == self.campaign:
            with suppress(KeyError, TypeError):
                return Status.read(document, backlog)
        raise self._server.not_stopline(200)

    def post(self, ids: Sequence[str], events: Sequence[str], timeout: float) -> int:
        """Send events, each as JSON, and tell how many were new. Every id must be acknowledged."""
        reply = self._server.json("POST", f"{self._path}/events", f"[{','.join(events)}]", timeout)
        if reply.get("event_ids") != list(ids):
            raise self._server.not_stopline(200)
        return int(reply.get("added", 0))

    def import_file(
        self, data: bytes, options: Mapping[str, Any], timeout: float
    ) -> dict[str, Any]:
        """Import a file, and give the server's account of it."""
        return self._ask("POST", "/import", "file", data, timeout, options)

    def read_lines(self, data: bytes, options: Mapping[str, Any], timeout: float) -> dict[str, Any]:
        """The events that the server reads in some lines of a log. Nothing is stored."""
        return self._ask("POST", "/import/read", "events", data, timeout, options)

    def imports(self) -> list[dict[str, Any]]:
        return list(self._server.items(f"{self._path}/imports"))

    def undo_import(self, number: int, note: str | None = None) -> dict[str, Any]:
        """Void the events that an import added. It takes an admin's token."""
        body = json.dumps({"note": note} if note else {}).encode()
        return self._ask("POST", f"/imports/{number:d}/undo", "voided", body, _UNDO_SECONDS)

    def events(self) -> Iterator[dict[str, Any]]:
        """The campaign's log, in the order received."""
        return self._server.items(f"{self._path}/events")

    def doubts(self) -> list[dict[str, Any]]:
        """Every doubt, waived ones too. A status holds only the first 100 open ones."""
        return list(self._server.items(f"{self._path}/doubts"))

    def created_at(self, timeout: float = 10) -> str:
        """It tells the campaign from another of the same id."""
        return str(self._ask("GET", "", "created_at", None, timeout)["created_at"])

    def retry_after(self) -> float:
        """The seconds for which the server still wants to be left alone."""
        return self._server.retry_after()

    def close(self) -> None:
        self._server.close()

    def _ask(
        self,
        method: str,
        path: str,
        expected: str,
        body: bytes | None,
        timeout: float,
        query: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        reply = self._server.json(method, self._path + path, body, timeout, query)
        if expected not in reply:
            raise self._server.not_stopline(200)
        return reply
