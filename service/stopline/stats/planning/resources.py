"""The units and the time at hand, and whether a test is certain to end within them."""

import math
from dataclasses import dataclass, replace

from stopline.errors import InvalidInput
from stopline.limits import MAX_UNITS
from stopline.stats.arrays import significant
from stopline.stats.processes import PROCESSES
from stopline.stats.processes.poisson import GREATEST_TIME, LEAST_TIME, check_time
from stopline.stats.wear_out import WearOut


@dataclass(frozen=True, slots=True)
class Resources:
    """`available_time` is on the clock, for each unit. A failed unit is away for `repair_time`, or
    for good if there is no `replacement`."""

    max_operating_time: float | None = None
    units: int | None = None
    available_time: float | None = None
    repair_time: float = 0.0
    replacement: bool = True

    def __post_init__(self) -> None:
        for field in ("max_operating_time", "available_time"):
            if (time := getattr(self, field)) is not None:
                check_time(field, time)
        if self.units is not None and not 1 <= self.units <= MAX_UNITS:
            raise InvalidInput(
                f"units must be from 1 to {MAX_UNITS:,}, not {self.units}.",
                code="out_of_range",
                params={"field": "units", "value": self.units, "minimum": 1, "maximum": MAX_UNITS},
                field="units",
                value=self.units,
            )
        if not 0 <= self.repair_time <= GREATEST_TIME:
            raise InvalidInput(
                f"repair_time must be from 0 to {GREATEST_TIME:g}, not {self.repair_time}.",
                code="out_of_range",
                params={
                    "field": "repair_time",
                    "value": self.repair_time,
                    "minimum": 0,
                    "maximum": GREATEST_TIME,
                },
                field="repair_time",
                value=self.repair_time,
            )
        if self.repair_time and not self.replacement:
            raise InvalidInput(
                "Without replacement no unit is repaired. Leave repair_time out, or set "
                "replacement to true.",
                code="repair_without_replacement",
                params={"repair_time": self.repair_time},
                field="repair_time",
                value=self.repair_time,
            )

    def for_trials(self) -> "Resources":
        """Trials are limited only by their number."""
        for field in ("available_time", "repair_time"):
            if time := getattr(self, field):
                raise InvalidInput(
                    f"{field} is a time, and trials have none. To limit their number, give "
                    "max_operating_time.",
                    code="not_for_trials",
                    params={"field": field},
                    field=field,
                    value=time,
                )
        most = self.max_operating_time
        return Resources(most and PROCESSES["trials"].check_time("max_operating_time", most))

    @property
    def capacity(self) -> float | None:
        """The operating time at hand if nothing fails; None where nothing limits it."""
        room = self.room(0)
        return None if math.isinf(room) else room

    def room(self, failures: int) -> float:
        """The operating time that is certain to be reached despite this many failures.

        Each costs a whole repair (Rouzet 1972, section 7), or a unit from the very start.
        """
        room = self.max_operating_time or math.inf
        if self.units is None:
            return significant(room)
        if not self.replacement and failures >= self.units:
            return 0.0
        if self.available_time is not None:
            lost = self.repair_time if self.replacement else self.available_time
            room = min(room, self.units * self.available_time - failures * lost)
        return significant(max(room, 0.0))

    def units_needed(self, time: float, failures: int) -> int | None:
        """The fewest units that are certain to reach `time` despite this many failures."""
        if self.available_time is None:
            return None if self.replacement else failures + 1
        running = math.ceil(significant((time + failures * self.repair_time) / self.available_time))
        units = running if self.replacement else running + failures
        return units if units <= MAX_UNITS else None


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
