"""The doubt that a failed unit, which is not replaced, reports time run after its failure.

A unit's last hours are often reported after its failure. So a permanent failure gives the unit a
`FinalAllowance`, and only time beyond that is doubted.
"""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_END, DAY
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import DoubtFlag
from stopline.campaign.tally.doubts.impossible_time import DRIFT_DIVISOR
from stopline.campaign.tally.doubts.messages import reported_params, unit_reported
from stopline.campaign.tally.units import (
    ClockBalance,
    EffectiveEvent,
    FinalAllowance,
    UnitState,
    is_permanent_failure,
)

_ANY_LENGTH = CALENDAR_END
"""The allowance when no clock can measure it: one report, of any length."""
_PARTIAL_REPORT_PERCENT = 98
"""A report under this share of the usual one was cut short, as it is when the unit fails."""
_LATE_ENTRY_TIME = DAY
"""For this long after a failure, a report of the usual size may be one that was entered late."""
_USED_UP = FinalAllowance(0, is_report_due=False)


def check(
    definition: Definition,
    unit: str,
    before: UnitState,
    balance: ClockBalance | None,
    event: EffectiveEvent,
    sent: Accrual,
) -> tuple[FinalAllowance | None, tuple[DoubtFlag, ...]]:
    """Return the unit's allowance after an event, and the event's flags.

    `balance` is the unit's clock balance after the event.
    """
    allowance = before.final_allowance
    if event.type == "start":
        return None, ()
    if allowance is None:
        if event.relevant and is_permanent_failure(definition, unit, event):
            return _allowance_at_failure(definition, balance, event, sent.end), ()
        return None, ()
    if not sent.ticks:
        return allowance, ()
    claimed = sent.ticks // definition.non_stop_pace if definition.non_stop_pace else 1
    if _may_precede_failure(before, event, sent.end, claimed):
        if allowance.microseconds == _ANY_LENGTH:
            return _USED_UP, ()
        return FinalAllowance(max(0, allowance.microseconds - claimed), is_report_due=False), ()
    reported = unit_reported(definition, unit, sent)
    flag = DoubtFlag(
        code="time_after_failure",
        category="accept",
        finding=f"{reported} after it failed, and units are not replaced.",
        advice="Void {}, or send a start if the unit was put back on test.",
        params=reported_params(definition, sent),
        since=sent.first_instant,
        has_known_size=True,
    )
    return _USED_UP, (flag,)


def _allowance_at_failure(
    definition: Definition, balance: ClockBalance | None, event: EffectiveEvent, instant: int
) -> FinalAllowance:
    """Allow the time since the unit's last report, its spare time, and a figure's rounding."""
    rounding = MICROSECONDS_IN.get(definition.time_unit, 0)
    is_report_due = not event.gives_time
    since, spare = (balance.since, max(0, balance.spare)) if balance else (None, 0)
    since = definition.start if since is None else since
    if not (event.dated and rounding and since is not None):
        may_report_once = is_report_due and (event.dated or not event.found)
        return FinalAllowance(_ANY_LENGTH if may_report_once else 0, is_report_due)
    unreported = max(0, instant - since)
    drift = unreported // DRIFT_DIVISOR
    return FinalAllowance(unreported + drift + spare + rounding, is_report_due)


def _may_precede_failure(
    before: UnitState, event: EffectiveEvent, instant: int, claimed: int
) -> bool:
    """Return whether the `claimed` microseconds may have been run before the unit failed."""
    allowance = before.final_allowance
    assert allowance is not None
    assert before.failed_at is not None
    usual = before.clock_balance.usual_report if before.clock_balance else 0
    is_partial = 100 * claimed < _PARTIAL_REPORT_PERCENT * usual
    if allowance.is_report_due:
        # The previous report may have been dated late, by up to half of its length.
        return claimed <= allowance.microseconds + (usual // 2 if is_partial else 0)
    is_soon = event.dated and instant - before.failed_at < _LATE_ENTRY_TIME
    return claimed <= allowance.microseconds and (is_soon or is_partial)
