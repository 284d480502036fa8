"""An event is dated before `started_at`, or after `deadline`."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import HOUR, MINUTE, format_instant
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Flag
from stopline.campaign.tally.doubts.impossible_time import slack
from stopline.campaign.tally.doubts.messages import elapsed, reported, reported_params, when
from stopline.campaign.tally.units import Report, UnitState, capacity
from stopline.campaign.wording import the_unit

_CLOCK_SKEW = 5 * MINUTE
_ADVICE = "Void {} if it is not part of the test or is wrongly dated, or amend started_at."


def check(
    definition: Definition, unit: str, before: UnitState, report: Report, sent: Accrual
) -> tuple[bool, tuple[Flag, ...]]:
    """Whether the unit has gone past the deadline, and the event's flags."""
    start, end = definition.start, definition.end
    if not report.dated or ((start is None or sent.start >= start) and end is None):
        return before.is_overdue, ()
    flags = _early_failure(definition, unit, sent.end, report)
    if start is not None and sent.ticks and _ran_early(definition, unit, sent, start):
        finding = (
            f"{reported(definition, unit, sent)} up to {when(sent.end)}, but the test started on "
            f"{when(start)}."
        )
        params = {
            "reason": "time_before_start",
            **reported_params(definition, sent),
            "at": format_instant(sent.end),
            "started_at": format_instant(start),
        }
        flags += (
            Flag("outside_test", "accept", finding, _ADVICE, params, sent.first_instant, True),
        )
    matters = bool(sent.ticks or report.failures)
    is_overdue, late = _overdue(definition, unit, before, sent.end, matters)
    return is_overdue, flags + late


def check_on_clock(
    definition: Definition, unit: str, before: UnitState, instant: int, report: Report
) -> tuple[bool, tuple[Flag, ...]]:
    start, is_running = definition.start, before.status == "running"
    flags = _early_failure(definition, unit, instant, report)
    is_started = report.type == "start" and not is_running
    if is_started and start is not None and instant < start - _CLOCK_SKEW:
        finding = (
            f"{the_unit(unit)} was started {elapsed(start - instant)} before the test, which "
            f"started on {when(start)}."
        )
        params = {
            "reason": "unit_started_early",
            "elapsed_hours": (start - instant) / HOUR,
            "started_at": format_instant(start),
        }
        flags += (
            Flag("outside_test", "accept", finding, _ADVICE, params, instant + 1, True, start),
        )
    is_overdue, late = _overdue(definition, unit, before, instant, is_running or is_started)
    return is_overdue, flags + late


def _ran_early(definition: Definition, unit: str, sent: Accrual, start: int) -> bool:
    if sent.end < start:
        return True
    if sent.start >= start or not definition.non_stop_pace:
        return False
    passed = sent.end - start
    return sent.ticks // capacity(definition, unit) > passed + passed // 20 + slack(definition)


def _early_failure(
    definition: Definition, unit: str, instant: int, report: Report
) -> tuple[Flag, ...]:
    start = definition.start
    if start is None or instant >= start or not report.relevant:
        return ()
    finding = f"{the_unit(unit)} failed on {when(instant)}, but the test started on {when(start)}."
    params = {
        "reason": "failure_before_start",
        "at": format_instant(instant),
        "started_at": format_instant(start),
    }
    return (Flag("outside_test", "reject", finding, _ADVICE, params, instant),)


def _overdue(
    definition: Definition, unit: str, before: UnitState, instant: int, matters: bool
) -> tuple[bool, tuple[Flag, ...]]:
    """Only a unit's first event past the deadline is flagged."""
    end = definition.end
    if before.is_overdue or end is None or instant <= end or not matters:
        return before.is_overdue, ()
    finding = (
        f"{the_unit(unit)} reported on {when(instant)}, after the deadline, {when(end)}. That "
        "and its later events count."
    )
    advice = "Void {} and those if the test had ended, or amend the deadline."
    params = {
        "reason": "after_deadline",
        "at": format_instant(instant),
        "deadline": format_instant(end),
    }
    return True, (Flag("outside_test", "listed", finding, advice, params, instant),)
