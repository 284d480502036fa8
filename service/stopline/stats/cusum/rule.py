"""A CUSUM's slope and threshold: how they are designed, and what they promise."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NoReturn

import numpy as np
from scipy import optimize

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats, round_up, significant
from stopline.stats.cusum.run_length import SeenAtOnce, SeenAtReadouts
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement

DEFAULT_FALSE_ALARM_MTBFS = 100
"""The default `false_alarm_every`, in acceptable MTBFs."""
_MAX_FALSE_ALARM_MTBFS = 1e12
"""No test sees this many failures, so a larger value is probably in the wrong unit."""
# These bound the time of a design to a few seconds, and that of a forecast to a millisecond.
_MAX_THRESHOLD, _MAX_THRESHOLD_AT_READOUTS = 300, 50
_LEAST_FALL, _GREATEST_FALL = 1e-9, 100
"""The range of s·readout_every, by which the sum falls between two read-outs."""
_DECIMALS, _DECIMALS_AT_READOUTS = 10, 6
"""A threshold is rounded up to these. At read-outs the mean time is a step function of it."""


@dataclass(frozen=True)
class Cusum:
    """Page's CUSUM for a rise from the requirement's acceptable failure rate to its limit.

    Attributes:
        slope: s, the fall of the sum per unit of operating time. It is the slope of Wald's lines.
        threshold: h, the sum that raises an alarm.
        false_alarm_every: The least mean time between false alarms that was asked for.
    """

    requirement: Requirement
    slope: float
    threshold: float
    false_alarm_every: float

    @classmethod
    def design(cls, requirement: Requirement, false_alarm_every: float | None = None) -> "Cusum":
        """Find the least threshold with at least this mean time to an alarm at the acceptable MTBF.

        The slope is s = (λₗ − λₐ) / ln(λₗ/λₐ), or on trials ln(qₐ/qₗ) / ln(pₗqₐ / pₐqₗ), q = 1 − p.

        Raises:
            InvalidInput: `false_alarm_every` or `readout_every` is too small or too large.
        """
        per_time, per_failure = PROCESSES[requirement.kind].log_ratio_coefficients(requirement)
        slope = per_time / per_failure
        _check_readouts(requirement, slope)
        every = false_alarm_every or significant(
            DEFAULT_FALSE_ALARM_MTBFS * requirement.acceptable_mtbf
        )
        return cls(requirement, slope, _least_threshold(requirement, slope, every), every)

    @property
    def basis(self) -> str:
        """A sentence that says what the mean times to an alarm assume."""
        if self.requirement.readout_every:
            case = "for read-outs of all units together, with this operating time between them"
        elif self.requirement.kind == "trials":
            case = "if each trial is reported by itself. Batches make alarms rarer, and later"
        else:
            case = "if each failure is seen when it happens. Read-outs make alarms rarer, and later"
        return f"The mean times to an alarm are exact {case}."

    def forecast(self, start: float = 0.0) -> tuple[float, float]:
        """Return the mean time to an alarm from a sum: at the acceptable MTBF, and at the limit."""
        below_threshold = min(start, math.nextafter(self.threshold, 0))
        at_acceptable, at_limit = self._at_both_rates.mean_time(below_threshold).tolist()
        return at_acceptable, at_limit

    def mean_times(self, rates: Floats) -> Floats:
        """Return the mean time to an alarm from a sum of 0, at each true failure rate."""
        return _run_length(self.requirement, self.slope, self.threshold, rates).mean_time()

    @cached_property
    def _at_both_rates(self) -> SeenAtOnce | SeenAtReadouts:
        return _shared_run_length(self.requirement, self.slope, self.threshold)


def _window(requirement: Requirement) -> float:
    """Return the operating time between two looks at the sum, or 0 if it is always in view."""
    return requirement.readout_every or PROCESSES[requirement.kind].step


def _run_length(
    requirement: Requirement, slope: float, threshold: float, rates: Floats
) -> SeenAtOnce | SeenAtReadouts:
    if every := _window(requirement):
        return SeenAtReadouts(slope, threshold, rates, PROCESSES[requirement.kind], every)
    return SeenAtOnce(slope, threshold, rates)


@lru_cache(maxsize=64)
def _shared_run_length(
    requirement: Requirement, slope: float, threshold: float
) -> SeenAtOnce | SeenAtReadouts:
    rates = np.array([requirement.acceptable_rate, requirement.limit_rate])
    return _run_length(requirement, slope, threshold, rates)


def _least_threshold(requirement: Requirement, slope: float, every: float) -> float:
    """Search for the threshold. The mean time to an alarm never falls as the threshold rises."""
    at_readouts, rates = bool(_window(requirement)), np.array([requirement.acceptable_rate])
    highest = _MAX_THRESHOLD_AT_READOUTS if at_readouts else _MAX_THRESHOLD
    scale = 10 ** (_DECIMALS_AT_READOUTS if at_readouts else _DECIMALS)

    @cache
    def mean_time(threshold: float) -> float:
        return float(_run_length(requirement, slope, threshold, rates).mean_time()[0])

    low, high = 1 / scale, 2.0
    if significant(mean_time(low) * (1 + 1e-12)) >= every:
        _refuse_too_small(every, mean_time(low))
    most = _MAX_FALSE_ALARM_MTBFS * requirement.acceptable_mtbf
    while mean_time(high) < min(every, most):
        if high == highest:
            _refuse_too_large(every, mean_time(high))
        low, high = high, min(2 * high, highest)
    if every > most:
        _refuse_too_large(every, most)
    root = optimize.brentq(
        lambda threshold: math.log(mean_time(threshold) / every), low, high, xtol=0.5 / scale
    )
    steps = max(math.floor(root * scale), 1)
    while mean_time(steps / scale) < every:
        steps += 1
    return float(steps / scale)


def _refuse_too_small(every: float, least: float) -> NoReturn:
    minimum = round_up(least)
    raise InvalidInput(
        f"false_alarm_every must be above {minimum:g}, not {every:g}: even the lowest threshold "
        "gives false alarms no more often than that. It is operating time, summed over all units.",
        code="false_alarm_every_too_small",
        params={"value": every, "minimum": minimum},
        field="false_alarm_every",
        value=every,
    )


def _refuse_too_large(every: float, most: float) -> NoReturn:
    # Rounded down, so that the quoted maximum is accepted when it is typed in.
    maximum = -round_up(-most)
    raise InvalidInput(
        f"false_alarm_every must be at most {maximum:g} for this requirement, not {every:g}. "
        "Check its unit, or set the limit further from the acceptable value.",
        code="false_alarm_every_too_large",
        params={"value": every, "maximum": maximum},
        field="false_alarm_every",
        value=every,
    )


def _check_readouts(requirement: Requirement, slope: float) -> None:
    """Refuse a read-out interval that is too short or too long to compute with."""
    if (every := requirement.readout_every) is None:
        return
    PROCESSES[requirement.kind].check_time("readout_every", every)
    least, most = _LEAST_FALL / slope, _GREATEST_FALL / slope
    if not least <= every <= most:
        raise InvalidInput(
            f"readout_every must be from {least:.3g} to {most:.3g} for this plan, not {every:g}. "
            "It is summed over all units, like false_alarm_every.",
            code="out_of_range",
            params={"field": "readout_every", "value": every, "minimum": least, "maximum": most},
            field="readout_every",
            value=every,
        )
