"""The doubt that a unit which is not replaced fails again, with no start between."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.doubts.doubt import DoubtFlag
from stopline.campaign.tally.units import EffectiveEvent, UnitState
from stopline.campaign.wording import the_unit


def check(
    definition: Definition, unit: str, before: UnitState, instant: int, event: EffectiveEvent
) -> tuple[DoubtFlag, ...]:
    """Flag a counted failure of a unit that has already failed for good."""
    if before.status != "failed" or not event.relevant or definition.has_first_rules:
        return ()
    flag = DoubtFlag(
        code="failed_twice",
        category="reject",
        finding=f"{the_unit(unit)} failed again, but it had already failed and is not replaced.",
        advice="Void {} if it is the same failure, or send the start that put the unit back.",
        params={"failures": event.failures},
        since=instant,
    )
    return (flag,)
