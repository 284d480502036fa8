"""The default rule: accept at time L, or reject at the R-th failure (Rouzet 1972)."""

from functools import lru_cache

from stopline.stats.engine.boundary import Boundary, BoundaryRule
from stopline.stats.rules.entry import RuleEntry

# Campaigns on one plan share one table.
_shared_boundary = lru_cache(maxsize=256)(Boundary.fixed)

ENTRY = RuleEntry(
    "truncated_censored",
    "Truncated and censored",
    "Accepts at a set length, or rejects at a set count of failures.",
    build_rule=lambda base: BoundaryRule(
        base.requirement, _shared_boundary(base.accept_time, base.reject_failures)
    ),
)
