"""What the planner answers. Every time is in the request's unit, and unbounded is None."""

from dataclasses import dataclass, field
from typing import Any

from stopline.stats.acceleration import Stress
from stopline.stats.engine.rule import BoundaryRow
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.requirement import Kind
from stopline.stats.rules import RuleName
from stopline.stats.terms import TermsSummary
from stopline.stats.wording import PrintedRow


@dataclass(frozen=True, slots=True)
class AtBothRates:
    """A figure for a lot at the acceptable MTBF, and for one at the limit."""

    at_acceptable: float
    at_limit: float


@dataclass(frozen=True, slots=True)
class Risks:
    producer_risk: float
    consumer_risk: float


@dataclass(frozen=True, slots=True)
class PlanWarning:
    """A warning about a plan. `params` holds the values that `message` quotes."""

    code: str
    message: str
    params: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Curves:
    """The operating characteristic and the expected operating time, against the true MTBF.
    `value` is each MTBF in the user's own quantity."""

    mtbf: list[float]
    p_accept: list[float]
    expected_time: list[float]
    value: list[float] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Duration:
    """Real time with the given units running non-stop: expected, and at most."""

    at_acceptable: float
    at_limit: float
    at_most: float | None


@dataclass(frozen=True, slots=True)
class RulePlan:
    """One rule. Its risks are the true ones, and `reason` says why it is not feasible.

    `units_needed` make it certain to end within the available time. `campaign_fields`, added to
    the requirement, create a campaign under exactly this rule.
    """

    producer_risk: float
    consumer_risk: float
    keeps_risks: bool
    expected_time: AtBothRates
    mean_expected_time: float
    max_time: float | None
    feasible: bool
    reason: str | None
    duration: Duration | None
    units_needed: int | None
    warnings: list[PlanWarning]
    campaign_fields: dict[str, str | int | float]
    boundary: list[BoundaryRow]
    curves: Curves
    label: str = ""
    summary: str = ""
    boundary_rows: list[PrintedRow] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Allowance:
    """The fixed plan that allows this many failures, at the consumer's risk.

    `accept_time` is operating time; `test_time` and `time_per_unit`, for the given units, are real
    time on the rig. `units` earn `accept_time` within the available time if none is lost.
    `units_binomial` show as much when each runs once, and only its survival is counted. A lot of
    `acceptable_mtbf` passes with 1 − α, and one of the predicted MTBF with `p_accept_predicted`.
    """

    allowed_failures: int
    accept_time: float
    test_time: float | None
    time_per_unit: float | None
    units: int | None
    units_binomial: int | None
    acceptable_mtbf: float
    acceptable_text: str
    p_accept_predicted: float | None


@dataclass(frozen=True, slots=True)
class Reach:
    """Whether units that are not replaced can build up the accept time L.

    `p_reach` allows any length of time, and `p_reach_in_time` only the available time. With
    `units_needed` a lot at the acceptable MTBF falls short with the producer's risk at most; with
    `units_to_be_sure` the truncated-censored rule always comes to a decision.
    """

    p_reach: AtBothRates | None
    p_reach_in_time: AtBothRates | None
    units_needed: int | None
    units_to_be_sure: int | None


@dataclass(frozen=True, slots=True)
class Discrimination:
    """The closest acceptable MTBF that a truncated-censored test can tell from the limit MTBF in
    the time at hand, at the requested risks."""

    ratio: float
    acceptable_mtbf: float
    accept_time: float
    reject_failures: int


@dataclass(frozen=True, slots=True)
class ClockPlan:
    """Run `units` for `duration` on the clock, and reject at failure `reject_failures`."""

    units: int
    reject_failures: int
    duration: float
    producer_risk: float
    consumer_risk: float
    keeps_risks: bool


@dataclass(frozen=True, slots=True)
class ClockPlans:
    with_replacement: ClockPlan | None
    without_replacement: ClockPlan | None


@dataclass(frozen=True, slots=True)
class Comparison:
    """The rules side by side. `recommended` is the feasible one that keeps both risks and has the
    least mean expected time, or None. `unavailable` says why a rule was not designed.

    `test_time` is `accept_time` in real time on the rig, at the mildest of the `stresses`. Under
    wear-out it depends on the units: see `by_allowed_failures`. `governing` is the rule that the
    request itself names or implies. `advice` is `explanation` with the recommended
    rule's label in place of its name.
    """

    recommended: RuleName | None
    explanation: str
    time_unit: str
    acceptable_mtbf: float
    limit_mtbf: float
    nominal: Risks
    accept_time: float
    reject_failures: int
    max_operating_time: float | None
    rules: dict[RuleName, RulePlan]
    unavailable: dict[RuleName, str]
    wald_lines: WaldLines
    discrimination: Discrimination | None
    without_replacement: Reach | None
    clock_plans: ClockPlans | None
    kind: Kind = "time"
    terms: TermsSummary | None = None
    allowed_failures: int | None = None
    by_allowed_failures: list[Allowance] = field(default_factory=list)
    stresses: list[Stress] = field(default_factory=list)
    test_time: float | None = None
    weibull_shape: float | None = None
    readout_every: float | None = None
    labels: dict[RuleName, str] = field(default_factory=dict)
    warnings: list[PlanWarning] = field(default_factory=list)
    governing: RuleName = "truncated_censored"
    advice: str = ""
