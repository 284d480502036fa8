"""The plans of MIL-HDBK-781 and GJB 899A, in multiples of the limit MTBF.

The sequential plans follow a public transcription of GJB 899A plans 1 to 8 (magiczero/J2CMS-SSH),
with one entry corrected (I-D, 38 failures: 39.26 for 29.26). The fixed plans were not read from a
source; they give their commonly quoted risks. Editions differ.
"""

import math
import re
from dataclasses import dataclass, replace

from stopline.errors import InvalidInput
from stopline.stats.engine.boundary import Boundary
from stopline.stats.requirement import Requirement
from stopline.stats.rules.entry import BasePlan, DesignedBoundary, RuleEntry, RuleOptions

# Ratios this close differ only because the user rounded an MTBF or a rate.
_RATIO_TOLERANCE = 1e-3


@dataclass(frozen=True, slots=True)
class StandardPlan:
    """A plan, with the ratio and the nominal risks under which the standards list it.

    `last_rejects` are the reject times of the table's last rows; the rows before have none.
    """

    name: str
    gjb_number: int
    ratio: float
    producer_risk: float
    consumer_risk: float
    accept_at: tuple[float, ...]
    last_rejects: tuple[float, ...] = ()

    def boundary(self, limit_mtbf: float) -> Boundary:
        """Return the plan's table, scaled to this limit MTBF."""
        blanks = [None] * (len(self.accept_at) - len(self.last_rejects))
        return Boundary.rounded(
            [time * limit_mtbf for time in self.accept_at],
            [*blanks, *(time * limit_mtbf for time in self.last_rejects)],
        )


# fmt: off
STANDARD_PLANS = (
    StandardPlan(
        "I-D", 1, 1.5, 0.1, 0.1,
        accept_at=(
            6.95, 8.17, 9.38, 10.6, 11.8, 13.03, 14.25, 15.46, 16.69, 17.9, 19.11, 20.33, 21.54,
            22.76, 23.98, 25.19, 26.41, 27.62, 28.84, 30.06, 31.27, 32.49, 33.7, 34.92, 36.13,
            37.35, 38.57, 39.78, 41.0, 42.22, 43.43, 44.65, 45.86, 47.08, 48.3, 49.5, 49.5,
            49.5, 49.5, 49.5, 49.5,
        ),
        last_rejects=(
            0.34, 1.56, 2.78, 3.99, 5.2, 6.42, 7.64, 8.86, 10.07, 11.29, 12.5, 13.72, 14.94,
            16.15, 17.37, 18.5, 19.8, 21.02, 22.23, 23.45, 24.66, 25.88, 27.07, 28.31, 29.53,
            30.74, 31.96, 33.18, 34.39, 35.61, 36.82, 38.04, 39.26, 40.47, 41.69,
        ),
    ),
    StandardPlan(
        "II-D", 2, 1.5, 0.2, 0.2,
        accept_at=(
            4.19, 5.4, 6.62, 7.83, 9.05, 10.26, 11.49, 12.71, 13.92, 15.14, 16.35, 17.57, 18.73,
            19.99, 21.21, 21.9, 21.9, 21.9, 21.9,
        ),
        last_rejects=(
            0.24, 1.46, 2.67, 3.9, 5.12, 6.33, 7.55, 8.76, 9.98, 11.19, 12.41, 13.62, 14.84,
            16.05, 17.28, 18.5,
        ),
    ),
    StandardPlan(
        "III-D", 3, 2.0, 0.1, 0.1,
        accept_at=(
            4.4, 5.79, 7.18, 8.56, 9.94, 11.34, 12.72, 14.1, 15.49, 16.88, 18.26, 19.65, 20.6,
            20.6, 20.6, 20.6,
        ),
        last_rejects=(
            0.7, 2.08, 3.48, 4.86, 6.24, 7.63, 9.02, 10.4, 11.79, 13.18, 14.56, 15.94, 17.34,
        ),
    ),
    StandardPlan(
        "IV-D", 4, 2.0, 0.2, 0.2,
        accept_at=(2.8, 4.18, 5.58, 6.96, 8.34, 9.74, 9.74, 9.74),
        last_rejects=(0.7, 2.08, 3.46, 4.86, 6.24, 7.62),
    ),
    StandardPlan(
        "V-D", 5, 3.0, 0.1, 0.1,
        accept_at=(3.75, 5.4, 7.05, 8.7, 10.35, 10.35, 10.35),
        last_rejects=(0.57, 2.22, 3.87, 5.52, 7.17),
    ),
    StandardPlan(
        "VI-D", 6, 3.0, 0.2, 0.2,
        accept_at=(2.67, 4.32, 4.5),
        last_rejects=(0.36,),
    ),
    StandardPlan(
        "VII-D", 7, 1.5, 0.3, 0.3,
        accept_at=(3.15, 4.37, 5.58, 6.8, 6.8, 6.8),
        last_rejects=(1.22, 2.43, 3.65),
    ),
    StandardPlan(
        "VIII-D", 8, 2.0, 0.3, 0.3,
        accept_at=(1.72, 3.1, 4.5),
    ),
    StandardPlan("IX-D", 9, 1.5, 0.1, 0.1, accept_at=(45.0,) * 37),
    StandardPlan("X-D", 10, 1.5, 0.1, 0.2, accept_at=(29.9,) * 26),
    StandardPlan("XI-D", 11, 1.5, 0.2, 0.2, accept_at=(21.5,) * 18),
    StandardPlan("XII-D", 12, 2.0, 0.1, 0.1, accept_at=(18.8,) * 14),
    StandardPlan("XIII-D", 13, 2.0, 0.1, 0.2, accept_at=(12.4,) * 10),
    StandardPlan("XIV-D", 14, 2.0, 0.2, 0.2, accept_at=(7.8,) * 6),
    StandardPlan("XV-D", 15, 3.0, 0.1, 0.1, accept_at=(9.3,) * 6),
    StandardPlan("XVI-D", 16, 3.0, 0.1, 0.2, accept_at=(5.4,) * 4),
    StandardPlan("XVII-D", 17, 3.0, 0.2, 0.2, accept_at=(4.3,) * 3),
    StandardPlan("XIX-D", 19, 1.5, 0.3, 0.3, accept_at=(8.1,) * 7),
    StandardPlan("XX-D", 20, 2.0, 0.3, 0.3, accept_at=(3.7,) * 3),
    StandardPlan("XXI-D", 21, 3.0, 0.3, 0.3, accept_at=(1.1,) * 1),
)
# fmt: on


