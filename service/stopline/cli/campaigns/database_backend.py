"""Runs the campaign commands directly on the local database."""

from collections.abc import Iterator
from typing import IO, cast

from pydantic_core import to_jsonable_python

from stopline.campaign.record.audit import AmendRequest, NoteRequest, ReopenRequest
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.signatures import SignRequest
from stopline.campaign.verdict.overview import describe_campaign
from stopline.cli.local_database import local_user
from stopline.cli.output import Document
from stopline.limits import ALL_ROWS
from stopline.monitor.actions.amend import amend_campaign
from stopline.monitor.actions.archive import set_archived
from stopline.monitor.actions.audit import list_acts
from stopline.monitor.actions.close import close_campaign
from stopline.monitor.actions.create import create_campaign
from stopline.monitor.actions.reopen import reopen_campaign
from stopline.monitor.actions.sign import sign_campaign
from stopline.monitor.campaign_list import list_campaigns
from stopline.monitor.estimates.query import EstimateOptions, estimate_campaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.periods import Every, list_periods
from stopline.monitor.review import read_review
from stopline.monitor.snapshot import snapshot
from stopline.monitor.verification.customer_archive import write_archive
from stopline.store.listings import Selection
from stopline.validation import validate
from stopline.web.report.document import read_report, render_report, write_report

_PAGE_SIZE = 1000


class DatabaseBackend:
    """The `Backend` for the local database. The audit records the user's login name."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._user = monitor, local_user()

    def list_campaigns(self, query: Document) -> Iterator[Document]:
        filters = {name: query[name] for name in Selection._fields if name in query}
        selection, cursor = Selection(**filters, descending=query["order"] == "desc"), ""
        while page := list_campaigns(self._monitor, selection, query["search"], cursor, _PAGE_SIZE):
            yield from page
            cursor = page[-1]["cursor"]

    def create(self, definition: Document) -> tuple[Document, bool]:
        valid = validate(Definition, definition)
        campaign, is_new = create_campaign(self._monitor, valid, self._user)
        return describe_campaign(campaign), is_new

    def run_action(
        self, campaign: str, action: str, body: Document, dry_run: bool = False
    ) -> Document:
        monitor, user = self._monitor, self._user
        if action == "amend":
            amendment = validate(AmendRequest, body)
            return amend_campaign(
                monitor, campaign, amendment.changes, amendment.note, user, dry_run=dry_run
            )
        if action == "reopen":
            return reopen_campaign(monitor, campaign, validate(ReopenRequest, body).note, user)
        if action == "sign":
            return sign_campaign(monitor, campaign, validate(SignRequest, body), user)
        note = validate(NoteRequest, body).note
        if action == "close":
            return close_campaign(monitor, campaign, user, note)
        return set_archived(monitor, campaign, action == "archive", note, user)

    def list_audit(self, campaign: str) -> Iterator[Document]:
        return iter(list_acts(self._monitor, campaign, None, ALL_ROWS))

    def estimates(self, campaign: str, confidence: float | None) -> Document:
        options = validate(EstimateOptions, {"confidence": confidence})
        return estimate_campaign(self._monitor, campaign, options).model_dump(mode="json")

    def periods(self, campaign: str, every: Every) -> Document:
        with snapshot(self._monitor, campaign) as view:
            return cast(Document, to_jsonable_python(list_periods(view, every)))

    def review(self, campaign: str) -> Document:
        return read_review(self._monitor, campaign)

    def download_report(
        self, campaign: str, confidence: float | None, period: str | None, file: IO[bytes]
    ) -> None:
        options = validate(EstimateOptions, {"confidence": confidence})
        file.write(write_report(self._monitor, campaign, options, period).encode())

    def download_archive(self, campaign: str, file: IO[bytes]) -> None:
        write_archive(self._monitor, campaign, file, read_report, render_report)
