"""Finds the cap (`max_operating_time`) with which the optimal rule fits the resources.

A longer cap lets the test continue through more failures, and each failure costs time or a unit. So
the cap is found by iteration: design the rule, and shorten the cap if the rule does not fit.
"""

from stopline.stats.arrays import round_up, significant
from stopline.stats.design import Design, design_rules
from stopline.stats.planning.feasibility import failures_survived
from stopline.stats.planning.resources import Resources
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.poisson import GREATEST_TIME
from stopline.stats.rules.optimal.least_time import least_time

# Each attempt designs a rule, which can take seconds. The last one uses the least possible cap.
_MAX_ATTEMPTS = 4


def fitting_optimal(usual: Design, resources: Resources, weight: float) -> tuple[Design, float]:
    """Return the optimal design and its cap. If no cap fits, use the least that keeps the risks."""
    requirement = usual.requirement
    fewest_failures = (
        PROCESSES[requirement.kind].plan_for_both_risks(requirement).reject_failures - 1
    )
    least = least_time(requirement)
    wanted = (
        usual.accept_time
        if resources.capacity is None
        else resources.guaranteed_time(fewest_failures)
    )
    for attempts_left in reversed(range(_MAX_ATTEMPTS)):
        cap = min(wanted, GREATEST_TIME) if wanted >= least and attempts_left else round_up(least)
        design = design_rules(
            requirement,
            rule="optimal",
            accept_time=usual.accept_time,
            reject_failures=usual.reject_failures,
            max_operating_time=cap,
            acceptable_weight=weight,
        )
        rule = design.rules["optimal"]
        time, failures = rule.max_time or cap, failures_survived(rule) or 0
        if time <= resources.guaranteed_time(failures) or cap <= round_up(least):
            break
        # The table loses a row for each 1/slope by which the cap is shortened.
        wanted = max(
            significant(
                min(
                    resources.guaranteed_time(failures - rows), time - rows / usual.wald_lines.slope
                )
            )
            for rows in range(failures + 1)
        )
    return design, cap
