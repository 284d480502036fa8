"""Designs the optimal rule for a test in operating time."""

import contextlib

from stopline.errors import InvalidInput
from stopline.stats.arrays import round_up
from stopline.stats.engine.boundary import Boundary
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.processes.poisson import shortest_time
from stopline.stats.requirement import Requirement
from stopline.stats.rules.optimal.bayes import Induction
from stopline.stats.rules.optimal.least_time import (
    least_time,
    most_powerful_boundary,
    optimisable_failures,
)
from stopline.stats.rules.optimal.prices import USEFUL_CAP, BudgetSpent, PriceSearch

# The search aims at most this far inside each risk, and stops within half of that.
_SLACK = 2e-6


def optimal_boundary(requirement: Requirement, cap: float, acceptable_weight: float) -> Boundary:
    """Return the boundary that minimises w·E(x | acceptable) + (1 − w)·E(x | limit).

    It keeps both risks and never runs past `cap`. w is `acceptable_weight`.

    Raises:
        InvalidInput: No test can keep both risks within `cap`, or the plan is too large.
    """
    failures = optimisable_failures(requirement)
    least = least_time(requirement)
    if cap < least:
        raise InvalidInput(
            f"No test can keep both risks and always end by {cap:.10g}. The least "
            f"max_operating_time that works is {round_up(least):.10g}.",
            code="max_operating_time_too_short",
            params={"max_operating_time": cap, "minimum": round_up(least)},
            field="max_operating_time",
            value=cap,
        )
    fullest_table = (MAX_FAILURES - 1) / WaldLines.of(requirement).slope
    cap = min(cap, max(least, min(USEFUL_CAP * least, fullest_table)))

    unit = requirement.limit_mtbf
    induction = Induction(requirement.ratio, cap / unit, acceptable_weight)

    def bayes(reject_price: float, accept_price: float) -> Boundary:
        accept_at, reject_until = induction.boundary(reject_price, accept_price)
        return Boundary.rounded(
            [min(time * unit, cap) for time in accept_at],
            [time and time * unit for time in reject_until],
        )

    start = most_powerful_boundary(requirement, least)
    search = PriceSearch(requirement, acceptable_weight, bayes, start)
    fixed_time = shortest_time(requirement, failures) * (1 + 1e-12)
    search.offer(Boundary.fixed(min(fixed_time, cap), failures))
    # A search cannot improve a plan that rejects at the first failure, or one at the least cap.
    if failures > 1 and cap > least * (1 + 1e-8):
        with contextlib.suppress(BudgetSpent):
            search.find_prices(slack=min(_SLACK, (cap / least - 1) / 10), tolerance=1e-13)
    return search.best
