"""The optimal rule: the least expected time for given risks and a given longest time (the cap).

`operating_time` and `trials` design it. Both search over the costs of the two errors (`prices`) for
a Bayes boundary (`bayes`) that meets the risks. `least_time` gives the smallest possible cap.
"""

from stopline.errors import InvalidInput
from stopline.stats.processes import PROCESSES
from stopline.stats.rules.entry import BasePlan, DesignedBoundary, RuleEntry, RuleOptions
from stopline.stats.rules.optimal.least_time import least_time

DEFAULT_ACCEPTABLE_WEIGHT = 0.5


def check_weight(acceptable_weight: float | None) -> float:
    """Check the acceptable rate's weight in the mean expected time, or return the default."""
    if acceptable_weight is None:
        return DEFAULT_ACCEPTABLE_WEIGHT
    if not 0 <= acceptable_weight <= 1:
        raise InvalidInput(
            f"acceptable_weight must be from 0 to 1, not {acceptable_weight}. Give 1 to shorten "
            "the tests of good lots only, and 0 for those of bad lots only.",
            code="out_of_range",
            params={
                "field": "acceptable_weight",
                "value": acceptable_weight,
                "minimum": 0,
                "maximum": 1,
            },
            field="acceptable_weight",
            value=acceptable_weight,
        )
    return acceptable_weight


def _design_boundary(base: BasePlan, options: RuleOptions) -> DesignedBoundary:
    """Design the optimal boundary. The default cap is the fixed plan's L."""
    # Imported here: SciPy's solvers would slow every start, and most processes never design.
    from stopline.stats.rules.optimal.operating_time import optimal_boundary
    from stopline.stats.rules.optimal.trials import optimal_on_trials

    requirement, cap = base.requirement, options.max_operating_time
    if cap is None:
        cap = base.accept_time
        if requirement.allowed_failures is not None:
            # L then keeps only the consumer's risk, and may be too short to keep both.
            cap = max(cap, least_time(requirement))
    cap = PROCESSES[requirement.kind].check_time("max_operating_time", cap)
    search = {"time": optimal_boundary, "trials": optimal_on_trials}[requirement.kind]
    boundary = search(requirement, cap, check_weight(options.acceptable_weight))
    return DesignedBoundary(boundary)


ENTRY = RuleEntry(
    "optimal",
    "Optimal sequential",
    "Lines placed for the shortest test on average at the given risks.",
    design_boundary=_design_boundary,
    options=("max_operating_time", "acceptable_weight"),
)
