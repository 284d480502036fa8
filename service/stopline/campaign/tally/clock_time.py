"""Builds entries for a campaign timed by the clock, where events turn a unit's time on or off."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts import (
    failed_twice,
    failure_review,
    outside_test,
    unobserved_time,
)
from stopline.campaign.tally.units import (
    EffectiveEvent,
    Entry,
    FoundFailures,
    Place,
    UnitState,
    is_permanent_failure,
    status_after,
)

_NOT_STARTED = UnitState(status="stopped")


def next_entry(
    definition: Definition,
    unit: str,
    group: str | None,
    before: UnitState | None,
    place: Place,
    event: EffectiveEvent,
) -> Entry:
    """Build the entry for a unit's next event. `before` is None for its first event."""
    before, (instant, seq) = before or _NOT_STARTED, place
    was_running = before.status == "running"
    status = status_after(definition, unit, before.status, event)
    direction = (status == "running") - was_running  # 1 starts the clock, and -1 stops it.
    window = _window(before, instant, event)
    # A unit that is found dead may have died as its window began, so its clock stops there.
    found = before.found if window and window == before.window else None
    is_found_dead = (
        was_running
        and event.found
        and not found
        and (definition.has_elapsed_time or is_permanent_failure(definition, unit, event))
    )
    if is_found_dead and definition.has_elapsed_time:
        found = FoundFailures(found_at=instant)  # A second failure must not take the window again.
    start = window.start if is_found_dead and window else instant

    def at_pace(pace: int) -> Accrual:
        return Accrual(start, instant, (start - instant) * pace, direction * pace)

    test_accrual = accrual = (
        at_pace(definition.non_stop_pace) if direction or start < instant else None
    )
    if test_accrual and definition.earns_use_time:
        accrual = at_pace(earned_ticks(definition, group, definition.non_stop_pace))

    is_past_deadline, flags = outside_test.check_on_clock(definition, unit, before, instant, event)
    flags += unobserved_time.check(definition, unit, before, instant, event)
    flags += failed_twice.check(definition, unit, before, instant, event)
    flags += failure_review.check(unit, instant, event, window)
    failed_at = before.failed_at if event.type == "heartbeat" else None
    state = UnitState(
        status=status,
        last_report_at=instant,
        known_until=instant if event.from_sender else before.known_until,
        window=window,
        failed_at=instant if event.failures else failed_at,
        is_past_deadline=is_past_deadline,
        found=found,
    )
    return Entry(
        instant=instant,
        seq=seq,
        unit=unit,
        event=event,
        accrual=accrual,
        state=state,
        unscaled_accrual=None if test_accrual is accrual else test_accrual,
        flags=flags,
        forfeited=-accrual.ticks if accrual else 0,
    )


def _window(before: UnitState, instant: int, event: EffectiveEvent) -> Accrual | None:
    """Return the period since the unit's previous event. It is empty if the unit was stopped."""
    previous = before.last_report_at
    if previous is None:
        return None
    if before.status != "running" or event.type == "start":
        return Accrual(instant, instant, 0, 0)
    return before.window if previous == instant else Accrual(previous, instant, 0, 0)
