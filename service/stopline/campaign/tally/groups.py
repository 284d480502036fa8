"""Which stress group a unit is in: the one that any of its events names."""

from collections.abc import Mapping

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.timeline import BEFORE_ALL, Timeline
from stopline.campaign.tally.units import Place, Report, Unit
from stopline.campaign.wording import the_unit
from stopline.validation import quote


class NoOneGroup(Exception):
    def __init__(self, message: str, code: str, params: dict[str, object]) -> None:
        self.message, self.code, self.params = message, code, params


def group_of(
    definition: Definition,
    name: str,
    unit: Unit | None,
    edits: Mapping[Place, Report | None],
    past: Timeline,
) -> str | None:
    """None only for a unit with no event left."""
    reports = dict(edits)
    named = [unit.group] if unit and unit.group else []
    if unit and None in edits.values():
        # A void may have taken the only event that named the group.
        stored = {(e.instant, e.seq): e.event for e in past.entries_from(name, BEFORE_ALL)}
        reports, named = stored | reports, []
    named += [report.group for report in reports.values() if report and report.group]
    groups = list(dict.fromkeys(named))
    if len(groups) > 1:
        message = (
            f"{the_unit(name)} is in the group {quote(groups[0])}, so it cannot be in "
            f"{quote(groups[1])}. Check its name, or void the events that named the wrong group."
        )
        params: dict[str, object] = {
            "unit": name or None,
            "group": groups[0],
            "other_group": groups[1],
        }
        raise NoOneGroup(message, "group_conflict", params)
    if not groups and any(reports.values()):
        known = ", ".join(map(quote, definition.groups or ()))
        raise NoOneGroup(
            f"{the_unit(name)} is in no group. Send group, one of {known}.",
            "group_missing",
            {"unit": name or None, "groups": list(definition.groups or ())},
        )
    return groups[0] if groups else None
