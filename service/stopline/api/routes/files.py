"""Routes that import a file, list and undo imports, and export the events as CSV."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Annotated

from fastapi import Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from stopline.api.access import Admin, Reader, Sender, check_may_send
from stopline.api.bodies import MEGABYTE, OPTIONAL_NOTE_BODY, json_reply, read_body, read_note
from stopline.api.paging import DEFAULT_LIMIT, Limit, NumberCursor, Order, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.audit import Note
from stopline.campaign.record.field_types import ShortText
from stopline.errors import Forbidden, Unavailable
from stopline.importing import MAX_FILE_BYTES, ImportOptions
from stopline.monitor.access import Caller
from stopline.monitor.imports import (
    ImportRecord,
    ImportReply,
    OnChange,
    UndoReply,
    export_csv,
    import_reading,
    list_imports,
    read_for,
    undo_import,
)
from stopline.monitor.monitor import Monitor

router = make_router("files")

_FILE_BODY = {
    "required": True,
    "description": "CSV, TSV, xlsx, xls, ods, JSON or JSON Lines, whatever the Content-Type.",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
# A file's events take about 40 times its size in memory, so only two large imports run at once.
_LARGE_FILE_BYTES = MEGABYTE
_large_imports = threading.BoundedSemaphore(2)


class ImportQuery(ImportOptions):
    """The query parameters of an import: how to read the file, and how to store it."""

    dry_run: bool = Field(False, description="Show how the file is read, and store nothing.")
    file_name: ShortText | None = Field(None, description="Shown in the list of imports.")
    note: Note | None = Field(None, description="Why the file is imported, for the audit.")
    on_change: OnChange | None = Field(
        None,
        description="For a corrected copy of an earlier file: store the difference (apply; an "
        "admin's), or only add the new rows (add).",
    )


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
    """Import the file in the body.

    All of it is stored or none. Rows that were imported before are not repeated.
    """
    body = await read_body(request, MAX_FILE_BYTES)
    return json_reply(
        await run_in_threadpool(_import_body, monitor, campaign_id, body, query, caller)
    )


def _import_body(
    monitor: Monitor, campaign_id: str, body: bytes, query: ImportQuery, caller: Caller
) -> ImportReply:
    if query.on_change == "apply" and caller.role != "admin":
        message = "A rig token may not apply a corrected file. Use an admin token."
        raise Forbidden(
            message,
            code="admin_required",
            params={"role": caller.role},
            field="on_change",
            value="apply",
        )
    with large_import_slot(body):
        return import_reading(
            monitor,
            campaign_id,
            read_for(monitor, campaign_id, body, query),
            dry_run=query.dry_run,
            sent_by=caller.token_id,
            permit=partial(check_may_send, caller),
            file_name=query.file_name,
            on_change=query.on_change,
            note=query.note,
        )


@contextmanager
def large_import_slot(body: bytes) -> Iterator[None]:
    """Hold a slot while a large file is read. Raise `Unavailable` if all slots are in use."""
    is_large = len(body) > _LARGE_FILE_BYTES
    if is_large and not _large_imports.acquire(blocking=False):
        raise Unavailable(
            "Other large files are being imported. Try again shortly.", code="too_many_imports"
        )
    try:
        yield
    finally:
        if is_large:
            _large_imports.release()


@router.get("/v1/campaigns/{campaign_id}/imports")
def get_imports(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
    order: Order = "asc",
) -> Page[ImportRecord]:
    """List each file that added to the log, with its SHA-256, its sender and its totals."""
    records = list_imports(monitor, campaign_id, cursor, limit + 1, order == "desc")
    return paged(records, limit, lambda record: record["id"])


@router.post(
    "/v1/campaigns/{campaign_id}/imports/{import_id}/undo",
    response_model=UndoReply,
    openapi_extra=OPTIONAL_NOTE_BODY,
)
async def undo(
    campaign_id: str,
    import_id: Annotated[int, Path(ge=1, lt=2**31)],
    request: Request,
    monitor: TheMonitor,
    caller: Admin,
) -> Response:
    """Void the events that an import added. Its file can then be imported again."""
    arguments = monitor, campaign_id, import_id, caller.token_id, await read_note(request)
    return json_reply(await run_in_threadpool(undo_import, *arguments))


@router.get(
    "/v1/campaigns/{campaign_id}/events.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def export_events(campaign_id: str, monitor: TheMonitor, _: Reader) -> StreamingResponse:
    """Export the whole log as CSV. It is safe in a spreadsheet, and imports to the same status."""
    return StreamingResponse(
        export_csv(monitor, campaign_id),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{campaign_id}-events.csv"'},
    )
