"""Failures that nobody saw happen: the window that holds one, and the time that it forfeits."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.equivalent_time import earn
from stopline.campaign.tally.units import Report, UnitState, is_lost


def counted(
    definition: Definition, unit: str, before: UnitState, report: Report, sent: Accrual
) -> tuple[Accrual | None, Accrual | None]:
    """What counts of the time sent, and the unit's window after it.

    An item found dead may have died as its window opened, so its time counts only to there.
    """
    window = before.window
    if report.type == "start":
        return None, sent
    is_found_dead = report.found and is_lost(definition, unit, report)
    if not sent.ticks:
        if is_found_dead and window and window.ticks > 0 and before.grace is None:
            return window.negated(), window.negated()
        return None, window
    if window and window.ticks < 0 and sent.end == before.failed_at and report.dated:
        # The read-out's hours came just after its failure, so they are the window instead.
        return window.negated(), sent._replace(ticks=0)
    if is_found_dead:
        return None, sent._replace(ticks=0)
    return sent, sent


def forfeited(
    definition: Definition,
    group: str | None,
    before: UnitState,
    report: Report,
    sent: Accrual,
    raw: Accrual | None,
    accrual: Accrual | None,
) -> int:
    """What a found failure took back of its unit's time, or kept it from earning."""
    if raw or not sent.ticks:
        return max(0, -accrual.ticks) if accrual else 0
    if not definition.earns_use_time:
        return sent.ticks
    unearned, _ = earn(definition, group, before, sent.end, report, sent)
    return unearned.ticks if unearned else 0
