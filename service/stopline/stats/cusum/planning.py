"""Plans continuous monitoring in a laboratory's terms: units on test, years and weeks."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from stopline.errors import InvalidInput
from stopline.stats.arrays import significant
from stopline.stats.cusum.rule import Cusum
from stopline.stats.terms import Terms

WEEKS_PER_YEAR = 365.25 / 7
_RISES = (1.5, 2.0, 3.0, 4.0, 5.0, 10.0)
"""The failure rates that a plan reports on, as multiples of the acceptable one."""
_MORE_UNITS = (1.5, 2, 4)
"""The larger rigs that a plan reports on, as multiples of the units on test."""


@dataclass(frozen=True, slots=True)
class Detection:
    """The mean delay from a rise in the failure rate to the alarm.

    It is for a sum of 0 when the rise begins, which is the slowest case. `rise` is a multiple of
    the acceptable rate, `level` names that rate in the user's measure, and `failures` is the mean
    number up to the alarm. `weeks` is null if the rig's pace is unknown.
    """

    rise: float
    is_limit: bool
    mtbf: float
    level: str
    operating_time: float
    failures: float
    weeks: float | None


@dataclass(frozen=True, slots=True)
class LargerRig:
    """The weeks to detect a rise to the limit with more units, and as few false alarms a year."""

    units: int
    threshold: float
    false_alarm_every: float
    weeks: float


def detections(cusum: Cusum, terms: Terms, per_week: float | None) -> list[Detection]:
    """Return the delay for each size of rise. `per_week` is the rig's operating time in a week."""
    requirement = cusum.requirement
    limit = float(f"{requirement.ratio:.12g}")
    # A trial cannot fail more often than always.
    most = requirement.acceptable_mtbf if requirement.kind == "trials" else np.inf
    rises = sorted({limit, *(rise for rise in _RISES if rise < most)})
    times = cusum.mean_times(np.array(rises) * requirement.acceptable_rate).tolist()
    return [
        Detection(
            rise=rise,
            is_limit=rise == limit,
            mtbf=requirement.acceptable_mtbf / rise,
            level=terms.say(requirement.acceptable_mtbf / rise),
            operating_time=time,
            failures=time * rise * requirement.acceptable_rate,
            weeks=per_week and time / per_week,
        )
        for rise, time in zip(rises, times, strict=True)
    ]


def larger_rigs(cusum: Cusum, units: int, per_week: float) -> list[LargerRig]:
    """Design the rule again for more units, with the same years and read-outs on the calendar."""
    rigs, requirement = [], cusum.requirement
    for count in sorted({round(units * factor) for factor in _MORE_UNITS} - {units}):
        scale, window = count / units, requirement.readout_every
        every = significant(cusum.false_alarm_every * scale)
        # A rig for which no threshold can be designed is left out.
        with suppress(InvalidInput):
            larger = Cusum.design(
                replace(requirement, readout_every=window and significant(window * scale)), every
            )
            weeks = larger.forecast()[1] / (per_week * scale)
            rigs.append(LargerRig(count, larger.threshold, every, weeks))
    return rigs
