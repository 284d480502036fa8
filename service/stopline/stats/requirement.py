"""The requirement that a test must demonstrate: two MTBFs and two risks."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Literal

from stopline.errors import InvalidInput
from stopline.stats.wear_out import WearOut

Kind = Literal["time", "trials"]
ReportedTime = Literal["running", "elapsed"]

# Wide enough for any time unit, and far from floating-point overflow.
LEAST_MTBF, GREATEST_MTBF = 1e-9, 1e15
# The lower limits bound the size of a plan. With both risks at 0.5, a coin toss would be enough.
LEAST_RISK, LEAST_CONSUMER_RISK, RISK_CEILING = 0.001, 0.0001, 0.5
# A prediction that is off the requirement by more than this factor is probably in the wrong unit.
PREDICTION_RANGE = 1000
# The shape of the Gamma prior on the failure rate: the smallest integer with a finite mean MTBF.
PRIOR_SHAPE = 2


@dataclass(frozen=True, slots=True)
class Setup:
    """How a test in operating time is run. It affects true risks and forecasts, and no boundary.

    Attributes:
        units: How many units are put on test, if that is known.
        replacement: Whether a failed unit is repaired or replaced.
        reported_time: Whether a failed unit's time stops, or runs on until the failure is found.
        wear_out: The known Weibull shape, if there is one.
        has_groups: Whether units run at different stresses.
    """

    units: int | None = None
    replacement: bool = True
    reported_time: ReportedTime | None = None
    wear_out: WearOut | None = None
    has_groups: bool = False

    @property
    def loses_windows(self) -> bool:
        """Whether a unit that is found failed counts only to the read-out before."""
        return not self.replacement or self.reported_time == "elapsed"


@dataclass(frozen=True, slots=True)
class Requirement:
    """The two hypotheses of a test, and the risk allowed for each wrong decision.

    Attributes:
        acceptable_mtbf: The MTBF of a good lot.
        limit_mtbf: The MTBF of a bad lot.
        producer_risk: α, the highest allowed probability of rejecting a good lot.
        consumer_risk: β, the highest allowed probability of accepting a bad lot.
        predicted_mtbf: The centre of the prior for forecasts. It affects no decision.
        allowed_failures: Sets the plan's R directly, in place of the producer's risk.
        kind: With "trials", time counts trials and an MTBF is 1/(1 − reliability).
        readout_every: The operating time between read-outs, if failures are found only then. True
            risks allow for it.
        setup: How the test is run. It can be amended, so it is not stored with a design. It is not
            compared, so that equal plans share their forecast tables.
    """

    acceptable_mtbf: float
    limit_mtbf: float
    producer_risk: float = 0.1
    consumer_risk: float = 0.1
    predicted_mtbf: float | None = None
    allowed_failures: int | None = None
    kind: Kind = "time"
    readout_every: float | None = None
    setup: Setup = dataclasses.field(default=Setup(), compare=False)

    def __post_init__(self) -> None:
        _check_mtbf("acceptable_mtbf", self.acceptable_mtbf)
        _check_mtbf("limit_mtbf", self.limit_mtbf)
        if not self.ratio > 1:
            raise InvalidInput(
                f"acceptable_mtbf ({self.acceptable_mtbf:g}) must be greater than limit_mtbf "
                f"({self.limit_mtbf:g}): it is the MTBF of a good lot. Are the two swapped?",
                code="acceptable_not_better_than_limit",
                params={"acceptable_mtbf": self.acceptable_mtbf, "limit_mtbf": self.limit_mtbf},
                field="acceptable_mtbf",
                value=self.acceptable_mtbf,
            )
        _check_risk("producer_risk", self.producer_risk, LEAST_RISK)
        # One target may be shown at 50 % confidence.
        if self.allowed_failures is None or self.consumer_risk != RISK_CEILING:
            _check_risk("consumer_risk", self.consumer_risk, LEAST_CONSUMER_RISK)
        least = self.limit_mtbf / PREDICTION_RANGE
        greatest = self.acceptable_mtbf * PREDICTION_RANGE
        if self.predicted_mtbf is not None and not least <= self.predicted_mtbf <= greatest:
            raise InvalidInput(
                f"predicted_mtbf must be from {least:g} to {greatest:g}, within a factor of "
                f"{PREDICTION_RANGE} of the requirement, not {self.predicted_mtbf}. "
                "Check its unit, or leave it out.",
                code="out_of_range",
                params={
                    "field": "predicted_mtbf",
                    "value": self.predicted_mtbf,
                    "minimum": least,
                    "maximum": greatest,
                },
                field="predicted_mtbf",
                value=self.predicted_mtbf,
            )

    @property
    def acceptable_rate(self) -> float:
        return 1 / self.acceptable_mtbf

    @property
    def limit_rate(self) -> float:
        return 1 / self.limit_mtbf

    @property
    def ratio(self) -> float:
        """The discrimination ratio, d."""
        return self.acceptable_mtbf / self.limit_mtbf

    @property
    def prior_time(self) -> float:
        """The rate parameter of the Gamma prior: the operating time that the prior is worth."""
        centre = self.predicted_mtbf or math.sqrt(self.acceptable_mtbf * self.limit_mtbf)
        return PRIOR_SHAPE * centre


def _check_mtbf(field: str, value: float) -> None:
    if not LEAST_MTBF <= value <= GREATEST_MTBF:
        raise InvalidInput(
            f"{field} must be from {LEAST_MTBF:g} to {GREATEST_MTBF:g}, not {value}. "
            "Give a positive time in the campaign's time unit.",
            code="out_of_range",
            params={
                "field": field,
                "value": value,
                "minimum": LEAST_MTBF,
                "maximum": GREATEST_MTBF,
            },
            field=field,
            value=value,
        )


def _check_risk(field: str, value: float, least: float) -> None:
    if not least <= value < RISK_CEILING:
        raise InvalidInput(
            f"{field} must be from {least} to below {RISK_CEILING}, not {value}. "
            "Give a probability: 10 % is 0.1.",
            code="risk_out_of_range",
            params={"field": field, "value": value, "minimum": least, "below": RISK_CEILING},
            field=field,
            value=value,
        )
