"""The API calls for qualifications. Nothing here retries or caches."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from stopline.client.results import VERDICT_OF_OUTCOME, Verdict
from stopline.client.server import Server

_ROOT = "v1/qualifications"
# The first request to a server that has just started must load every campaign.
_TIMEOUT_SECONDS = 120


@dataclass(frozen=True)
class QualificationStatus:
    """A qualification's verdict. `document` is the server's whole reply."""

    id: str
    verdict: Verdict
    explanation: str
    campaigns: Mapping[str, Verdict]
    """The verdict of each campaign, by id."""
    document: Mapping[str, Any] = field(repr=False)

    @property
    def is_final(self) -> bool:
        """Whether the verdict is accept, reject or undecided."""
        return self.verdict not in ("continue", "provisional")

    @classmethod
    def read(cls, document: Mapping[str, Any]) -> QualificationStatus:
        """Build a status from the server's reply."""
        campaigns = {row["id"]: _verdict(row) for row in document["campaigns"]}
        return cls(document["id"], _verdict(document), document["explanation"], campaigns, document)


def _verdict(document: Mapping[str, Any]) -> Verdict:
    return "provisional" if document["provisional"] else VERDICT_OF_OUTCOME[document["outcome"]]


class Qualifications:
    """Creates, amends and reads a server's qualifications, and raises a `Refusal` if that fails.

    `url` defaults to STOPLINE_URL, else the local server. `token` defaults to STOPLINE_TOKEN.
    """

    def __init__(self, url: str | None = None, token: str | None = None) -> None:
        self._server = Server(url, token)

    def create(
        self, qualification: str, campaigns: Sequence[str], **fields: Any
    ) -> QualificationStatus:
        """Create a qualification. `fields` may be `name` and `details`. A repeat is safe."""
        return self._request("POST", _ROOT, {"id": qualification, "campaigns": campaigns, **fields})

    def amend(
        self, qualification: str, changes: Mapping[str, Any], note: str, digest: str | None = None
    ) -> QualificationStatus:
        """Change `name`, `details` or `campaigns`, which is the whole new list.

        With `digest`, the change is refused if there was another since that digest was read.
        """
        body = {"changes": changes, "note": note, "digest": digest}
        return self._request("POST", f"{_path(qualification)}/amend", body)

    def status(self, qualification: str) -> QualificationStatus:
        """Fetch the current verdict."""
        return self._request("GET", _path(qualification))

    def search(self, words: str = "") -> Iterator[QualificationStatus]:
        """Yield the qualifications whose id, name or details have all of `words`."""
        return map(self._read, self._server.items(_ROOT, {"search": words, "limit": 100}))

    def audit(self, qualification: str) -> Sequence[Mapping[str, Any]]:
        """List the creation, each amendment and each change of decision."""
        return list(self._server.items(f"{_path(qualification)}/audit"))

    def report(self, qualification: str) -> bytes:
        """Fetch the report, which is one HTML file."""
        path = f"{_path(qualification)}/report"
        reply = self._server.request("GET", path, None, _TIMEOUT_SECONDS)
        # A proxy's sign-in page must not be saved as a report.
        if "content-disposition" not in reply.headers:
            raise self._server.unexpected_reply(reply.status)
        return reply.body

    def _request(self, method: str, path: str, body: object = None) -> QualificationStatus:
        sent = None if body is None else json.dumps(body)
        return self._read(self._server.json(method, path, sent, _TIMEOUT_SECONDS))

    def _read(self, document: Mapping[str, Any]) -> QualificationStatus:
        try:
            return QualificationStatus.read(document)
        except (KeyError, TypeError):
            raise self._server.unexpected_reply(200) from None


def _path(qualification: str) -> str:
    return f"{_ROOT}/{quote(qualification, safe='', errors='replace')}"
