"""Divides a dated campaign into weeks, months or quarters, each with its failures and its MTBF."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import pairwise
from typing import Literal
from zoneinfo import ZoneInfo

from typing_extensions import TypedDict

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_START, format_instant, parse_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.wording import local_time
from stopline.errors import InvalidInput
from stopline.monitor.snapshot import Snapshot
from stopline.stats.estimates import Interval, classical_interval, trials

Every = Literal["week", "month", "quarter"]
DEFAULT_CONFIDENCE = 0.9
_MONTHS = {"month": 1, "quarter": 3}
_NO_BOUNDS = Interval(None, None, None, None, None)


class Period(TypedDict):
    """One period. The bounds are those of its own time and failures, as if it stood alone."""

    label: str
    """Such as 2026-W37, 2026-09 or 2026-Q3."""
    start: str
    end: str
    operating_time: float
    failures: int
    mtbf: Interval
    """On trials, the trials per failure."""
    in_terms: Interval
    """The same in the requirement's own measure, such as FIT or reliability."""


class Periods(TypedDict):
    """A campaign's periods, from the first with any dated time or failure to the last."""

    every: Every
    confidence: float
    time_unit: str
    time_zone: str
    quantity: str
    unit: str
    """The name and the unit of `in_terms`. With no unit, it is a fraction."""
    items: list[Period]


def list_periods(
    snapshot: Snapshot, every: Every, confidence: float = DEFAULT_CONFIDENCE
) -> Periods:
    """Return the periods of a campaign. They begin at midnight in its time zone, weeks on Monday.

    Raises:
        InvalidInput: The campaign has events, and none of them has a date.
    """
    definition, counts = snapshot.campaign.definition, snapshot.state.log_counts
    if counts.undated and not counts.dated:
        raise InvalidInput(
            "This campaign's events have no dates, so it has no periods. Send events with at.",
            code="campaign_not_dated",
            params={"campaign": snapshot.campaign.id},
        )
    found = [each for each in snapshot.failures_from(CALENDAR_START) if each.relevant]
    placed = [(period_instant(definition, each), each.count) for each in found]
    instants = [instant for instant, _ in placed] + _span_of_time(snapshot)
    days = list(_first_days(definition, every, min(instants), max(instants))) if instants else []
    edges = [midnight(definition, day) for day in days]
    failures = [0] * len(edges)
    for instant, count in placed:
        failures[bisect_right(edges, instant) - 1] += count
    times = [ticks_before(snapshot, edge) for edge in edges]
    items: list[Period] = []
    for number, (start, end) in enumerate(pairwise(edges)):
        operating_time = from_ticks(times[number + 1] - times[number])
        mtbf, in_terms = _bounds(definition, operating_time, failures[number], confidence)
        items.append(
            {
                "label": _label(every, days[number]),
                "start": format_instant(start),
                "end": format_instant(end),
                "operating_time": operating_time,
                "failures": failures[number],
                "mtbf": mtbf,
                "in_terms": in_terms,
            }
        )
    return {
        "every": every,
        "confidence": confidence,
        "time_unit": definition.time_unit,
        "time_zone": definition.time_zone or "UTC",
        "quantity": definition.terms.quantity,
        "unit": definition.terms.unit,
        "items": items,
    }


def at_confidence(definition: Definition, periods: Periods, confidence: float) -> Periods:
    """Return the same periods, with bounds at another confidence."""
    items: list[Period] = []
    for each in periods["items"]:
        mtbf, in_terms = _bounds(definition, each["operating_time"], each["failures"], confidence)
        items.append({**each, "mtbf": mtbf, "in_terms": in_terms})
    return {**periods, "confidence": confidence, "items": items}


def period_instant(definition: Definition, failure: Failure) -> int:
    """Return the instant that puts a failure in a period.

    A read-out at midnight closes the period that ends then, so what it finds goes with that time.
    """
    return failure.instant - (failure.found and not definition.counts_trials)


def ticks_before(snapshot: Snapshot, edge: int) -> int:
    """Return the operating time of the periods before the instant `edge`.

    Time reported at that instant was run before it. Trials at that instant belong to the new day.
    """
    last = edge - snapshot.campaign.definition.counts_trials
    return snapshot.tree.at(min(last, snapshot.horizon))


def midnight(definition: Definition, day: date) -> int:
    """Return the instant at which a day begins in the campaign's time zone."""
    zone: tzinfo = ZoneInfo(definition.time_zone) if definition.time_zone else UTC
    return parse_instant(datetime.combine(day, time(), zone).astimezone(UTC).isoformat())


def _span_of_time(snapshot: Snapshot) -> list[int]:
    """Return an instant in the first and in the last period with dated time, or an empty list."""
    tree, horizon = snapshot.tree, snapshot.horizon
    undated = tree.at(CALENDAR_START)
    if horizon < CALENDAR_START or tree.at(horizon) <= undated:
        return []
    instants = range(CALENDAR_START, horizon + 1)
    first = instants[bisect_right(instants, undated, key=tree.at)]
    shift = not snapshot.campaign.definition.counts_trials
    return [first - shift, horizon - shift]


def _first_days(definition: Definition, every: Every, first: int, last: int) -> Iterator[date]:
    """Yield the first day of each period from `first` to `last`, and that of the one after."""
    day, end = (local_time(format_instant(i), definition.time_zone).date() for i in (first, last))
    months = _MONTHS.get(every)
    if months:
        day = day.replace(month=day.month - (day.month - 1) % months, day=1)
    else:
        day -= timedelta(days=day.weekday())
    yield day
    while day <= end:
        # No month has more than 31 days, so this lands early in the month that is sought.
        day = (day + timedelta(31 * months)).replace(day=1) if months else day + timedelta(7)
        yield day


def _label(every: Every, day: date) -> str:
    if every == "week":
        return f"{day:%G-W%V}"
    return f"{day:%Y-%m}" if every == "month" else f"{day.year}-Q{(day.month + 2) // 3}"


def _bounds(
    definition: Definition, time: float, failures: int, confidence: float
) -> tuple[Interval, Interval]:
    """Return the MTBF with its bounds, and the same in the requirement's own measure."""
    if time <= 0:
        return _NO_BOUNDS, _NO_BOUNDS
    interval = trials.classical_interval if definition.counts_trials else classical_interval
    mtbf = interval(time, failures, "time", confidence)
    ordered = mtbf if definition.terms.higher_is_better else mtbf.swapped()
    return mtbf, ordered.mapped(definition.terms.of_mtbf)
