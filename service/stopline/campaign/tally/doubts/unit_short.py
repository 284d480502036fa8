"""The doubt that a unit still on test has run less than the campaign's `min_time_per_unit`."""

from collections.abc import Mapping

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts.doubt import Doubt, Params, doubt_id
from stopline.campaign.tally.state import State
from stopline.campaign.tally.units import Unit, is_pool
from stopline.campaign.wording import amount, count_of, the_unit

MISSING_UNITS_ID = doubt_id("unit_short")
"""The id of the one doubt about all the declared units that have sent nothing."""


def check(definition: Definition, units: Mapping[str, Unit | None]) -> dict[str, Doubt | None]:
    """Return, by id, the doubt about each of these units, or None for one that is not short."""
    minimum = definition.min_time_per_unit
    if minimum is None:
        return {}
    doubts: dict[str, Doubt | None] = {}
    for name, unit in units.items():
        id_ = doubt_id("unit_short", name)
        doubts[id_] = None
        if unit is None or unit.state.status != "running":
            continue
        pool_size = (definition.units or 1) if is_pool(definition, name) else 1
        test_time = from_ticks(unit.test_time(definition).at(unit.last_instant)) / pool_size
        if test_time < minimum:
            subject = "The average unit" if pool_size > 1 else the_unit(name)
            fact = f"{subject} has run {amount(test_time, definition.time_unit)}"
            reason = "average_unit" if pool_size > 1 else "one_unit"
            params = {"reason": reason, "test_time": test_time}
            doubts[id_] = _doubt(definition, id_, name, fact, params)
    return doubts


def check_missing_units(definition: Definition, state: State) -> Doubt | None:
    """Return a doubt if some declared units have sent nothing, and no unnamed total covers them."""
    missing = state.missing_units(definition)
    if definition.min_time_per_unit is None or not missing or state.log_counts.unnamed_reports:
        return None
    fact = f"{count_of(missing, 'declared unit')} reported no time"
    params = {"reason": "units_not_reported", "count": missing}
    return _doubt(definition, MISSING_UNITS_ID, UNNAMED, fact, params)


def _doubt(definition: Definition, id_: str, unit: str, fact: str, params: Params) -> Doubt:
    minimum = definition.min_time_per_unit
    finding = f"{fact}, and each must run {amount(minimum or 0, definition.time_unit)}."
    return Doubt(
        id=id_,
        code="unit_short",
        category="short",
        unit=unit,
        events=(),
        message=f"{finding} Keep testing, or stop a unit that is off test.",
        params={
            **params,
            "unit": unit or None,
            "min_time_per_unit": minimum,
            "time_unit": definition.time_unit,
            "finding": finding,
        },
        instant=ORIGIN,
    )
