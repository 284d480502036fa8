"""The API calls for one campaign. Nothing here retries or caches."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from stopline.client.results import Backlog, Status
from stopline.client.server import LOCAL_SERVER, Server
from stopline.errors import InvalidInput, NotFound, Refusal

__all__ = ["LOCAL_SERVER", "Connection"]

_NO_BACKLOG = Backlog()
_UNDO_TIMEOUT_SECONDS = 600
# Keeps a request well under the limit on the size of a body.
_IDS_AT_ONCE = 20_000
_IDS_TIMEOUT_SECONDS = 120


def refused_event_index(refusal: Refusal) -> int | None:
    """Return the position in the batch of the event that `Connection.post` was refused for.

    Servers of every release give it in `field`, as in `[3].meter`. None means the whole request.
    """
    match = re.match(r"\[(\d+)\]", str(refusal.field))
    return int(match[1]) if match else None


class Connection:
    """Makes single requests about one campaign, and raises a `Refusal` if one fails.

    `url` defaults to STOPLINE_URL, else the local server. `token` defaults to STOPLINE_TOKEN.
    """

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
        """Fetch the current status. It is never cached.

        Pass the events that the server has not received as `backlog`. They make an accept or a
        reject provisional.
        """
        document = self._server.json("GET", f"{self._path}/status", None, timeout)
        if document.get("campaign") == self.campaign:
            with suppress(KeyError, TypeError):
                return Status.read(document, backlog)
        raise self._server.unexpected_reply(200)

    def post(self, ids: Sequence[str], events: Sequence[str], timeout: float) -> int:
        """Send events, each already encoded as JSON, and return how many were new.

        It raises unless the server acknowledges exactly these `ids`.
        """
        reply = self._server.json("POST", f"{self._path}/events", f"[{','.join(events)}]", timeout)
        if reply.get("event_ids") != list(ids):
            raise self._server.unexpected_reply(200)
        return int(reply.get("added", 0))

    def import_file(
        self, data: bytes, options: Mapping[str, Any], timeout: float
    ) -> dict[str, Any]:
        """Import a file, and return the server's reply.

        `options` are the import's query parameters, such as `source`, `on_change` and `timezone`.
        """
        return self._request_json("POST", "/import", "file", data, timeout, options)

    def read_lines(self, data: bytes, options: Mapping[str, Any], timeout: float) -> dict[str, Any]:
        """Ask the server to parse some lines of a log into events. Nothing is stored."""
        return self._request_json("POST", "/import/read", "events", data, timeout, options)

    def imports(self) -> list[dict[str, Any]]:
        """List the campaign's imports."""
        return list(self._server.items(f"{self._path}/imports"))

    def sources(self) -> list[dict[str, Any]]:
        """List the campaign's sources, each with its stored mapping and its imports."""
        return list(self._server.items(f"{self._path}/sources"))

    def claim(self, source: str, ids: Sequence[str]) -> None:
        """Make posted events the rows of a source, so that its next file is compared with them."""
        for start in range(0, len(ids), _IDS_AT_ONCE):
            body = json.dumps({"source": source, "ids": ids[start : start + _IDS_AT_ONCE]}).encode()
            self._request_json("POST", "/sources/claim", "claimed", body, _IDS_TIMEOUT_SECONDS)

    def known_ids(self, ids: Sequence[str]) -> dict[str, bool]:
        """Return the ids that the log has, each with whether it belongs to an import."""
        known: dict[str, bool] = {}
        # A server of release 1.1 does not have the route.
        with suppress(NotFound):
            for start in range(0, len(ids), _IDS_AT_ONCE):
                body = json.dumps({"ids": ids[start : start + _IDS_AT_ONCE]}).encode()
                reply = self._request_json(
                    "POST", "/import/known", "ids", body, _IDS_TIMEOUT_SECONDS
                )
                known.update(reply["ids"])
        return known

    def undo_import(self, number: int, note: str | None = None) -> dict[str, Any]:
        """Void the events that an import added. It needs an admin's token."""
        body = json.dumps({"note": note} if note else {}).encode()
        return self._request_json(
            "POST", f"/imports/{number:d}/undo", "voided", body, _UNDO_TIMEOUT_SECONDS
        )

    def events(self) -> Iterator[dict[str, Any]]:
        """Yield the campaign's events, in the order in which the server received them."""
        return self._server.items(f"{self._path}/events")

    def doubts(self) -> list[dict[str, Any]]:
        """List every doubt, waived ones too. A status has only the first 100 open ones."""
        return list(self._server.items(f"{self._path}/doubts"))

    def created_at(self, timeout: float = 10) -> str:
        """Fetch the campaign's creation time, which tells it from another with the same id."""
        return str(self._request_json("GET", "", "created_at", None, timeout)["created_at"])

    def retry_after(self) -> float:
        """Return the seconds that remain of the server's last `Retry-After`."""
        return self._server.retry_after()

    def close(self) -> None:
        self._server.close()

    def _request_json(
        self,
        method: str,
        path: str,
        required_key: str,
        body: bytes | None,
        timeout: float,
        query: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """Make a request. A reply without `required_key` did not come from Stopline."""
        reply = self._server.json(method, self._path + path, body, timeout, query)
        if required_key not in reply:
            raise self._server.unexpected_reply(200)
        return reply
