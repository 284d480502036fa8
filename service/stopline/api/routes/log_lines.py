"""Routes for `follow`, which posts events itself: read lines of a log, and look up ids."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field
from typing_extensions import TypedDict

from stopline.api.access import Sender
from stopline.api.bodies import json_reply, parse_json, read_body
from stopline.api.routes.files import reading_in_slot
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.field_types import ShortText, StrictModel
from stopline.errors import InvalidInput
from stopline.importing import MAX_FILE_BYTES, Description, ImportOptions
from stopline.importing.problems import questions_in
from stopline.monitor.imports import SourceName
from stopline.monitor.imports.known_ids import known_ids
from stopline.monitor.monitor import Monitor
from stopline.validation import validate

router = make_router("files")

_NO_ROWS_YET = ("file_empty", "no_rows", "every_row_left_out")
_MAX_IDS = 100_000
_LINES_BODY = {
    "required": True,
    "description": "A log's header, and some of its lines.",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


class ReadQuery(ImportOptions):
    """How to read the lines."""

    source: SourceName | None = Field(None, description="Supplies its stored mapping, if any.")


class IdsRequest(StrictModel):
    """The ids to look up."""

    ids: list[ShortText] = Field(max_length=_MAX_IDS)


class KnownIds(TypedDict):
    """The ids that the log has. The value is whether the event belongs to an import."""

    ids: dict[str, bool]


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
    options: Annotated[ReadQuery, Query()],
    request: Request,
    monitor: TheMonitor,
    _: Sender,
) -> Response:
    """Return the events that an import would make of the body, with their rows. Store none."""
    body = await read_body(request, MAX_FILE_BYTES)
    return json_reply(await run_in_threadpool(_read, monitor, campaign_id, body, options))


@router.post(
    "/v1/campaigns/{campaign_id}/import/known",
    response_model=KnownIds,
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": IdsRequest.model_json_schema()}},
        }
    },
)
async def look_up_ids(
    campaign_id: str, request: Request, monitor: TheMonitor, _: Sender
) -> Response:
    """Return those of the given ids that the log has. Nothing is stored."""
    ids = validate(IdsRequest, parse_json(await read_body(request))).ids
    return json_reply({"ids": await run_in_threadpool(known_ids, monitor, campaign_id, ids)})


def _read(monitor: Monitor, campaign_id: str, body: bytes, options: ReadQuery) -> ReadLines:
    try:
        return _read_part(monitor, campaign_id, body, options)
    except InvalidInput as refusal:
        if refusal.code not in _NO_ROWS_YET:
            raise
        return {"events": [], "header_row": None, "row_by_row": True, "options": {}, "notes": []}


def _read_rows(monitor: Monitor, campaign_id: str, body: bytes, options: ReadQuery) -> ReadLines:
    slot = reading_in_slot(monitor, campaign_id, body, options, options.source)
    with slot as reading, reading.naming_rows():
        parse_events(events := list(reading.events))
    file, numbered = reading.description, zip(reading.rows, events, strict=True)
    return {
        "events": [{"row": row, "event": event} for row, event in numbered],
        "header_row": file.header_row,
        "row_by_row": reading.is_row_by_row,
        "options": _settled(file),
        "notes": file.notes,
    }


def _read_part(monitor: Monitor, campaign_id: str, body: bytes, options: ReadQuery) -> ReadLines:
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
        complete = ReadQuery.model_validate(refusal.more["options"])
    return _read_rows(monitor, campaign_id, body, complete)


def _settled(file: Description) -> dict[str, str]:
    """Return the options for later lines. A decimal point is left out, since it is the default."""
    options = {
        "layout": file.layout,
        "date_order": file.date_order,
        "decimal": "comma" if file.decimal == "comma" else None,
    }
    return {name: value for name, value in options.items() if value}
