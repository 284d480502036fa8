"""Formats a plan for continuous monitoring for a terminal."""

import textwrap

from stopline.cli.flags import flag_name
from stopline.cli.planning.comparison_text import TEXT_WIDTH, align_columns
from stopline.monitor.monitoring_plan import MonitoringPlan


def format_monitoring(plan: MonitoringPlan) -> str:
    """Return the text that `stopline plan --rule cusum` prints."""
    flags = " ".join(
        f"{flag_name(name)} {value if isinstance(value, str) else format(value, '.15g')}"
        for name, value in plan.campaign_fields.items()
    )
    notes = [
        f"The alarm comes when the sum reaches {plan.threshold:.3f}. Create it with: {flags}",
        *(f"! {warning.message}" for warning in plan.warnings),
    ]
    if plan.operating_time_per_week is None:
        notes.append("For an answer in weeks, give --units, and --time-per-week if not non-stop.")
    tables = [_delays_table(plan), *([_more_units_table(plan)] if plan.more_units else [])]
    return "\n\n".join([textwrap.fill(plan.explanation, TEXT_WIDTH), *tables, "\n".join(notes)])


def _delays_table(plan: MonitoringPlan) -> str:
    """Format one row for each size of rise, with the mean delay to the alarm."""
    rows = plan.detection
    columns = [
        ["failure", "rate", *(f"× {row.rise:.3g}" + " (limit)" * row.is_limit for row in rows)],
        ["", "level", *(row.level for row in rows)],
        ["failures", "to alarm", *(f"{row.failures:,.1f}" for row in rows)],
        [plan.time_unit, "to alarm", *(_rounded(row.operating_time) for row in rows)],
    ]
    if plan.operating_time_per_week:
        columns.append(["weeks", "to alarm", *(f"{row.weeks:,.1f}" for row in rows)])
    return align_columns(columns)


def _more_units_table(plan: MonitoringPlan) -> str:
    return align_columns(
        [
            ["with more", "units", *(f"{rig.units:,}" for rig in plan.more_units)],
            ["weeks to alarm", "at the limit", *(f"{rig.weeks:,.1f}" for rig in plan.more_units)],
        ]
    )


def _rounded(time: float) -> str:
    return f"{time:,.0f}" if time >= 100 else f"{time:.3g}"
