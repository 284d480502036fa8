"""The units on test taken together, to turn time in use back into time on the rig."""

from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import TICKS_PER_UNIT, to_ticks
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.units import Unit


class Fleet(NamedTuple):
    """Sums over the running units, in ticks."""

    load: int = 0
    """Of each one's factor, raised to the Weibull shape."""
    worn: int = 0
    """Of what each has earned since it was new."""

    def plus(self, definition: Definition, unit: Unit, sign: int) -> "Fleet":
        if unit.state.status != "running":
            return self
        life = unit.state.life
        worn = earned_ticks(definition, unit.group, life.ticks) if life else 0
        load = to_ticks(_load(definition, unit.group))
        return Fleet(self.load + sign * load, self.worn + sign * worn)

    def time_left_per_unit(
        self, definition: Definition, running: int, units: int, remaining: float
    ) -> tuple[float, float]:
        """How long each unit must run for all to earn `remaining`: in use, and on the rig.

        Of the `units`, only `running` have reported; the rest are taken to be new and average.
        Wear is shared as if all were of one age.
        """
        loads = [_load(definition, group) for group in definition.groups or (None,)]
        mean = self.load / TICKS_PER_UNIT / running if running else sum(loads) / len(loads)
        wear_out, worn = definition.wear_out, self.worn / TICKS_PER_UNIT
        if wear_out is None:
            return remaining / units, remaining / units / mean
        in_use = wear_out.age_at((worn + remaining) / units) - wear_out.age_at(worn / units)
        return in_use, in_use / mean ** (1 / wear_out.shape)


def _load(definition: Definition, group: str | None) -> float:
    shape = definition.wear_out.shape if definition.wear_out else 1
    return float(definition.factor(group) ** shape)
