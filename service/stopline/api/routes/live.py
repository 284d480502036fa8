"""The two routes that carry most of the traffic: posting events and polling the status."""

import hashlib
from functools import partial

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter

from stopline.api.access import Reader, Sender
from stopline.api.bodies import json_reply, parse_json, read_body
from stopline.api.routing import DirectRoute, make_router
from stopline.campaign.record.events import Event, EventFields, parse_events
from stopline.campaign.verdict.replies import Status
from stopline.errors import InvalidInput, Refusal, TooLarge
from stopline.monitor.access import Caller
from stopline.monitor.group_commit import IngestRequest
from stopline.monitor.ingest import Receipt, ingest_locked
from stopline.monitor.locking import change_campaign
from stopline.monitor.monitor import Monitor
from stopline.monitor.permissions import check_may_send, ingest_as_technician
from stopline.monitor.queries import read_status

# Limits a request's memory, and how long it locks its campaign. Larger logs are imported as files.
MAX_EVENTS = 10_000
# A larger body is parsed in a thread, so that it does not block the event loop.
_SMALL_BODY_BYTES = 8000


router = make_router("campaigns", DirectRoute)


class Acknowledgement(Status):
    """The status, with the id of each event sent and how many were new."""

    event_ids: list[str]
    added: int
    duplicates: int


_EVENT = TypeAdapter(EventFields).json_schema()
_EVENTS_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {
                "oneOf": [_EVENT, {"type": "array", "items": _EVENT, "maxItems": MAX_EVENTS}]
            },
            "examples": {
                "time": {"value": {"id": "a-17", "type": "operating_time", "duration": 24}},
                "failure": {"value": {"id": "a-18", "type": "failure", "duration": 5.5}},
                "meters": {
                    "value": [
                        {"type": "start", "unit": "7", "meter": 80, "at": "2026-03-02T08:00:00Z"},
                        {"type": "failure", "unit": "7", "meter": 98, "at": "2026-03-03T02:00:00Z"},
                    ]
                },
                "review": {"value": {"type": "reclassify", "target": "a-18", "relevant": False}},
            },
        }
    },
}
_DRY_RUN = {
    "name": "dry_run",
    "in": "query",
    "schema": {"type": "boolean", "default": False},
    "description": "Give the reply that the events would get, and store nothing.",
}


@router.post(
    "/v1/campaigns/{campaign_id}/events",
    response_model=Acknowledgement,
    openapi_extra={"requestBody": _EVENTS_BODY, "parameters": [_DRY_RUN]},
)
async def post_events(campaign_id: str, request: Request, caller: Sender) -> Response:
    """One event or an array: all are on disk before the reply, or none is stored."""
    body = await read_body(request)
    state = request.app.state
    is_small = len(body) <= _SMALL_BODY_BYTES
    sent = parse_json(body) if is_small else await run_in_threadpool(parse_json, body)
    dry_run = bool(request.scope["query_string"]) and _is_dry_run(request)
    try:
        may_share = is_small and not dry_run and caller.role != "technician"
        events = _checked_events(sent, caller) if may_share else []
        # A void or a replacement may have to tally the whole log again, which would delay a group.
        if may_share and not any(event.type == "void" or event.replaces for event in events):
            receipt = await state.intake.submit(IngestRequest(campaign_id, events, caller.token_id))
        else:
            ingest = partial(_ingest_alone, state.monitor, campaign_id, sent, caller, dry_run)
            receipt = await state.intake.run_alone(campaign_id, ingest)
    except Refusal as refusal:
        if isinstance(sent, dict) and refusal.field:
            refusal.field = refusal.field.removeprefix("[0].")
        raise
    counts = {"event_ids": receipt.ids, "added": receipt.added, "duplicates": receipt.duplicates}
    return json_reply({**receipt.status, **counts})


def _is_dry_run(request: Request) -> bool:
    given = request.query_params.get("dry_run", "false")
    try:
        return TypeAdapter(bool).validate_python(given)
    except ValueError:
        raise InvalidInput(
            "dry_run must be true or false.",
            code="invalid_value",
            params={"name": "dry_run", "check": "bool_parsing", "rule": "must be true or false"},
            field="dry_run",
            value=given,
        ) from None


def _as_batch(sent: object) -> list[object]:
    """Return the body as a list of events. Refuse any other shape, or too many events."""
    if isinstance(sent, dict):
        return [sent]
    if not isinstance(sent, list):
        message = "The body must be an event, or an array of events."
        raise InvalidInput(message, code="invalid_body", field="body", value=sent)
    if len(sent) > MAX_EVENTS:
        message = f"The limit is {MAX_EVENTS:,} events a request; got {len(sent):,}."
        raise TooLarge(
            f"{message} Send them in parts, or import a file.",
            code="too_many_events",
            params={"limit": MAX_EVENTS, "count": len(sent)},
        )
    return sent


def _checked_events(sent: object, caller: Caller) -> list[Event]:
    """Parse the events, and check that the caller may send their types."""
    events = parse_events(_as_batch(sent))
    check_may_send(caller.role, events)
    return events


def _ingest_alone(
    monitor: Monitor, campaign_id: str, sent: object, caller: Caller, dry_run: bool
) -> Receipt:
    """Store a request, or try a dry run, in a transaction of its own."""
    events = _checked_events(sent, caller)
    ingest = ingest_as_technician if caller.role == "technician" else ingest_locked
    change = partial(ingest, events=events, sent_by=caller.token_id)
    return change_campaign(monitor, campaign_id, change, dry_run=dry_run, size=len(events))


@router.get(
    "/v1/campaigns/{campaign_id}/status",
    response_model=Status,
    responses={304: {"description": "Unchanged since the ETag in `If-None-Match`."}},
)
async def get_status(campaign_id: str, request: Request, caller: Reader) -> Response:
    """Every rule's decision and forecast. The top level repeats the governing rule."""
    status = await run_in_threadpool(read_status, request.app.state.monitor, campaign_id)
    reply = json_reply(status)
    etag = f'"{hashlib.blake2b(reply.body, digest_size=12).hexdigest()}"'
    known = request.headers.get("if-none-match", "")
    if etag in known or known == "*":
        reply = Response(status_code=304)
    reply.raw_headers += [(b"etag", etag.encode()), (b"cache-control", b"no-cache")]
    return reply
