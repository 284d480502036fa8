"""What a unit's time on the rig is worth in use, given its group and its age."""

from itertools import pairwise

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.units import Life, Report, UnitState

_NEW = Life()


def earn(
    definition: Definition,
    group: str | None,
    before: UnitState,
    instant: int,
    report: Report,
    raw: Accrual | None,
) -> tuple[Accrual | None, Life]:
    life = before.life or _NEW
    earned = 0
    if raw and before.window and raw == before.window.negated():
        # A found failure takes back exactly what its window earned, or gives that back.
        earned = -life.last_earned
        life = life._replace(last_earned=earned)
    elif raw:
        earned, age = _run(definition, group, life, raw)
        life = Life(age if definition.wear_out else 0, (), earned)
    if definition.wear_out:
        life = _renewed(definition, before, life, instant, report)
    return raw._replace(ticks=earned) if raw and earned else None, life


def _run(definition: Definition, group: str | None, life: Life, raw: Accrual) -> tuple[int, int]:
    """What a report earns, and the age that it leaves. Repairs inside it cut it by the calendar."""
    span = raw.end - raw.start
    cuts = [raw.ticks * max(0, at - raw.start) // span if span else 0 for at in life.renewals]
    earned, age, reached = 0, life.ticks, 0
    for start, end in pairwise([0, *cuts, raw.ticks]):
        reached = age + end - start
        earned += earned_ticks(definition, group, reached) - earned_ticks(definition, group, age)
        age = 0
    return earned, reached


def _renewed(
    definition: Definition, before: UnitState, life: Life, instant: int, report: Report
) -> Life:
    """A repair or a replacement starts a new age."""
    if report.type == "start":
        is_new = life.renewals or before.grace is not None
        return life._replace(ticks=0, renewals=()) if is_new else life
    if not (report.failures and definition.replacement):
        return life
    if report.dated and not (report.gives_time or report.found):
        return life._replace(renewals=(*life.renewals, instant))
    return life._replace(ticks=0, renewals=())
