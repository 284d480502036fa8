"""The `target` field of a requirement: one figure, such as an MTBF, a FIT rate or a B10 life."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from stopline.campaign.record.field_types import Positive, StrictModel
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.errors import InvalidInput
from stopline.stats import targets
from stopline.stats.wear_out import WearOut

HOURS_PER_YEAR = 8760.0
_MIN_SHARE = 1e-12
"""Keeps a share away from 0, where the conversion to an MTBF is not finite."""


def _check_share(value: float) -> float:
    if not _MIN_SHARE <= value < 1:
        raise ValueError("must be a share between 0 and 1, such as 0.95 for 95 %")
    return value


Share = Annotated[
    float,
    AfterValidator(_check_share),
    Field(json_schema_extra={"minimum": 0, "exclusiveMaximum": 1}),
]


class Target(StrictModel):
    """Exactly one measure. `reliability` also needs `at`, except in a test of trials."""

    mtbf: Positive | None = Field(None, description="With weibull_shape, the mean life.")
    rate: Positive | None = Field(None, description="Failures in one time_unit.")
    fit: Positive | None = Field(None, description="Failures in 10⁹ hours.")
    afr: Share | None = Field(None, description="The share of units that fail in a year.")
    reliability: Share | None = Field(None, description="The share that survive, or that pass.")
    at: Positive | None = Field(None, description="The time that `reliability` is for.")
    b10: Positive | None = Field(None, description="The time by which a tenth have failed.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Refuse anything but one measure, and `at` without `reliability`."""
        if len(given := self._given()) != 1:
            raise InvalidInput(
                f"target has {' and '.join(given) or 'no measure'}. Give one of mtbf, rate, fit, "
                "afr, reliability and b10.",
                code="target_needs_one_measure",
                params={"given": list(given)},
            )
        if self.at is not None and self.reliability is None:
            message = f"at goes with reliability, not with {self.name}. Leave it out."
            raise InvalidInput(
                message,
                code="field_needs_another",
                params={"name": "at", "needs": "reliability", "measure": self.name},
                field="at",
                value=self.at,
            )
        return self

    def _given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True, exclude={"at"})

    @property
    def name(self) -> str:
        """The name of the measure that was given, such as "fit"."""
        return next(iter(self._given()))

    @property
    def value(self) -> float:
        """The value of the measure that was given."""
        return self._given()[self.name]

    @property
    def time(self) -> float | None:
        """The age that the target refers to, if any."""
        return self.at or self.b10 or self.mtbf

    def measure(
        self, time_unit: str, hours_per_year: float | None, wear_out: WearOut | None
    ) -> targets.Measure:
        """Return the measure that converts between this target's values and MTBFs."""
        if self.mtbf:
            return targets.LifeMeasure.mean(time_unit, wear_out)
        if self.b10:
            return targets.LifeMeasure.b10(time_unit, wear_out)
        if self.rate:
            return targets.FailureRateMeasure(time_unit)
        if self.fit:
            return targets.FitMeasure(self._one_hour(time_unit))
        if self.afr:
            year = (hours_per_year or HOURS_PER_YEAR) * self._one_hour(time_unit)
            return targets.AfrMeasure(year)
        if self.at is None:
            raise InvalidInput(
                'A reliability needs the time that it is for: add "at" to the target. For '
                'pass/fail trials, set "kind": "trials".',
                code="reliability_needs_time",
                params={"name": "target.reliability"},
                field="target.at",
            )
        return targets.ReliabilityAtTimeMeasure(self.at, time_unit)

    def _one_hour(self, time_unit: str) -> float:
        """Return one hour in `time_unit`, or refuse a unit that is not a unit of time."""
        if time_unit not in MICROSECONDS_IN:
            raise InvalidInput(
                f"{self.name.upper()} is defined in hours, and {time_unit!r} cannot be turned into "
                "hours. Use s, min, h or d as time_unit, or give the target as a rate.",
                code="time_unit_not_time",
                params={"time_unit": time_unit, "measure": self.name},
                field=f"target.{self.name}",
                value=self.value,
            )
        return MICROSECONDS_IN["h"] / MICROSECONDS_IN[time_unit]
