"""One event of a unit that runs on the clock: it turns the unit's time on or off."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts import outside_test, unobserved_time, unreviewed_failure
from stopline.campaign.tally.units import Entry, Place, Report, UnitState, is_lost, status_after

_NOT_STARTED = UnitState(status="stopped")


def step(
    definition: Definition,
    unit: str,
    group: str | None,
    before: UnitState | None,
    place: Place,
    report: Report,
) -> Entry:
    before, (instant, seq) = before or _NOT_STARTED, place
    was_running = before.status == "running"
    status = status_after(definition, unit, before.status, report)
    turned_on = (status == "running") - was_running
    window = _window(before, instant, report)
    is_taken_back = was_running and report.found and is_lost(definition, unit, report)
    start = window.start if is_taken_back and window else instant

    def at_pace(pace: int) -> Accrual:
        return Accrual(start, instant, (start - instant) * pace, turned_on * pace)

    raw = accrual = at_pace(definition.non_stop_pace) if turned_on else None
    if raw and definition.earns_use_time:
        accrual = at_pace(earned_ticks(definition, group, definition.non_stop_pace))

    is_overdue, flags = outside_test.check_on_clock(definition, unit, before, instant, report)
    flags += unobserved_time.check(definition, unit, before, instant, report)
    if report.unreviewed:
        flags += unreviewed_failure.flag(unit, instant)
    failed_at = before.failed_at if report.type == "heartbeat" else None
    state = UnitState(
        status,
        anchor=instant,
        known_until=instant if report.vouches else before.known_until,
        window=window,
        failed_at=instant if report.failures else failed_at,
        is_overdue=is_overdue,
    )
    on_rig, forfeited = None if raw is accrual else raw, -accrual.ticks if accrual else 0
    return Entry(instant, seq, unit, report, accrual, state, on_rig, flags, 0, forfeited)


def _window(before: UnitState, instant: int, report: Report) -> Accrual | None:
    """The stretch since the unit was last heard from, in which a found failure happened."""
    if before.anchor is None or before.status != "running" or report.type == "start":
        return None if before.anchor is None else Accrual(instant, instant, 0, 0)
    return before.window if before.anchor == instant else Accrual(before.anchor, instant, 0, 0)
