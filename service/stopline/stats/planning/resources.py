"""The units and time available for a test, and conversion from real time to operating time."""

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
    """The units and time that a laboratory has for a test. None means no limit.

    Attributes:
        max_operating_time: The most operating time, summed over units.
        available_time: How long each unit can be on the rig.
        repair_time: How long a failed unit is out of the test.
        replacement: False if a failed unit never returns.
    """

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
        """Return the resources for trials, which only their number limits. Refuses times."""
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
        """The operating time available if nothing fails, or None if it is unlimited."""
        time = self.guaranteed_time(0)
        return None if math.isinf(time) else time

    def guaranteed_time(self, failures: int) -> float:
        """Return the operating time that is certain to be reached despite this many failures.

        In the worst case each failure costs a whole repair (Rouzet 1972, section 7) or, without
        replacement, one unit from the start.
        """
        time = self.max_operating_time or math.inf
        if self.units is None:
            return significant(time)
        if not self.replacement and failures >= self.units:
            return 0.0
        if self.available_time is not None:
            lost = self.repair_time if self.replacement else self.available_time
            time = min(time, self.units * self.available_time - failures * lost)
        return significant(max(time, 0.0))

    def units_needed(self, time: float, failures: int) -> int | None:
        """Return the fewest units that are certain to reach `time` despite this many failures."""
        if self.available_time is None:
            return None if self.replacement else failures + 1
        running = math.ceil(significant((time + failures * self.repair_time) / self.available_time))
        units = running if self.replacement else running + failures
        return units if units <= MAX_UNITS else None


@dataclass(frozen=True, slots=True)
class RigClock:
    """Converts between real time on the rig and operating time, for a unit that starts new.

    `factor` is the acceleration factor.
    """

    factor: float = 1.0
    wear_out: WearOut | None = None

    def earned(self, test_time: float) -> float:
        """Convert real time on the rig to operating time."""
        age = test_time * self.factor
        return significant(self.wear_out.earned(age) if self.wear_out else age)

    def test_time(self, earned: float) -> float:
        """Convert operating time to real time on the rig."""
        return (self.wear_out.age_at(earned) if self.wear_out else earned) / self.factor

    def in_operating_time(self, resources: Resources) -> Resources:
        """Return the resources with `available_time` and `repair_time` in operating time."""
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
