"""The descriptive text that a laboratory's report needs. None of it affects the verdict."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from stopline.campaign.record.field_types import StrictModel

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def printable(text: str) -> str:
    """Return `text`, or raise `ValueError` if it has a control character other than white space."""
    if _UNPRINTABLE.search(text):
        raise ValueError("must have no control characters but tabs and line breaks")
    return text


Text = Annotated[str, Field(max_length=4000), AfterValidator(printable)]


class Details(StrictModel):
    """Text for the report."""

    laboratory: Text | None = Field(None, description="Who tested, and where.")
    customer: Text | None = None
    item: Text | None = Field(None, description="What was tested: part, lot, serial numbers.")
    specification: Text | None = Field(None, description="Where the requirement is laid down.")
    procedure: Text | None = Field(None, description="The test method.")
    conditions: Text | None = None
    equipment: Text | None = None
    report_number: Text | None = None
    remarks: Text | None = None
