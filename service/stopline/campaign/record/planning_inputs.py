"""What a user told a planner, kept with the campaign so that a copy can be planned afresh."""

from typing import Literal

from pydantic import Field

from stopline.campaign.record.field_types import Positive, ShortText, StrictModel

DerivedField = Literal[
    "max_operating_time",
    "acceptable_weight",
    "acceptable_mtbf",
    "producer_risk",
    "consumer_risk",
    "accept_time",
    "reject_failures",
    "false_alarm_every",
    "readout_every",
]


class PlanningInputs(StrictModel):
    """The fields of a planning request that the campaign lacks. They do not affect the verdict."""

    available_time: Positive | None = None
    repair_time: float | None = Field(None, ge=0, le=1e18)
    max_operating_time: Positive | None = None
    acceptable_weight: float | None = Field(None, ge=0, le=1)
    standard_plan: ShortText | None = None
    false_alarm_years: Positive | None = None
    readout_weeks: Positive | None = None
    time_per_week: Positive | None = None
    derived: list[DerivedField] | None = Field(
        None,
        max_length=20,
        description="The campaign's fields that the planner computed. `stated` leaves them out.",
    )
