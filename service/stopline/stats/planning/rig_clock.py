"""Between real time on the rig and the operating time that the rules count."""

import math
from dataclasses import dataclass, replace

from stopline.errors import InvalidInput
from stopline.stats.arrays import significant
from stopline.stats.laws.poisson import GREATEST_TIME, LEAST_TIME
from stopline.stats.planning.resources import Resources
from stopline.stats.wear_out import WearOut


@dataclass(frozen=True, slots=True)
class RigClock:
    """For one unit that starts new."""

    factor: float = 1.0
    wear_out: WearOut | None = None

    def earned(self, test_time: float) -> float:
        age = test_time * self.factor
        return significant(self.wear_out.earned(age) if self.wear_out else age)

    def test_time(self, earned: float) -> float:
        return (self.wear_out.age_at(earned) if self.wear_out else earned) / self.factor

    def in_operating_time(self, resources: Resources) -> Resources:
        available = resources.available_time and self.earned(resources.available_time)
        if available is not None and not LEAST_TIME <= available <= GREATEST_TIME:
            raise InvalidInput(
                f"In available_time a unit would earn an operating time of {available:.3g}, which "
                "is out of range. Check its unit, the acceleration and the shape.",
                code="equivalent_time_out_of_range",
                params={
                    "operating_time": available if math.isfinite(available) else None,
                    "minimum": LEAST_TIME,
                    "maximum": GREATEST_TIME,
                },
                field="available_time",
                value=resources.available_time,
            )
        lost = resources.repair_time * self.factor
        if self.wear_out and resources.replacement:
            # A repair starts a new age, so it may cost nearly all that the unit would have earned.
            lost = available or 0.0
        return replace(resources, available_time=available, repair_time=lost)
