"""Without replacement, a failed unit reports time that it cannot have run before it failed."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_END, DAY
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Flag
from stopline.campaign.tally.doubts.messages import reported, reported_params
from stopline.campaign.tally.units import Budget, Grace, Report, UnitState, is_lost

_ANY_LENGTH = CALENDAR_END
_ADVICE = "Void {}, or send a start if the unit was put back on test."


def check(
    definition: Definition,
    unit: str,
    before: UnitState,
    budget: Budget | None,
    report: Report,
    sent: Accrual,
) -> tuple[Grace | None, tuple[Flag, ...]]:
    grace = before.grace
    if report.type == "start":
        return None, ()
    if grace is None:
        is_dead = report.failures and report.relevant and is_lost(definition, unit, report)
        return _grace(definition, budget, report, sent.end) if is_dead else None, ()
    if not sent.ticks:
        return grace, ()
    claimed = sent.ticks // definition.non_stop_pace if definition.non_stop_pace else 1
    if _may_precede(before, report, sent.end, claimed):
        left = 0 if grace.microseconds == _ANY_LENGTH else max(0, grace.microseconds - claimed)
        return Grace(left, False), ()
    finding = f"{reported(definition, unit, sent)} after it failed, and units are not replaced."
    flag = Flag(
        "time_after_failure",
        "accept",
        finding,
        _ADVICE,
        reported_params(definition, sent),
        sent.first_instant,
        True,
    )
    return Grace(0, False), (flag,)


def _grace(definition: Definition, budget: Budget | None, report: Report, instant: int) -> Grace:
    """The time since its last report, what that report left over, and a figure's rounding."""
    rounding = MICROSECONDS_IN.get(definition.time_unit, 0)
    is_awaited = not report.gives_time
    since, spare = (budget.since, max(0, budget.spare)) if budget else (None, 0)
    since = definition.start if since is None else since
    if not (report.dated and rounding and since is not None):
        is_open = is_awaited and (report.dated or not report.found)
        return Grace(_ANY_LENGTH if is_open else 0, is_awaited)
    unreported = max(0, instant - since)
    return Grace(unreported + unreported // 20 + spare + rounding, is_awaited)


def _may_precede(before: UnitState, report: Report, instant: int, claimed: int) -> bool:
    """Its last report, a round typed in late, or the part of a round that it lived."""
    assert before.grace is not None
    assert before.failed_at is not None
    allowed, is_awaited = before.grace
    usual = before.budget.usual if before.budget else 0
    if is_awaited:
        # The round before may have been dated late. Only a part of a round is given that benefit.
        return claimed <= allowed + (usual // 2 if 50 * claimed < 49 * usual else 0)
    is_soon = report.dated and instant - before.failed_at < DAY
    return claimed <= allowed and (is_soon or 50 * claimed < 49 * usual)
