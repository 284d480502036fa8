"""Routes for an admin's actions on a campaign, its audit trail and its customer archive."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Annotated

from fastapi import Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from stopline.api.access import Admin, Reader
from stopline.api.bodies import MEGABYTE, OPTIONAL_NOTE_BODY, read_note
from stopline.api.paging import DEFAULT_LIMIT, Limit, NumberCursor, Order, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.audit import AmendRequest, AuditEntry, ReopenRequest
from stopline.campaign.verdict.replies import Status
from stopline.monitor.actions.amend import amend_campaign
from stopline.monitor.actions.archive import set_archived
from stopline.monitor.actions.audit import list_acts
from stopline.monitor.actions.close import close_campaign
from stopline.monitor.actions.reopen import reopen_campaign
from stopline.monitor.verification.customer_archive import write_archive
from stopline.web.report.document import read_report, render_report

router = make_router("campaigns")


@router.post("/v1/campaigns/{campaign_id}/close", openapi_extra=OPTIONAL_NOTE_BODY)
async def close(campaign_id: str, request: Request, monitor: TheMonitor, caller: Admin) -> Status:
    """Freeze the campaign: its decision becomes final, and new events get 409."""
    note = await read_note(request)
    return await run_in_threadpool(close_campaign, monitor, campaign_id, caller.token_id, note)


@router.post("/v1/campaigns/{campaign_id}/amend")
def amend(
    campaign_id: str,
    body: AmendRequest,
    monitor: TheMonitor,
    caller: Admin,
    dry_run: Annotated[bool, Query(description="Return the status, and store nothing.")] = False,
) -> Status:
    """Correct the definition. The requirement, the rule and the acceleration never change."""
    return amend_campaign(
        monitor, campaign_id, body.changes, body.note, caller.token_id, dry_run=dry_run
    )


@router.post("/v1/campaigns/{campaign_id}/reopen")
def reopen(campaign_id: str, body: ReopenRequest, monitor: TheMonitor, caller: Admin) -> Status:
    """Undo a close. On the clock, the time for which the campaign was closed does not count."""
    return reopen_campaign(monitor, campaign_id, body.note, caller.token_id)


@router.post("/v1/campaigns/{campaign_id}/archive", openapi_extra=OPTIONAL_NOTE_BODY)
async def archive(campaign_id: str, request: Request, monitor: TheMonitor, caller: Admin) -> Status:
    """Hide a closed campaign from the lists. Everything in it can still be read."""
    note = await read_note(request)
    return await run_in_threadpool(set_archived, monitor, campaign_id, True, note, caller.token_id)


@router.post("/v1/campaigns/{campaign_id}/restore", openapi_extra=OPTIONAL_NOTE_BODY)
async def restore(campaign_id: str, request: Request, monitor: TheMonitor, caller: Admin) -> Status:
    """Bring an archived campaign back into the lists."""
    note = await read_note(request)
    return await run_in_threadpool(set_archived, monitor, campaign_id, False, note, caller.token_id)


@router.get("/v1/campaigns/{campaign_id}/audit")
def get_audit(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
    order: Order = "asc",
) -> Page[AuditEntry]:
    """List who did what to the campaign, when and why. No entry is ever edited."""
    entries = list_acts(monitor, campaign_id, cursor, limit + 1, order == "desc")
    return paged(entries, limit, lambda entry: entry["number"])


class ZipResponse(StreamingResponse):
    media_type = "application/zip"


@router.get("/v1/campaigns/{campaign_id}/archive", response_class=ZipResponse)
def get_archive(campaign_id: str, monitor: TheMonitor, _: Reader) -> ZipResponse:
    """Download the record and the report as one file, which `stopline verify FILE` checks."""
    with ExitStack() as close_on_error:
        file = close_on_error.enter_context(tempfile.TemporaryFile())
        write_archive(monitor, campaign_id, file, read_report, render_report)
        close_on_error.pop_all()
    disposition = f'attachment; filename="{campaign_id}.zip"'
    headers = {"Content-Disposition": disposition, "Content-Length": str(file.tell())}
    return ZipResponse(_stream_and_close(file), headers=headers)


def _stream_and_close(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(MEGABYTE):
            yield chunk
