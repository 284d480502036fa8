"""The fields of a requirement, and what follows from them."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from stopline.campaign.record.field_types import Positive, Risk, ShortText, StrictModel, one_line
from stopline.campaign.record.requirement import reading
from stopline.campaign.record.requirement.acceleration import (
    Acceleration,
    Group,
    stress_of,
    stress_warnings,
)
from stopline.campaign.record.requirement.combinations import check_combinations, with_implied
from stopline.campaign.record.requirement.target import Share, Target
from stopline.errors import InvalidInput
from stopline.limits import MAX_UNITS
from stopline.stats import (
    BoundaryRow,
    Design,
    Requirement,
    RuleName,
    Stress,
    Terms,
    WearOut,
    design_rules,
)
from stopline.stats.requirement import Kind
from stopline.stats.targets import complement
from stopline.validation import quote

_UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
        "d": "d day days",
    }.items()
    for spelling in spellings.split()
}


class BoundaryRowFields(StrictModel):
    failures: int = Field(ge=0, le=1000)
    accept_at: float | None = Field(None, description="Accept when operating time reaches this.")
    reject_until: float | None = Field(
        None, description="Reject when this failure falls at or before this operating time."
    )


class RequirementFields(StrictModel):
    """What is to be shown, at what risks, and by which rule."""

    time_unit: Annotated[
        str,
        Field(min_length=1, max_length=20),
        AfterValidator(lambda text: _UNIT_SPELLINGS.get(text.lower(), one_line(text))),
    ] = Field("h", description="`s`, `min`, `h`, `d`, or a free label such as `cycles` or `km`.")
    acceptable_mtbf: Positive | None = Field(None, description="A lot this good should pass.")
    limit_mtbf: Positive | None = Field(None, description="A lot this bad should fail.")
    acceptable_rate: Positive | None = Field(None, description="May stand for 1/acceptable_mtbf.")
    limit_rate: Positive | None = Field(None, description="May stand for 1/limit_mtbf.")
    producer_risk: Risk = Field(0.1, description="The chance of rejecting an acceptable lot.")
    consumer_risk: Risk = Field(0.1, description="The chance of accepting a lot at the limit.")
    predicted_mtbf: Positive | None = Field(None, description="Centres forecasts, and only them.")
    rule: RuleName = Field("truncated_censored", description="The governing rule.")
    rounding: Literal["conservative", "nearest"] = Field(
        "conservative", description="`conservative` keeps both risks; `nearest` may be shorter."
    )
    accept_time: Positive | None = Field(None, description="Your own L, with reject_failures.")
    reject_failures: int | None = Field(None, ge=1, le=1000, description="Your own R.")
    standard_plan: ShortText | int | None = Field(
        None, description="For `standard`: a name such as `IV-D`, or a GJB 899A number."
    )
    boundary: list[BoundaryRowFields] | None = Field(
        None, max_length=1001, description="For `custom`: one row for each count of failures."
    )
    max_operating_time: Positive | None = Field(None, description="For `optimal`: the cap.")
    acceptable_weight: float | None = Field(
        None,
        ge=0,
        le=1,
        description="For `optimal`: the weight of the time at the acceptable rate.",
    )
    units: int | None = Field(None, ge=1, le=MAX_UNITS, description="How many are put on test.")
    replacement: bool = Field(True, description="Whether a failed unit is repaired or replaced.")
    kind: Kind = Field("time", description="`trials` counts passes and failures, not time.")
    target: Target | None = Field(None, description="The limit, as the contract writes it.")
    confidence: float | None = Field(
        None, ge=0.5, le=0.9999, description="1 − consumer_risk; 0.9 by default."
    )
    allowed_failures: int | None = Field(
        None, ge=0, le=999, description="With a target: R − 1. None are allowed by default."
    )
    hours_per_year: float | None = Field(
        None, gt=0, le=8784, description="For an `afr` target: hours of use; 8,760 by default."
    )
    acceleration: Acceleration | None = Field(
        None, description="Turns time on test into time in use. A list multiplies."
    )
    groups: dict[ShortText, Group] | None = Field(
        None, min_length=1, max_length=100, description="Several stresses, each under a name."
    )
    weibull_shape: float | None = Field(
        None, ge=0.2, le=20, description="Wear-out of this known shape; needs a target with a time."
    )
    readout_every: Positive | None = Field(
        None, description="Operating time between read-outs. True risks then allow for them."
    )
    acceptable_reliability: Share | None = Field(None, description="A lot this good should pass.")
    limit_reliability: Share | None = Field(None, description="On trials: this bad should fail.")
    predicted_reliability: Share | None = Field(None, description="Stands for predicted_mtbf.")

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, fields: object) -> object:
        return with_implied(fields) if isinstance(fields, dict) else fields

    @model_validator(mode="after")
    def _check_requirement(self) -> Self:
        if self.confidence is not None:
            # Set here, since a confidence has a wider range than the field takes.
            vars(self)["consumer_risk"] = complement(self.confidence)
        check_combinations(self)
        self.requirement()
        return self

    def requirement(self) -> Requirement:
        """As the engine takes it: two MTBFs in use, on a clock that makes the rate constant."""
        return reading.requirement_of(self)

    @cached_property
    def terms(self) -> Terms:
        return reading.terms_of(self)

    @cached_property
    def wear_out(self) -> WearOut | None:
        if self.weibull_shape and self.target and self.target.time:
            return WearOut(self.weibull_shape, self.target.time)
        return None

    @cached_property
    def stresses(self) -> tuple[Stress, ...]:
        """One for each group, or one for all units, or none in a test that is not accelerated."""
        if self.groups:
            return tuple(stress_of(name, group.acceleration) for name, group in self.groups.items())
        return (stress_of(None, self.acceleration),) if self.acceleration else ()

    def factor(self, group: str | None = None) -> float:
        """The time in use that one unit of test time is worth in this group, or in none."""
        for stress in self.stresses:
            if stress.group == group:
                return stress.factor
        if group is None:
            return 1.0
        mend = f"Use one of {', '.join(self.groups)}." if self.groups else "Leave group out."
        message = f"The campaign has no group {quote(group)}. {mend}"
        raise InvalidInput(
            message,
            code="unknown_group",
            params={"group": group, "groups": list(self.groups or ())},
            field="group",
            value=group,
        )

    @property
    def input_warnings(self) -> tuple[tuple[str, str], ...]:
        """A (code, message) for each input that is possible, but more likely a slip."""
        return tuple(warning for stress in self.stresses for warning in stress_warnings(stress))

    def boundary_rows(self) -> list[BoundaryRow] | None:
        if self.boundary is None:
            return None
        return [BoundaryRow(**row.model_dump()) for row in self.boundary]

    def design(self) -> Design:
        design = design_rules(
            self.requirement(),
            rule=self.rule,
            rounding=self.rounding,
            accept_time=self.accept_time,
            reject_failures=self.reject_failures,
            standard_plan=self.standard_plan,
            boundary=self.boundary_rows(),
            max_operating_time=self.max_operating_time,
            acceptable_weight=self.acceptable_weight,
        )
        return replace(design, warnings=design.warnings + self.input_warnings)
