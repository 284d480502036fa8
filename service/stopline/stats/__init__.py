"""Statistics of reliability tests: plans, decision rules, forecasts and estimates. No I/O.

The package uses this notation:

    x     operating time so far, summed over all units (or the number of trials)
    k     failures counted so far
    L, R  a fixed plan's `accept_time` and `reject_failures`
    α, β  the producer's risk and the consumer's risk
    θ, λ  an MTBF, and its failure rate 1/θ
    d     the discrimination ratio: acceptable MTBF / limit MTBF

χ²(p; ν) is the p-quantile of the chi-squared distribution with ν degrees of freedom. Start at
`design_rules` to create a campaign's rules, `planning` to compare them, and `estimates` for
confidence bounds.
"""

from stopline.stats.acceleration import Stress
from stopline.stats.arrays import significant
from stopline.stats.cusum.rule import Cusum
from stopline.stats.design import Design, design_rules
from stopline.stats.engine.boundary import Boundary, BoundaryRule
from stopline.stats.engine.rule import (
    BoundaryRow,
    Decision,
    Forecast,
    Outlook,
    Performance,
    Rule,
)
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.processes import Rounding
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.requirement import Requirement
from stopline.stats.rules import RULES, RuleName
from stopline.stats.rules.censored import Censored
from stopline.stats.rules.standard import STANDARD_PLANS, StandardPlan, find_standard_plan
from stopline.stats.rules.truncated import Truncated
from stopline.stats.rules.wald import Wald
from stopline.stats.terms import Terms
from stopline.stats.wear_out import WearOut

__all__ = [
    "MAX_FAILURES",
    "RULES",
    "STANDARD_PLANS",
    "Boundary",
    "BoundaryRow",
    "BoundaryRule",
    "Censored",
    "Cusum",
    "Decision",
    "Design",
    "Forecast",
    "Outlook",
    "Performance",
    "Requirement",
    "Rounding",
    "Rule",
    "RuleName",
    "StandardPlan",
    "Stress",
    "Terms",
    "Truncated",
    "Wald",
    "WaldLines",
    "WearOut",
    "design_rules",
    "find_standard_plan",
    "significant",
]
