"""What a user states about a qualification, and how an amendment changes it."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, Field, field_validator

from stopline.campaign.record.audit import RequiredNote
from stopline.campaign.record.details import Details
from stopline.campaign.record.field_types import CampaignId, ShortText, StrictModel
from stopline.errors import InvalidInput
from stopline.validation import quote, validate

MAX_CAMPAIGNS = 200
"""Limits the size of a reply, and how many campaigns one change locks."""
AMENDABLE = ("name", "details", "campaigns")


class QualificationDefinition(StrictModel):
    """A set of campaigns, of any kinds, that must all pass."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"id": "ldo-7", "name": "LDO-7 regulator", "campaigns": ["htol", "thb"]}]
        }
    )

    id: CampaignId | None = Field(None, description="Give one, so that a retry is safe.")
    name: ShortText | None = None
    details: Details | None = None
    campaigns: list[CampaignId] = Field(
        max_length=MAX_CAMPAIGNS, description="Existing campaigns, in the order of the report."
    )

    @field_validator("campaigns")
    @classmethod
    def _check_campaigns(cls, ids: list[str]) -> list[str]:
        if not ids:
            raise InvalidInput(
                "A qualification needs at least one campaign.", code="no_campaigns", value=ids
            )
        for index, campaign_id in enumerate(ids):
            if campaign_id in ids[:index]:
                raise InvalidInput(
                    f"The campaign {quote(campaign_id)} is listed twice. List it once.",
                    code="campaign_repeated",
                    params={"campaign": campaign_id},
                    value=campaign_id,
                )
        return ids

    def amendable_fields(self) -> dict[str, Any]:
        """Return the name, the details and the campaigns as JSON. Blank details are left out."""
        details = {name: text for name, text in self.details or () if text}
        return {"name": self.name, "details": details, "campaigns": self.campaigns}


class AmendQualificationRequest(StrictModel):
    """The body of a request to amend a qualification."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"changes": {"campaigns": ["htol", "thb-2"]}, "note": "Repeated with new mould."}
            ]
        }
    )

    changes: dict[str, Any] = Field(
        description="Any of name, details and campaigns (the whole new list). Null clears the "
        "name or a detail. Details not named stay."
    )
    note: RequiredNote = Field(description="Why.")
    digest: str | None = Field(
        None,
        pattern="^[0-9a-f]{64}$",
        description="The qualification's digest when you read it. If it has been amended since, "
        "the request gets 409.",
    )


def changed_fields(current: Mapping[str, Any], requested: Mapping[str, Any]) -> dict[str, Any]:
    """Check the requested changes, and return the whole new value of each field that differs.

    `current` is the result of `amendable_fields`.
    """
    if not requested:
        message = f"changes is empty. Name one of {', '.join(AMENDABLE)}."
        raise InvalidInput(
            message, code="no_changes", params={"amendable": AMENDABLE}, field="changes"
        )
    if "id" in requested:
        raise InvalidInput(
            "id cannot be amended. Change the name, or create a new qualification.",
            code="field_not_amendable",
            params={"name": "id", "amendable": AMENDABLE},
            field="changes.id",
            value=requested["id"],
        )
    if isinstance(details := requested.get("details"), dict):
        requested = {**requested, "details": current["details"] | details}
    try:
        amended = validate(QualificationDefinition, {**current, **requested}).amendable_fields()
    except InvalidInput as refusal:
        refusal.field = ".".join(filter(None, ("changes", refusal.field)))
        raise
    return {name: value for name, value in amended.items() if value != current[name]}
