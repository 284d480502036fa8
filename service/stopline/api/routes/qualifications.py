"""Routes that create, amend and read qualifications."""

from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import HTMLResponse

from stopline.api.access import Admin, AnyCaller
from stopline.api.bodies import json_reply
from stopline.api.paging import DEFAULT_LIMIT, Limit, NameCursor, NumberCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router, page_headers
from stopline.campaign.qualification.definition import (
    AmendQualificationRequest,
    QualificationDefinition,
)
from stopline.campaign.qualification.record import QualificationEntry
from stopline.campaign.qualification.verdict import QualificationDocument
from stopline.monitor.qualifications import actions, queries
from stopline.web.rendering import DOCUMENT_POLICY
from stopline.web.report.qualification import write_qualification_report

router = make_router("qualifications")


@router.post(
    "/v1/qualifications",
    status_code=201,
    responses={200: {"model": QualificationDocument, "description": "It exists, as given."}},
)
def create_qualification(
    definition: QualificationDefinition, response: Response, monitor: TheMonitor, caller: Admin
) -> QualificationDocument:
    """Create a qualification: a set of existing campaigns that must all pass."""
    document, is_new = actions.create_qualification(monitor, definition, caller.token_id)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/qualifications/{document['id']}"
    return document


@router.get("/v1/qualifications", response_model=Page[QualificationDocument])
def list_qualifications(
    monitor: TheMonitor,
    caller: AnyCaller,
    cursor: NameCursor = "",
    limit: Limit = DEFAULT_LIMIT,
    search: Annotated[
        str,
        Query(max_length=200, description="Words that must all occur in the id, name or details."),
    ] = "",
    campaign: Annotated[str | None, Query(description="Only those with this campaign.")] = None,
) -> Response:
    """List the qualifications whose campaigns the token all covers, in order of id."""
    found = queries.list_qualifications(
        monitor, cursor, limit + 1, caller.campaigns, search, campaign
    )
    return json_reply(paged(found, limit, lambda each: each["id"]))


@router.get("/v1/qualifications/{qualification_id}", response_model=QualificationDocument)
def read_qualification(qualification_id: str, monitor: TheMonitor, caller: AnyCaller) -> Response:
    """Get the decision, a row for each campaign, and every campaign that was removed."""
    return json_reply(queries.read_qualification(monitor, qualification_id, caller.campaigns))


@router.post("/v1/qualifications/{qualification_id}/amend")
def amend_qualification(
    qualification_id: str, body: AmendQualificationRequest, monitor: TheMonitor, caller: Admin
) -> QualificationDocument:
    """Change the name, the details or the campaigns. A removed campaign stays in the report."""
    return actions.amend_qualification(monitor, qualification_id, body, caller.token_id)


@router.get("/v1/qualifications/{qualification_id}/audit")
def get_qualification_audit(
    qualification_id: str,
    monitor: TheMonitor,
    caller: AnyCaller,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[QualificationEntry]:
    """List the creation, each amendment and each change of decision. No entry is ever edited."""
    entries = queries.read_qualification_audit(monitor, qualification_id, caller.campaigns)
    return paged(entries[cursor or 0 :], limit, lambda entry: entry["number"])


@router.get("/v1/qualifications/{qualification_id}/report", response_class=HTMLResponse)
def get_qualification_report(
    qualification_id: str, monitor: TheMonitor, caller: AnyCaller
) -> HTMLResponse:
    """Get the report: one HTML file to print and sign. It is interim until every test is closed."""
    report = write_qualification_report(monitor, qualification_id, caller.campaigns)
    disposition = f'inline; filename="{qualification_id}-qualification.html"'
    return HTMLResponse(
        report, headers=page_headers(DOCUMENT_POLICY) | {"Content-Disposition": disposition}
    )
