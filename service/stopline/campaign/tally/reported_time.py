"""One event of a unit that reports its time: how much it adds, and over what stretch."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_START, DAY
from stopline.campaign.record.ticks import to_ticks
from stopline.campaign.record.use_time import age_instant
from stopline.campaign.tally import found
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts import (
    impossible_time,
    outside_test,
    time_after_failure,
    unreviewed_failure,
)
from stopline.campaign.tally.equivalent_time import earn
from stopline.campaign.tally.units import (
    Entry,
    Place,
    Report,
    UnitState,
    UnitStatus,
    capacity,
    status_after,
)

_NEW = UnitState()
_Recent = tuple[int, float, int, float]


class MeterFell(Exception):
    def __init__(self, place: Place, before: float, reading: float) -> None:
        self.place, self.before, self.reading = place, before, reading
        self.earlier_seq: int | None = None
        """The event that gave the reading before."""


def step(
    definition: Definition,
    unit: str,
    group: str | None,
    before: UnitState | None,
    place: Place,
    report: Report,
) -> Entry:
    before, (instant, seq) = before or _NEW, place
    ticks, meter, credit, may_reset, age = _read(before, place, report)
    anchor, recent, start = before.anchor, before.recent, instant
    if report.type == "start":
        anchor, recent = instant if report.dated else anchor, None
    elif report.age is not None:
        start = age_instant(definition, before.age)
    elif report.dated and report.gives_time:
        start = _spread_from(definition, unit, anchor, instant, report, ticks)
        anchor, recent = instant, _recent(recent, start, instant, ticks)
    # Trials are whole, so they are never spread.
    sent = Accrual(instant if report.type == "trials" else start, instant, ticks, 0)

    status, accounted = _standing(definition, unit, before, instant, report, ticks)
    raw, window = found.counted(definition, unit, before, report, sent)
    accrual, life = raw, None
    if definition.earns_use_time:
        accrual, life = earn(definition, group, before, instant, report, raw)

    forfeited = 0
    if report.found:
        forfeited = found.forfeited(definition, group, before, report, sent, raw, accrual)

    budget, too_much, fit = impossible_time.check(definition, unit, before, report, sent)
    is_overdue, outside = outside_test.check(definition, unit, before, report, sent)
    grace, flags = before.grace, too_much + outside
    if grace or report.failures:
        grace, posthumous = time_after_failure.check(definition, unit, before, budget, report, sent)
        flags += posthumous
    if report.unreviewed:
        flags += unreviewed_failure.flag(unit, instant)

    failed_at = instant if report.failures else None if report.type == "start" else before.failed_at
    state = UnitState(
        status,
        anchor,
        accounted,
        meter,
        credit,
        may_reset,
        age,
        recent,
        window,
        failed_at if grace else None,
        budget,
        grace,
        is_overdue,
        life,
    )
    on_rig = raw if life else None
    return Entry(instant, seq, unit, report, accrual, state, on_rig, flags, fit, forfeited)


def _read(
    before: UnitState, place: Place, report: Report
) -> tuple[int, float | None, int, bool, float]:
    """The ticks that the event gives, then the unit's meter, credit, may_reset and age."""
    meter, credit, may_reset, age = before[3:7]
    if report.duration is not None:
        ticks = to_ticks(report.duration)
        return ticks, meter, credit if meter is None else credit + ticks, may_reset, age
    if report.age is not None:
        ticks = max(0, to_ticks(report.age) - to_ticks(age))
        return ticks, meter, credit, may_reset, max(age, report.age)
    if report.meter is None:
        return 0, meter, credit, may_reset or report.type == "start", age
    if meter is None or report.type == "start":
        return 0, report.meter, 0, False, age
    if report.meter < meter and not may_reset:
        raise MeterFell(place, meter, report.meter)
    return max(0, to_ticks(report.meter) - to_ticks(meter) - credit), report.meter, 0, False, age


def _spread_from(
    definition: Definition, unit: str, anchor: int | None, instant: int, report: Report, ticks: int
) -> int:
    if anchor is not None:
        return anchor
    start, is_baseline = definition.start, not ticks and report.duration is None
    if start is not None and start < instant and not is_baseline:
        return start
    if definition.placed_as_in_1_0 or not definition.non_stop_pace:
        return instant
    return max(CALENDAR_START, instant - ticks // capacity(definition, unit))


def _standing(
    definition: Definition, unit: str, before: UnitState, instant: int, report: Report, ticks: int
) -> tuple[UnitStatus, int]:
    """The unit's status after the event, and the instant up to which its time is known."""
    status, accounted = before.status, before.known_until
    # Time reported at the very instant of a stop was run before it.
    if ticks and status == "stopped" and instant > accounted:
        status = "running"
    if report.type in ("start", "stop") or report.gives_time:
        accounted = instant
    if report.failures or report.type in ("start", "stop"):
        status = status_after(definition, unit, status, report)
    return status, accounted


def _recent(recent: _Recent | None, start: int, end: int, ticks: int) -> _Recent | None:
    if recent is None:
        return (start, float(ticks), start, float(ticks)) if end > start else None
    older_since, older_run, since, run = recent
    if start // DAY != end // DAY:
        return since, run + ticks, start, float(ticks)
    return older_since, older_run + ticks, since, run + ticks