def find_standard_plan(name: str | int) -> StandardPlan:
    """Find a plan by handbook name (`III-D`, `iiid`) or GJB number (`3`, `GJB 899A-3`)."""
    wanted = re.sub(r"[\s_-]", "", str(name)).upper()
    number = wanted.removeprefix("GJB899A").removeprefix("GJB")
    for plan in STANDARD_PLANS:
        if wanted == plan.name.replace("-", "") or number == str(plan.gjb_number):
            return plan
    known = ", ".join(f"{plan.name} ({plan.gjb_number})" for plan in STANDARD_PLANS)
    raise InvalidInput(
        f"There is no standard plan {name!r}. Give a name or a GJB 899A number: {known}. "
        "For any other table, use the custom rule.",
        code="unknown_standard_plan",
        params={"name": name, "choices": [plan.name for plan in STANDARD_PLANS]},
        field="standard_plan",
        value=name,
    )


def ratio_warning_params(name: str, requirement: Requirement) -> dict[str, str | float]:
    """Return the values that the warning `standard_ratio_differs` quotes."""
    plan = find_standard_plan(name)
    return {
        "standard_plan": plan.name,
        "plan_ratio": plan.ratio,
        "ratio": requirement.ratio,
        "plan_acceptable_mtbf": plan.ratio * requirement.limit_mtbf,
    }


def _design_boundary(base: BasePlan, options: RuleOptions) -> DesignedBoundary:
    """Scale the named plan, and warn if it was made for another discrimination ratio."""
    assert options.standard_plan is not None
    plan, requirement = find_standard_plan(options.standard_plan), base.requirement
    designed = DesignedBoundary(plan.boundary(requirement.limit_mtbf), plan.name)
    if math.isclose(plan.ratio, requirement.ratio, rel_tol=_RATIO_TOLERANCE):
        return designed
    message = (
        f"Plan {plan.name} is made for MTBFs in the ratio {plan.ratio:g}, and yours are in the "
        f"ratio {requirement.ratio:.4g}. It is scaled by limit_mtbf, so its own acceptable "
        f"MTBF is {plan.ratio * requirement.limit_mtbf:g}; the true risks shown are for yours."
    )
    return replace(designed, warnings=(("standard_ratio_differs", message),))


ENTRY = RuleEntry(
    "standard",
    "Standard plan",
    "A table from MIL-HDBK-781 or GJB 899A.",
    design_boundary=_design_boundary,
    options=("standard_plan",),
    needs="standard_plan",
    kinds=("time",),
)
