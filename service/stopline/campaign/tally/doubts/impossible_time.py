"""A unit reports clearly more time than has passed.

Rounds get typed in late, so a gap that is too short may borrow what the gaps before it left over.
What is left over fades, or a weekend's idle hours would hide a typo for ever.
"""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_END, DAY, HOUR
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Flag, Params
from stopline.campaign.tally.doubts.messages import (
    VOID_AND_RESEND,
    elapsed,
    reported,
    reported_params,
)
from stopline.campaign.tally.log_counts import Census
from stopline.campaign.tally.units import Budget, Report, UnitState, capacity

_NEW = Budget()
_EXCUSED, _DOUBTED, _DOUBTED_AGAIN = 1, 2, 3
_Checked = tuple[Budget | None, tuple[Flag, ...], int]


def tells_the_truth(definition: Definition, census: Census) -> bool:
    """Whether the log's clock can be believed. One rig may send a whole lot's totals, and a
    script may replay a month in a second."""
    fitting, unfitting = census.fitting, census.unfitting
    return definition.has_units_and_start or (20 if fitting >= 3 else 2) * fitting >= unfitting


def slack(definition: Definition) -> int:
    """A clock change, and a figure rounded to the hour or to the day."""
    return HOUR + (DAY if definition.time_unit == "d" else HOUR)


def check(
    definition: Definition, unit: str, before: UnitState, report: Report, sent: Accrual
) -> _Checked:
    """The unit's budget after the event, its flags, and whether it fits the clock."""
    budget, instant = before.budget, sent.end
    if not definition.non_stop_pace or not (report.dated or report.received_at):
        return budget, (), 0
    claimed = sent.ticks // capacity(definition, unit)
    if not report.dated:
        return _against_arrival(definition, unit, budget or _NEW, report, sent, claimed)
    if report.meter is not None and (before.meter is None or report.type == "start"):
        return (budget or _NEW)._replace(since=instant, spare=0, read_at=instant), (), 0
    if report.duration is None and report.meter is None:
        is_first = report.type == "start" and (budget is None or budget.since is None)
        return (budget or _NEW)._replace(since=instant) if is_first else budget, (), 0

    since, spare, usual, strain, read_at, undated = budget or _NEW
    is_first = since is None
    if report.meter is not None:
        # A reading also brings in any duration that was lost since the last one.
        since, read_at = read_at if before.credit else since, instant
    since = definition.start if since is None else since
    if since is None or since > instant:
        return Budget(instant, 0, min(claimed, CALENDAR_END), 0, read_at, undated), (), 0
    gap = instant - since
    # A twentieth more allows for a meter's drift, and pays off what rounding has borrowed.
    over = claimed - gap - gap // 20
    if over <= 0:
        spare, verdict = (
            _left_over(gap, claimed, spare, over) if spare else max(0, gap - claimed),
            0,
        )
    else:
        spare, verdict = _weigh(gap, claimed, over, spare, usual, strain, slack(definition))
    if verdict < _DOUBTED:
        fits = over <= 0 < claimed and not (is_first and 5 * claimed < gap)
        usual = claimed if claimed >= usual else max(claimed, usual - usual // 4 - 1)
        return Budget(instant, spare, usual, verdict, read_at, undated), (), 1 if fits else 0

    origin = "its last report" if usual else "it started"
    finding = f"{reported(definition, unit, sent)} in the {elapsed(gap)} since {origin}"
    params = {
        "reason": "exceeds_gap",
        **reported_params(definition, sent),
        "elapsed_hours": gap / HOUR,
    }
    flags: tuple[Flag, ...] = (_flag(f"{finding}.", params, sent, is_measured=True),)
    if strain >= _DOUBTED and not definition.has_units_and_start:
        # A rig that always does this would otherwise raise a doubt with every report.
        verdict = _DOUBTED_AGAIN
        finding += ", again too much. This doubt stands for the like reports that follow it."
        flags = (
            (_flag(finding, params | {"reason": "exceeds_gap_again"}, sent, is_measured=False),)
            if strain == _DOUBTED
            else ()
        )
    return Budget(instant, spare, usual, verdict, read_at, undated), flags, -1


def _left_over(gap: int, claimed: int, spare: int, over: int) -> int:
    """After a report that fits its own gap. A round's worth fades slowly, and more at once."""
    left = gap - claimed
    kept = max(0, left, spare - gap, min(spare + left - gap // 50, claimed))
    return min(kept, spare - over)


def _weigh(
    gap: int, claimed: int, over: int, spare: int, usual: int, strain: int, slack: int
) -> tuple[int, int]:
    """What is left after a report that is `over` its gap, and the strain on belief."""
    is_outsize = 0 < 4 * usual < claimed and gap >= usual
    if over <= (min(spare, usual) if is_outsize else spare) + slack:
        return spare - over, 0
    # A round of the usual size after a short gap: those before it were all typed in late.
    is_usual = claimed <= usual + usual // 10 + slack // 2 or not usual
    if is_usual and 2 * claimed <= (6 if usual and not strain else 3) * gap:
        return 0, _EXCUSED
    return 0 if over > slack else -slack, _DOUBTED


def _against_arrival(
    definition: Definition, unit: str, budget: Budget, report: Report, sent: Accrual, claimed: int
) -> _Checked:
    assert report.received_at is not None
    assert definition.start is not None
    passed, total = max(0, report.received_at - definition.start), budget.undated + claimed
    if not claimed or total <= passed + passed // 20 + slack(definition):
        return budget._replace(undated=total), (), 0
    finding = (
        f"{reported(definition, unit, sent)}, which makes {elapsed(total)} of running in the "
        f"{elapsed(passed)} from started_at to its arrival."
    )
    params = {
        "reason": "exceeds_arrival",
        **reported_params(definition, sent),
        "total_hours": total / HOUR,
        "elapsed_hours": passed / HOUR,
    }
    return budget, (_flag(finding, params, sent, is_measured=True),), 0


def _flag(finding: str, params: Params, sent: Accrual, is_measured: bool) -> Flag:
    advice = (
        VOID_AND_RESEND if is_measured else "Void {} and those, or waive this if they are right."
    )
    return Flag(
        "impossible_time", "clock", finding, advice, params, sent.first_instant, is_measured
    )
