"""Reads what a monitoring report shows: its alarms, its periods and its summary.

The report covers the whole campaign, or one week, month or quarter of it.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from stopline.campaign.record.instants import CALENDAR_END, format_instant, parse_instant
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import amount, count_of, local_time
from stopline.errors import InvalidInput
from stopline.monitor.alarms import Alarm, Rise, list_alarms, read_runs
from stopline.monitor.periods import Every, Period, Periods, list_periods, period_instant
from stopline.monitor.snapshot import Snapshot
from stopline.web.pictures.cusum import SumChart, read_sum_chart

_LABELS: dict[Every, str] = {
    "week": r"\d{4}-W\d\d",
    "month": r"\d{4}-\d\d",
    "quarter": r"\d{4}-Q\d",
}
_MAX_MONTHS = 24
"""A longer campaign is listed by quarter, so that the table stays on one page."""
_PERIODS_COMPARED = 12
"""A period's report lists this many periods, ending with its own."""


class Summary(NamedTuple):
    """What a period's report says in place of the campaign's present state."""

    explanation: str
    has_alarm: bool
    provisional: bool


@dataclass(frozen=True)
class MonitoringReport:
    """The data of a monitoring report. `period` and `summary` are None for the whole campaign."""

    heading: str
    chart: SumChart
    alarms: list[Alarm]
    rise: Rise | None
    """The present rise, if it has not raised an alarm."""
    periods: Periods | None
    period: Period | None = None
    summary: Summary | None = None


def read_monitoring(taken: Snapshot) -> MonitoringReport:
    """Read the report of the whole campaign."""
    status, alarms, periods = taken.status, list_alarms(taken), None
    if taken.state.log_counts.dated:
        periods = list_periods(taken, "month")
        if len(periods["items"]) > _MAX_MONTHS:
            periods = list_periods(taken, "quarter")
    rise = None if status["decided_at"] else alarms["rise"]
    return MonitoringReport(_heading(status), read_sum_chart(taken), alarms["items"], rise, periods)


def read_monitoring_period(taken: Snapshot, label: str) -> MonitoringReport:
    """Read the report of the period `label`, such as 2026-W37, 2026-09 or 2026-Q3.

    Raises:
        InvalidInput: The campaign is not monitored, has no dates, or has no such period.
    """
    periods = _periods_up_to(taken, label.strip().upper())
    period, definition = periods["items"][-1], taken.campaign.definition
    start, end = span_of(period)
    raised, earlier, later = [], [], []
    alarmed = (run for run in read_runs(taken) if run.has_alarm)
    for run, alarm in zip(alarmed, list_alarms(taken)["items"], strict=True):
        instant = period_instant(definition, run.readings[-1].last)
        if start <= instant < end:
            raised.append(alarm)
        elif instant < start < (run.ended_by.instant if run.ended_by else CALENDAR_END):
            earlier.append(alarm)
        elif instant >= end and alarm["rise"]["at"] and parse_instant(alarm["rise"]["at"]) < end:
            later.append(alarm)
    alarms = earlier + raised
    provisional = taken.status["provisional"] and any(not a["acknowledged"] for a in alarms)
    if raised:
        state = count_of(len(raised), "alarm") if raised[1:] else "Alarm"
    elif earlier:
        state = "Earlier alarm still open"
    else:
        state = "In control" if period["operating_time"] else "Nothing tested"
    heading = f"{state} in {period['label']}{' (provisional)' * provisional}"
    summary = Summary(_explain(taken, period, raised, earlier, later), bool(alarms), provisional)
    chart = read_sum_chart(taken, (start, end))
    return MonitoringReport(heading, chart, alarms, None, periods, period, summary)


def span_of(period: Period) -> tuple[int, int]:
    """Return the instants at which a period starts and ends."""
    return parse_instant(period["start"]), parse_instant(period["end"])


def _heading(status: Status) -> str:
    if status["decided_at"]:
        return "Provisional alarm" if status["provisional"] else "Alarm"
    return "Closed in control" if status["closed"] else "In control"


def _periods_up_to(taken: Snapshot, label: str) -> Periods:
    """Return the period with this label, preceded by those that it is compared with."""
    if taken.campaign.design.cusum is None:
        raise InvalidInput(
            "Only a monitoring campaign has a report for one period. This test's verdict rests on "
            "its whole log, so leave period out.",
            code="option_not_for_rule",
            params={"option": "period", "rule": taken.status["rule"], "option_rule": "cusum"},
            field="period",
            value=label,
        )
    every = next((name for name, form in _LABELS.items() if re.fullmatch(form, label)), None)
    periods = list_periods(taken, every or "month")
    labels = [period["label"] for period in periods["items"]]
    if label not in labels:
        first, last = (labels[0], labels[-1]) if labels else (None, None)
        raise InvalidInput(
            f"This campaign has no period {label!r}. Write a week, a month or a quarter, as in "
            "2026-W37, 2026-09 or 2026-Q3."
            + (f" Its log runs from {first} to {last}." if labels else ""),
            code="period_not_found",
            params={"period": label, "first": first, "last": last},
            field="period",
            value=label,
        )
    return {**periods, "items": periods["items"][: labels.index(label) + 1][-_PERIODS_COMPARED:]}


def _explain(
    taken: Snapshot, period: Period, raised: list[Alarm], earlier: list[Alarm], later: list[Alarm]
) -> str:
    """Say what the period's log holds, and whether the sum reached its threshold.

    `earlier` alarms were still open when it began. `later` ones have a rise that began by its end.
    """
    definition, (start, end) = taken.campaign.definition, span_of(period)

    def day(instant: int) -> str:
        return f"{local_time(format_instant(instant), definition.time_zone):%Y-%m-%d}"

    sentences = [
        f"From {day(start)} to {day(end - 1)}, the log has "
        f"{count_of(period['failures'], 'counted failure')} in "
        f"{amount(period['operating_time'], definition.time_unit)}."
    ]
    if earlier:
        sentences.append(
            f"Alarm {earlier[0]['number']} had not been acknowledged when the period began, and "
            "no other alarm can come until then."
        )
    sentences += [
        f"The sum reached its threshold on {day(parse_instant(alarm['at']))}."
        for alarm in raised
        if alarm["at"]
    ]
    if not (raised or earlier):
        sentences.append("The sum stayed below its threshold.")
    sentences += [
        f"The rise that later raised alarm {alarm['number']} had probably already begun."
        for alarm in later
    ]
    if day(taken.horizon) < day(end - 1):
        sentences.append(f"The period is not complete: the log ends on {day(taken.horizon)}.")
    return " ".join(sentences)
