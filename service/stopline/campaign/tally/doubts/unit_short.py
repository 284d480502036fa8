"""A unit still on test has run less than the campaign's `min_time_per_unit`."""

from collections.abc import Mapping

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts.doubt import Doubt, Params, doubt_id
from stopline.campaign.tally.state import State
from stopline.campaign.tally.units import Unit, is_pool
from stopline.campaign.wording import amount, count_of, the_unit


def check(definition: Definition, units: Mapping[str, Unit | None]) -> dict[str, Doubt | None]:
    least = definition.min_time_per_unit
    if least is None:
        return {}
    doubts: dict[str, Doubt | None] = {}
    for name, unit in units.items():
        id_ = doubt_id("unit_short", name)
        doubts[id_] = None
        if unit and unit.state.status == "running":
            sharing = (definition.units or 1) if is_pool(definition, name) else 1
            run = from_ticks(unit.test_time(definition).at(unit.last[0])) / sharing
            who = "The average unit" if sharing > 1 else the_unit(name)
            if run < least:
                finding = f"{who} has run {amount(run, definition.time_unit)}"
                doubts[id_] = _doubt(
                    definition,
                    id_,
                    name,
                    finding,
                    {"reason": "average_unit" if sharing > 1 else "one_unit", "test_time": run},
                )
    return doubts


def unheard(definition: Definition, state: State) -> Doubt | None:
    """Declared units that no event names have run nothing."""
    missing = state.missing_units(definition)
    if definition.min_time_per_unit is None or not missing or state.log_counts.unnamed_reports:
        return None
    finding = f"{count_of(missing, 'declared unit')} reported no time"
    return _doubt(
        definition,
        doubt_id("unit_short"),
        UNNAMED,
        finding,
        {"reason": "units_not_reported", "count": missing},
    )


def _doubt(definition: Definition, id_: str, unit: str, finding: str, params: Params) -> Doubt:
    least = amount(definition.min_time_per_unit or 0, definition.time_unit)
    finding = f"{finding}, and each must run {least}."
    message = f"{finding} Keep testing, or stop a unit that is off test."
    params = params | {
        "unit": unit or None,
        "min_time_per_unit": definition.min_time_per_unit,
        "time_unit": definition.time_unit,
        "finding": finding,
    }
    return Doubt(id_, "unit_short", "short", unit, (), message, params, ORIGIN)
