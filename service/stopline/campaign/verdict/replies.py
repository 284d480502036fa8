"""The shapes of the status and of the decision history, as the API gives them."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from stopline.campaign.tally.doubts.doubt import DoubtCode, Side
from stopline.stats import Decision, RuleName


class DecidedAt(TypedDict):
    """The crossing itself. `at` is null when the events that made it have no timestamps."""

    operating_time: float
    failures: int
    at: str | None


class RateForecast(TypedDict):
    expected_remaining: float | None
    p_accept: float | None


class RuleStatus(TypedDict):
    """Forecasts are null only when the campaign was closed before this rule decided."""

    decision: Decision
    provisional: bool
    decided_at: DecidedAt | None
    expected_remaining: float | None
    p_accept: float | None
    max_remaining: float | None
    at_acceptable: RateForecast
    at_limit: RateForecast


class WarningDocument(TypedDict):
    code: str
    message: str


class DoubtDocument(TypedDict):
    """`holds` is the side that the mistake would favour, or null if the doubt is only listed."""

    id: str
    code: DoubtCode
    holds: Side | None
    unit: str | None
    events: list[str]
    message: str
    params: NotRequired[dict[str, Any]]


class TimeLeft(TypedDict):
    expected: float | None
    max: float | None


class Status(TypedDict):
    """The top level repeats the governing rule."""

    campaign: str
    revision: int
    closed: bool
    time_unit: str
    operating_time: float
    failures: int
    rule: RuleName
    decision: Decision
    outcome: Literal["accepted", "rejected", "running", "undecided"]
    provisional: bool
    waiting_for: list[str]
    decided_at: DecidedAt | None
    expected_remaining: float | None
    p_accept: float | None
    max_remaining: float | None
    max_remaining_per_unit: float | None
    expected_end: str | None
    units_on_test: int | None
    silent_units: list[str]
    explanation: str
    reason: str
    """The explanation's main sentence alone: without the decision, doubts' messages or warnings."""
    warnings: list[WarningDocument]
    rules: dict[str, RuleStatus]
    doubts: list[DoubtDocument]
    """The first 100 of the `open_doubts`."""
    open_doubts: int
    held_by: list[str]
    """The ids of the doubts that keep the decision provisional."""
    excused_failures: int
    test_time: float
    """As the rigs reported it, before acceleration or wear-out."""
    test_time_left_per_unit: TimeLeft
    dated: bool | None
    """Whether most events have timestamps. Null while there is none."""
    archived: bool
    digest: str | None
    """The head of the record's chain. Null in a replay, which has no record."""


class Cause(TypedDict):
    """An event's type and id, or the type `clock`, `close`, `amend`, `reopen` or `repair`."""

    type: str
    event: str | None
    unit: str | None
    target: str | None
    note: str | None
    late: bool
    sent_by: str | None
    sent_by_name: NotRequired[str | None]


class DecisionRecord(TypedDict):
    number: int
    kind: Literal["reached", "confirmed", "revised", "closed", "reopened"]
    rule: RuleName
    decision: Decision
    previous_decision: Decision
    provisional: bool
    decided_at: DecidedAt | None
    cause: Cause
    explanation: str
    revision: int
    recorded_at: str
