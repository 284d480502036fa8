"""The planner: compares the rules for a requirement, given the available units and time.

The entry point is `compare_rules`.
"""

from stopline.stats.planning.comparison import compare_rules
from stopline.stats.planning.resources import Resources
from stopline.stats.planning.results import Allowance, ClockPlan, Comparison, RulePlan

__all__ = ["Allowance", "ClockPlan", "Comparison", "Resources", "RulePlan", "compare_rules"]
