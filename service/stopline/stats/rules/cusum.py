"""The entry of Page's CUSUM, which monitors and never accepts. The rule is in `stats.cusum`."""

from stopline.stats.rules.entry import RuleEntry

ENTRY = RuleEntry(
    "cusum",
    "Continuous monitoring",
    "Never ends, and raises an alarm when the failure rate rises (Page's CUSUM).",
    options=("false_alarm_every",),
)
