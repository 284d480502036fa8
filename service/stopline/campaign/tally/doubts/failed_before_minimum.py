"""The doubt that, after the accept line, a unit may have failed before its `min_time_per_unit`.

The test is not over until each unit has run its minimum. So `recheck` counts such failures as if
they had come just before the line.
"""

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks, to_ticks
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.doubts.doubt import Doubt, doubt_id
from stopline.campaign.tally.doubts.failure_placement import Moves, PlacementContext, rule_no_time
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import is_pool
from stopline.campaign.wording import amount, count_of, list_names, unit_label

_JUST_BEFORE_DIVISOR = 10**12
"""A move goes this fraction before the line, which still shows in 15 significant digits."""


def find(context: PlacementContext, failures: list[Failure]) -> list[Failure]:
    """Select the failures after an accept that may precede their unit's minimum time."""
    definition, line = context.definition, context.crossing.operating_time
    if definition.min_time_per_unit is None:
        return []
    late = [
        failure
        for failure in failures
        if failure.relevant
        and from_ticks(failure.window_start_ticks if failure.found else failure.ticks) >= line
    ]
    units = context.timeline.units({f.unit for f in late}) if definition.groups else {}
    minimum = to_ticks(definition.min_time_per_unit)

    def is_early(failure: Failure) -> bool:
        group = units[failure.unit].group if units else None
        needed = earned_ticks(definition, group, minimum)
        return from_ticks(_least_own_ticks(context, failure)) < from_ticks(needed)

    return list(filter(is_early, late))


def _least_own_ticks(context: PlacementContext, failure: Failure) -> int:
    """Return the least operating time that the unit can have had when it failed."""
    definition = context.definition
    is_in_total = not failure.own_ticks and context.state.log_counts.unnamed_reports
    if is_in_total and failure.unit != UNNAMED and not failure.gives_time:
        total = failure.window_start_ticks if failure.found else failure.ticks
        return total // (definition.units or 1)
    own = failure.own_window_start_ticks if failure.found else failure.own_ticks
    if rule_no_time(failure):
        report = context.timeline.entries_beside((failure.window_start, 0), 1)[0]
        own -= report.accrual.ticks if report.accrual and report.unit == failure.unit else 0
    return own // (definition.units or 1) if is_pool(definition, failure.unit) else own


def move_before_line(context: PlacementContext, failures: list[Failure]) -> Moves:
    """Move the failures to just before the accept line."""
    crossing = context.crossing
    line = to_ticks(crossing.operating_time)
    step = TICKS_PER_UNIT if context.definition.counts_trials else line // _JUST_BEFORE_DIVISOR
    return {
        failure.place: failure._replace(instant=crossing.instant, ticks=line - step, found=False)
        for failure in failures
    }


def build_doubt(context: PlacementContext, failures: list[Failure], event_ids: list[str]) -> Doubt:
    """Build the doubt about the failures that `find` selected."""
    definition, line = context.definition, context.crossing.operating_time
    minimum, time_unit = definition.min_time_per_unit or 0, definition.time_unit
    count, units = sum(f.count for f in failures), sorted({f.unit for f in failures})
    where = "" if units == [UNNAMED] else f" of {list_names(list(map(unit_label, units)))}"
    finding = (
        f"{count_of(count, 'failure')}{where} came after the accept line at "
        f"{amount(line, time_unit)}, but perhaps within the {amount(minimum, time_unit)} that each "
        "unit must run."
    )
    advice = "Review each, and waive this only if the lot may pass in spite of them."
    return Doubt(
        id=doubt_id("failed_before_minimum", str(count), *sorted(event_ids)),
        code="failed_before_minimum",
        category="accept",
        unit=units[0] if len(units) == 1 else UNNAMED,
        events=tuple(sorted(event_ids)),
        message=f"{finding} {advice}",
        params={
            "failures": count,
            "units": [unit for unit in units if unit != UNNAMED],
            "min_time_per_unit": minimum,
            "decided_at": line,
            "time_unit": time_unit,
            "finding": finding,
        },
        instant=context.crossing.instant,
    )
