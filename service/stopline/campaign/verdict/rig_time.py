"""Turns operating time that is still to run into time for each unit, and time on the rig."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import units_on_test


def time_each(
    definition: Definition, state: State, units: int, remaining: float
) -> tuple[float, float]:
    """In use, and on the rig."""
    if not definition.earns_use_time:
        return remaining / units, remaining / units
    return state.fleet.time_left_per_unit(definition, state.units_running, units, remaining)


def on_rig(definition: Definition, state: State, remaining: float) -> float:
    """Summed over the units on test."""
    if not definition.earns_use_time:
        return remaining
    units = units_on_test(definition, state) or 1
    return units * time_each(definition, state, units, remaining)[1]
