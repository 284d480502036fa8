"""Wald's test, truncated so that it accepts by time L and rejects by the R-th failure."""

from stopline.stats.rules.entry import DesignedBoundary, RuleEntry

ENTRY = RuleEntry(
    "wald_truncated",
    "Wald, truncated",
    "Wald's lines, cut off at a set length and count.",
    design_boundary=lambda base, _: DesignedBoundary(
        base.wald_lines.cut(base.accept_time, base.reject_failures)
    ),
    kinds=("time",),
)
