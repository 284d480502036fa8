"""Files in and out: import a failure log, and export the event log as CSV."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from stopline.api.access import Reader, Sender, check_may_send
from stopline.api.bodies import MEGABYTE, json_reply, read_body
from stopline.api.routing import TheMonitor, make_router
from stopline.errors import Unavailable
from stopline.importing import MAX_FILE_BYTES, ImportOptions, read_events
from stopline.monitor.access import Caller
from stopline.monitor.imports import ImportReply, export_csv, import_reading
from stopline.monitor.monitor import Monitor

router = make_router("files")

_FILE_BODY = {
    "required": True,
    "description": "CSV, TSV, xlsx, JSON or JSON Lines, whatever the Content-Type.",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
# A file's events take some thirty times its size in memory.
_LARGE_FILE_BYTES = MEGABYTE
_large_imports = threading.BoundedSemaphore(2)


class ImportQuery(ImportOptions):
    dry_run: bool = Field(False, description="Show how the file is read, and store nothing.")


@router.post(
    "/v1/campaigns/{campaign_id}/import",
    response_model=ImportReply,
    openapi_extra={"requestBody": _FILE_BODY},
)
async def import_file(
    campaign_id: str,
    query: Annotated[ImportQuery, Query()],
    request: Request,
    monitor: TheMonitor,
    caller: Sender,
) -> Response:
    """The body is the file. All of it is stored or none; rows imported before are not repeated."""
    body = await read_body(request, MAX_FILE_BYTES)
    return json_reply(await run_in_threadpool(_take, monitor, campaign_id, body, query, caller))


def _take(
    monitor: Monitor, campaign_id: str, body: bytes, query: ImportQuery, caller: Caller
) -> ImportReply:
    _, campaign = monitor.find(campaign_id)
    with _room_for(body):
        return import_reading(
            monitor,
            campaign_id,
            read_events(body, query, time_unit=campaign.definition.time_unit),
            dry_run=query.dry_run,
            sent_by=caller.token_id,
            permit=partial(check_may_send, caller),
        )


@contextmanager
def _room_for(body: bytes) -> Iterator[None]:
    is_large = len(body) > _LARGE_FILE_BYTES
    if is_large and not _large_imports.acquire(blocking=False):
        raise Unavailable("Other large files are being imported. Try again shortly.")
    try:
        yield
    finally:
        if is_large:
            _large_imports.release()


@router.get(
    "/v1/campaigns/{campaign_id}/events.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def export_events(campaign_id: str, monitor: TheMonitor, _: Reader) -> StreamingResponse:
    """The whole log, safe to open in a spreadsheet. It imports back to the same status."""
    return StreamingResponse(
        export_csv(monitor, campaign_id),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{campaign_id}-events.csv"'},
    )
