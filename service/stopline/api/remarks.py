"""The optional note that an admin may send with an act."""

from fastapi import Request

from stopline.api.bodies import parse_json, read_body
from stopline.campaign.record.audit import NoteRequest
from stopline.validation import validate

WITH_A_REMARK = {
    "requestBody": {"content": {"application/json": {"schema": NoteRequest.model_json_schema()}}}
}


async def read_note(request: Request) -> str | None:
    """The body is optional, which a declared one cannot be."""
    body = (await read_body(request)).strip()
    sent = parse_json(body) if body else None
    return validate(NoteRequest, sent).note if sent else None
