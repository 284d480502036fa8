"""Runs the qualification commands directly on the local database."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stopline.campaign.qualification.definition import (
    AmendQualificationRequest,
    QualificationDefinition,
)
from stopline.cli.local_database import local_user
from stopline.client.qualifications import QualificationStatus
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications import actions, queries
from stopline.validation import validate
from stopline.web.report.qualification import write_qualification_report


class StoredQualifications:
    """Has the methods of the client's `Qualifications`. The audit records the user's login name."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._user = monitor, local_user()

    def create(
        self, qualification: str, campaigns: Sequence[str], **fields: Any
    ) -> QualificationStatus:
        body = {"id": qualification, "campaigns": campaigns, **fields}
        definition = validate(QualificationDefinition, body)
        document, _ = actions.create_qualification(self._monitor, definition, self._user)
        return QualificationStatus.read(document)

    def amend(
        self, qualification: str, changes: Mapping[str, Any], note: str, digest: str | None = None
    ) -> QualificationStatus:
        body = {"changes": changes, "note": note, "digest": digest}
        request = validate(AmendQualificationRequest, body)
        document = actions.amend_qualification(self._monitor, qualification, request, self._user)
        return QualificationStatus.read(document)

    def status(self, qualification: str) -> QualificationStatus:
        return QualificationStatus.read(queries.read_qualification(self._monitor, qualification))

    def search(self, words: str = "") -> Iterator[QualificationStatus]:
        found = queries.list_qualifications(self._monitor, "", ALL_ROWS, search=words)
        return map(QualificationStatus.read, found)

    def audit(self, qualification: str) -> Sequence[Mapping[str, Any]]:
        return queries.read_qualification_audit(self._monitor, qualification)

    def report(self, qualification: str) -> bytes:
        return write_qualification_report(self._monitor, qualification).encode()
