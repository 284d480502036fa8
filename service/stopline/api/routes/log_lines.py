"""Reads some lines of a growing log for `follow`, which then posts the events itself."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from typing_extensions import TypedDict

from stopline.api.access import Sender
from stopline.api.bodies import json_reply, read_body
from stopline.api.routes.files import reading_in_slot
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.events import parse_events
from stopline.errors import InvalidInput
from stopline.importing import MAX_FILE_BYTES, Description, ImportOptions
from stopline.importing.problems import questions_in
from stopline.monitor.monitor import Monitor

router = make_router("files")

_NO_ROWS_YET = ("file_empty", "no_rows", "every_row_left_out")
_LINES_BODY = {
    "required": True,
    "description": "A log's header, and some of its lines.",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


class ReadRow(TypedDict):
    row: int
    event: dict[str, Any]


class ReadLines(TypedDict):
    """`options` make a few more lines read as these did, if the table can be read `row_by_row`."""

    events: list[ReadRow]
    header_row: int | None
    row_by_row: bool
    options: dict[str, str]
    notes: list[str]


@router.post(
    "/v1/campaigns/{campaign_id}/import/read",
    response_model=ReadLines,
    openapi_extra={"requestBody": _LINES_BODY},
)
async def read_lines(
    campaign_id: str,
    options: Annotated[ImportOptions, Query()],
    request: Request,
    monitor: TheMonitor,
    _: Sender,
) -> Response:
    """The events that an import would make of the body, with their rows. Nothing is stored."""
    body = await read_body(request, MAX_FILE_BYTES)
    return json_reply(await run_in_threadpool(_read, monitor, campaign_id, body, options))


def _read(monitor: Monitor, campaign_id: str, body: bytes, options: ImportOptions) -> ReadLines:
    try:
        return _read_part(monitor, campaign_id, body, options)
    except InvalidInput as refusal:
        if refusal.code not in _NO_ROWS_YET:
            raise
        return {"events": [], "header_row": None, "row_by_row": True, "options": {}, "notes": []}


def _read_rows(
    monitor: Monitor, campaign_id: str, body: bytes, options: ImportOptions
) -> ReadLines:
    with reading_in_slot(monitor, campaign_id, body, options) as reading, reading.naming_rows():
        parse_events(events := list(reading.events))
    file, numbered = reading.description, zip(reading.rows, events, strict=True)
    return {
        "events": [{"row": row, "event": event} for row, event in numbered],
        "header_row": file.header_row,
        "row_by_row": reading.is_row_by_row,
        "options": _settled(file),
        "notes": file.notes,
    }


def _read_part(
    monitor: Monitor, campaign_id: str, body: bytes, options: ImportOptions
) -> ReadLines:
    """Read some lines of a log, without the checks that hold only for a whole table."""
    try:
        return _read_rows(monitor, campaign_id, body, options)
    except InvalidInput as refusal:
        codes = {question["code"] for question in questions_in(refusal)}
        # The layout is sent once the first lines have shown it, and then the last row is no footer.
        skipped = (
            {"unit_count_differs", "row_may_be_total"} if options.layout else {"unit_count_differs"}
        )
        if not codes or not codes <= skipped:
            raise
        complete = ImportOptions.model_validate(refusal.more["options"])
    return _read_rows(monitor, campaign_id, body, complete)


def _settled(file: Description) -> dict[str, str]:
    """Return the options for later lines. A decimal point is left out, since it is the default."""
    options = {
        "layout": file.layout,
        "date_order": file.date_order,
        "decimal": "comma" if file.decimal == "comma" else None,
    }
    return {name: value for name, value in options.items() if value}
