"""The optimal rule for the resources at hand.

A longer cap lets the rule outlast more failures, and each of those takes time or a unit away. So
the cap is found by trial: design, and if that does not fit, shorten by what its rows cost.
"""

from stopline.stats.arrays import round_up, significant
from stopline.stats.design import Design, design_rules
from stopline.stats.planning.feasibility import failures_survived
from stopline.stats.planning.resources import Resources
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.poisson import GREATEST_TIME
from stopline.stats.rules.optimal.least_time import least_time

_TRIALS = 4


def fitting_optimal(usual: Design, resources: Resources, weight: float) -> tuple[Design, float]:
    """The design and its cap. If no cap fits, it is the one with the least cap that can work."""
    requirement = usual.requirement
    fewest_failures = PROCESSES[requirement.kind].plan_for_both_risks(requirement)[1] - 1
    least = least_time(requirement)
    wanted = usual.accept_time if resources.capacity is None else resources.room(fewest_failures)
    for trials_left in reversed(range(_TRIALS)):
        cap = min(wanted, GREATEST_TIME) if wanted >= least and trials_left else round_up(least)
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
        if time <= resources.room(failures) or cap <= round_up(least):
            break
        # The table loses a row for each 1/s by which the cap is shortened.
        wanted = max(
            significant(min(resources.room(failures - rows), time - rows / usual.wald_lines.slope))
            for rows in range(failures + 1)
        )
    return design, cap
