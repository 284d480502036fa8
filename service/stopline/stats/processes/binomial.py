"""The binomial failure process: independent pass/fail trials. x is a whole number of trials."""

import bisect
import math

import numpy as np
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.processes.base import FailureProcess, FixedPlan, Rounding
from stopline.stats.processes.trial_arrivals import TrialPosterior, TrialRates
from stopline.stats.requirement import Requirement

# The upper end of the search for a plan's length.
MAX_TRIALS = 10_000_000
# Rounding errors must not fail a plan that meets a risk exactly, as one trial does at 50 %.
_RISK_MARGIN = 1 + 1e-12


class Binomial(FailureProcess):
    """Trials that each fail with probability 1/MTBF."""

    step = 1
    clock = "the count"
    constant = TrialRates
    posterior = TrialPosterior

    def check_time(self, field: str, value: float) -> float:
        if not 1 <= value <= MAX_TRIALS or value % 1:
            raise InvalidInput(
                f"{field} counts trials, so it must be a whole number from 1 to {MAX_TRIALS:,}, "
                f"not {value:g}.",
                code="invalid_trial_count",
                params={"field": field, "value": value, "minimum": 1, "maximum": MAX_TRIALS},
                field=field,
                value=value,
            )
        return float(value)

    def log_ratio_coefficients(self, requirement: Requirement) -> tuple[float, float]:
        passed = math.log1p(-requirement.acceptable_rate) - math.log1p(-requirement.limit_rate)
        return passed, passed + math.log(requirement.ratio)

    def p_fewer(self, failures: int, time: float, rates: Floats) -> Floats:
        if time < failures:
            return np.ones_like(rates)
        chance: Floats = special.betaincc(failures, time - failures + 1, rates)
        return chance

    def time_to_show(self, mtbf: float, consumer_risk: float, failures: int) -> float:
        """Return the fewest trials n with P(fewer than R failures in n) ≤ β, by bisection."""

        def enough(trials: int) -> bool:
            risk = special.betaincc(failures, trials - failures + 1, 1 / mtbf)
            return bool(risk <= consumer_risk * _RISK_MARGIN)

        trials = bisect.bisect_left(range(MAX_TRIALS + 1), True, lo=failures, key=enough)
        if trials > MAX_TRIALS:
            raise InvalidInput(
                f"This plan takes more than {MAX_TRIALS:,} trials, the limit. Ask for a lower "
                "reliability or confidence, or allow fewer failures.",
                code="plan_needs_too_many_trials",
                params={"limit": MAX_TRIALS},
                field="kind",
                value="trials",
            )
        return float(trials)

    def mtbf_to_pass(self, time: float, producer_risk: float, failures: int) -> float:
        return 1 / float(special.betaincinv(failures, time - failures + 1, producer_risk))

    def plan_for_both_risks(
        self, requirement: Requirement, rounding: Rounding = "conservative"
    ) -> FixedPlan:
        """Return L and R, trying each R in turn.

        Bisection is not safe: L is a whole number, so R may keep both risks when R + 1 does not.
        """
        if rounding != "conservative":
            raise InvalidInput(
                "A plan of trials always keeps both risks. Leave rounding out, or give your own "
                "accept_time and reject_failures.",
                code="not_for_trials",
                params={"field": "rounding"},
                field="rounding",
                value=rounding,
            )
        for failures in range(1, MAX_FAILURES + 1):
            trials = self.time_to_show(requirement.limit_mtbf, requirement.consumer_risk, failures)
            risk = special.betainc(failures, trials - failures + 1, requirement.acceptable_rate)
            if risk <= requirement.producer_risk * _RISK_MARGIN:
                return FixedPlan(trials, failures)
        raise InvalidInput(
            "Telling the two reliabilities apart at these risks takes more than "
            f"{MAX_FAILURES:,} failures, the limit. Set them further apart, or raise the risks.",
            code="plan_needs_too_many_failures",
            params={"limit": MAX_FAILURES},
            field="acceptable_reliability",
        )
