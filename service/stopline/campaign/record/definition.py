"""A campaign's definition: its requirement, and the settings that the user gave with it."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

import orjson
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from stopline.campaign.record import rules_version as versions
from stopline.campaign.record.details import Details
from stopline.campaign.record.field_types import (
    CampaignId,
    Positive,
    Seconds,
    ShortText,
    Timestamp,
    TimeZone,
)
from stopline.campaign.record.instants import SECOND, parse_instant
from stopline.campaign.record.planning_inputs import PlanningInputs
from stopline.campaign.record.requirement import RequirementFields
from stopline.campaign.record.ticks import MICROSECONDS_IN, TICK_DIGITS, TICKS_PER_UNIT
from stopline.errors import InvalidInput

TestType = Literal["demonstration", "spec", "cusum"]

_AGE_DIGITS = 9
"""Ages are placed to this many decimal digits below the limit MTBF's leading digit."""


class Definition(RequirementFields):
    """One test of one lot against one requirement."""

    id: CampaignId | None = Field(None, description="Assigned if left out.")
    name: ShortText | None = None
    started_at: Timestamp | None = Field(
        None, description="A unit's first timestamped report is spread from here."
    )
    deadline: Timestamp | None = None
    time_zone: TimeZone | None = Field(
        None, description="The zone in which dates are shown, such as `Europe/Berlin`."
    )
    accrual: Literal["reported", "clock"] = Field(
        "reported", description="With `clock`, units gather time between `start` and `stop`."
    )
    silent_after: Seconds | None = Field(
        None, description="Raise `unit.silent` after this long: seconds, or an ISO 8601 duration."
    )
    at_risk_below: float = Field(
        0.2, ge=0, lt=1, description="Raise `campaign.at_risk` when p_accept falls under this."
    )
    checks: Literal["hold", "warn"] = Field(
        "hold", description="Whether a doubt keeps a decision provisional, or is only listed."
    )
    min_time_per_unit: Positive | None = Field(
        None, description="An accept stays provisional while a unit on test has run less than this."
    )
    details: Details | None = None
    planning: PlanningInputs | None = None

    _stated_names: frozenset[str] | None = PrivateAttr(None)

    placed_as_in_1_0: ClassVar[bool] = False
    """Whether failures are placed by the rules of release 1.0, so that old verdicts stay."""
    rules_version: ClassVar[int] = versions.CURRENT
    """The version of the rules by which the log is tallied. See `under_rules`."""

    @staticmethod
    def from_stored(text: str) -> "Definition":
        """Decode a stored definition. One with no `checks` was written by release 1.0."""
        fields = orjson.loads(text)
        stated_names = fields.pop("stated", None)
        if fields.pop("placed_as_in_1_0", "checks" not in fields):
            return _FromFirstRelease.model_validate({"checks": "warn"} | fields).with_stated(None)
        return Definition.model_validate(fields).with_stated(stated_names)

    def to_stored(self) -> str:
        """Encode as JSON for the `campaigns` table."""
        mark: dict[str, Any] = {"placed_as_in_1_0": True} if self.placed_as_in_1_0 else {}
        if self.stated_names is not None:
            mark["stated"] = sorted(self.stated_names)
        return orjson.dumps(self.model_dump(mode="json", exclude_none=True) | mark).decode()

    @property
    def stated_names(self) -> frozenset[str] | None:
        """The names of the fields that the user gave. Releases 1.0 and 1.1 did not store them."""
        return self._stated_names

    def with_stated(self, names: Iterable[str] | None) -> Self:
        """Return a copy whose `stated_names` are `names`."""
        copy = self.model_copy()
        copy._stated_names = None if names is None else frozenset(names)
        return copy

    def under_rules(self, version: int) -> Self:
        """Return a copy with this `rules_version`, to tally a campaign closed under it."""
        copy = self.model_copy()
        vars(copy)["rules_version"] = version
        return copy

    def stated(self) -> dict[str, Any] | None:
        """Return the fields that the user gave, with no default and nothing derived."""
        if self.stated_names is None:
            return None
        names = self.stated_names.difference((self.planning and self.planning.derived) or ())
        fields = self.model_dump(
            include=set(names), exclude={"planning": {"derived"}}, exclude_none=True
        )
        return {name: value for name, value in fields.items() if value != {}}

    @model_validator(mode="wrap")
    @classmethod
    def _record_stated(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Note which fields were given. `model_fields_set` also has the implied defaults."""
        definition = validate(given)
        if isinstance(given, dict):
            definition._stated_names = frozenset(n for n in given if given[n] is not None)
        return definition

    @model_validator(mode="after")
    def _check_calendar(self) -> Self:
        """Refuse a deadline before the start, and clock accrual where it cannot work."""
        if self.accrual == "clock" and self.time_unit not in MICROSECONDS_IN:
            message = f"A clock cannot count {self.time_unit!r}. Use s, min, h or d as time_unit."
            raise InvalidInput(
                message,
                code="time_unit_not_time",
                params={"time_unit": self.time_unit},
                field="time_unit",
                value=self.time_unit,
            )
        if self.start is not None and self.end is not None and self.end <= self.start:
            message = f"deadline is {self.deadline}. It must be after started_at."
            raise InvalidInput(
                message,
                code="deadline_before_start",
                params={"deadline": self.deadline, "started_at": self.started_at},
                field="deadline",
                value=self.deadline,
            )
        if self.accrual == "clock" and self.weibull_shape is not None:
            message = (
                "With weibull_shape, an hour counts differently at each age, which clock accrual "
                "cannot follow. Leave accrual out, and report each unit's time."
            )
            raise InvalidInput(
                message,
                code="conflicting_fields",
                params={"names": ["weibull_shape", "accrual"]},
                field="accrual",
                value=self.accrual,
            )
        return self

    @property
    def test_type(self) -> TestType:
        """Which sort of test this is. Pages and reports choose their parts by it."""
        return "spec" if self.spec else "cusum" if self.rule == "cusum" else "demonstration"

    @cached_property
    def counts_trials(self) -> bool:
        return self.kind == "trials"

    @cached_property
    def replaces_failures(self) -> bool:
        """Whether the number on test stays the same after a failure. With trials it always does."""
        return self.replacement or self.counts_trials

    @cached_property
    def has_elapsed_time(self) -> bool:
        """Whether a found failure's window includes time for which the unit lay dead."""
        return self.reported_time == "elapsed" and not self.counts_trials

    @property
    def has_first_rules(self) -> bool:
        """Whether the log is tallied by the rules of releases 1.0 and 1.1."""
        return self.rules_version == versions.FIRST

    @cached_property
    def earns_use_time(self) -> bool:
        """Whether acceleration or wear-out makes operating time differ from time on the rig."""
        return bool(self.stresses or self.wear_out)

    @cached_property
    def fastest_group(self) -> str | None:
        """The name of the group with the highest acceleration factor, if there are groups."""
        return max(self.groups, key=self.factor) if self.groups else None

    @cached_property
    def has_units_and_start(self) -> bool:
        """Whether the units and `started_at` are both known, which limits the possible time."""
        return (self.units or self.spec) is not None and self.started_at is not None

    @cached_property
    def start(self) -> int | None:
        """`started_at` as an instant."""
        return None if self.started_at is None else parse_instant(self.started_at)

    @cached_property
    def end(self) -> int | None:
        """`deadline` as an instant."""
        return None if self.deadline is None else parse_instant(self.deadline)

    @cached_property
    def silence_limit(self) -> int | None:
        """`silent_after` in microseconds."""
        return None if self.silent_after is None else math.ceil(self.silent_after * SECOND)

    @cached_property
    def non_stop_pace(self) -> int:
        """Ticks per microsecond of one unit that runs non-stop; 0 for cycles, km and the like."""
        microseconds = MICROSECONDS_IN.get(self.time_unit)
        return TICKS_PER_UNIT // microseconds if microseconds else 0

    @cached_property
    def limit_mtbf_in_use(self) -> float:
        """The limit MTBF that the rules use, whatever form the requirement has."""
        return self.requirement().limit_mtbf

    @cached_property
    def ticks_per_age_step(self) -> int:
        """The ticks of age per step on the axis of instants: about 10⁻⁹ of the test's scale."""
        scale = self.spec.duration * self.factor() if self.spec else self.limit_mtbf_in_use
        exponent = math.floor(math.log10(scale))
        return int(10 ** (exponent + TICK_DIGITS - _AGE_DIGITS))


class _FromFirstRelease(Definition):
    """A definition that release 1.0 stored."""

    placed_as_in_1_0: ClassVar[bool] = True
