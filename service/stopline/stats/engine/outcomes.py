"""Probabilities of a rule's outcomes, for confidence bounds after a sequential decision.

They apply to any rule with a boundary, in operating time or on trials. `rate` is 1/MTBF, which on
trials is the probability that a trial fails.
"""

from itertools import count, takewhile

import numpy as np

from stopline.stats.engine.boundary import Boundary
from stopline.stats.engine.rule import BoundaryRow, Rule


def accepted_within(rule: Rule, failures: int, rate: float) -> float:
    """Return the probability of acceptance with `failures` or fewer."""
    return _p_accept(rule, rule.rows(failures), np.inf, rate) if failures >= 0 else 0.0


def not_rejected_by(rule: Rule, time: float, rate: float) -> float:
    """Return the probability of no rejection at or before `time`."""
    if time <= 0:
        return 1.0
    alive = takewhile(lambda k: rule.on_failure(k, time) != "reject", count(1))
    return _p_accept(rule, rule.rows(max(alive, default=0)), time, rate)


def _p_accept(rule: Rule, rows: list[BoundaryRow], time: float, rate: float) -> float:
    """Return P(accept) for these rows alone, counting a test undecided at `time` as accepted."""
    table = Boundary(
        tuple(min(row.accept_at or time, time) for row in rows),
        tuple(row.reject_until for row in rows),
    )
    return float(table.curves(np.array([rate]), rule.process)[0][0])
