"""The lifetime distributions of Morice 1966, in the form that `lifetimes` fits.

Times are divided by the longest observed life, so that one set of starting values suits any data.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from stopline.stats.arrays import Floats


@dataclass(frozen=True)
class Parameter:
    """A parameter of a distribution.

    `time_power` is 1 for a time, −1 for a rate and 0 for a shape. `floor` is its lower limit, or
    None if it has none.
    """

    name: str
    time_power: int = 0
    floor: float | None = 0.0

    def from_free(self, free: float) -> float:
        """Convert the optimiser's unconstrained value to the parameter: floor + e^free."""
        return float(free if self.floor is None else self.floor + np.exp(free))

    def to_free(self, value: float) -> float:
        """Convert the parameter to the optimiser's unconstrained value."""
        return value if self.floor is None else math.log(value - self.floor)


@dataclass(frozen=True)
class Distribution:
    """A lifetime distribution. `starts` maps the exponential mean life to starting values."""

    parameters: tuple[Parameter, ...]
    log_density: Callable[[Floats, Sequence[float]], Floats]
    log_survival: Callable[[Floats, Sequence[float]], Floats]
    starts: Callable[[float], list[tuple[float, ...]]]


def _from_scipy(
    family: str,
    parameters: tuple[Parameter, ...],
    arguments: Callable[..., tuple[float, ...]],
    start: Callable[[float], tuple[float, ...]],
) -> Distribution:
    """Wrap a SciPy distribution. `arguments` maps the parameters to shapes, location and scale.

    The family is given by name so that `scipy.stats` is imported on first use. The server process
    fits nothing itself, and so never imports it.
    """
    return Distribution(
        parameters,
        lambda times, values: getattr(scipy.stats, family).logpdf(times, *arguments(*values)),
        lambda times, values: getattr(scipy.stats, family).logsf(times, *arguments(*values)),
        lambda mean: [start(mean)],
    )


def _mixed_log_survival(times: Floats, values: Sequence[float]) -> Floats:
    """Return ln S(t) for competing gamma wear-out and random failure (Morice 1966, II.2.8)."""
    rate, shape, wear_life = values
    return scipy.stats.gamma.logsf(times, shape, scale=wear_life / shape) - rate * times


def _mixed_log_density(times: Floats, values: Sequence[float]) -> Floats:
    rate, shape, wear_life = values
    by_wear = scipy.stats.gamma.logpdf(times, shape, scale=wear_life / shape) - rate * times
    return np.logaddexp(by_wear, math.log(rate) + _mixed_log_survival(times, values))


_SHAPE, _SCALE = Parameter("shape"), Parameter("scale", 1)

DISTRIBUTIONS: dict[str, Distribution] = {
    "exponential": _from_scipy(
        "expon", (Parameter("mean", 1),), lambda mean: (0, mean), lambda mean: (mean,)
    ),
    "weibull": _from_scipy(
        "weibull_min",
        (_SHAPE, _SCALE),
        lambda shape, scale: (shape, 0, scale),
        lambda mean: (1, mean),
    ),
    "gamma": _from_scipy(
        "gamma",
        (_SHAPE, _SCALE),
        lambda shape, scale: (shape, 0, scale),
        lambda mean: (1, mean),
    ),
    "normal": _from_scipy(
        "norm",
        (Parameter("mean", 1, None), Parameter("standard_deviation", 1)),
        lambda mean, deviation: (mean, deviation),
        lambda mean: (1, 1),
    ),
    "lognormal": _from_scipy(
        "lognorm",
        (Parameter("sigma"), Parameter("median", 1)),
        lambda sigma, median: (sigma, 0, median),
        lambda mean: (1, mean),
    ),
    "gompertz": _from_scipy(
        "gompertz",
        (Parameter("initial_rate", -1), Parameter("growth", -1)),
        lambda rate, growth: (rate / growth, 0, 1 / growth),
        lambda mean: (1 / mean, 1),
    ),
    "gumbel": _from_scipy(
        "gumbel_l",
        (Parameter("location", 1, None), _SCALE),
        lambda location, scale: (location, scale),
        lambda mean: (1, 1),
    ),
    "wear_and_random": Distribution(
        (Parameter("random_rate", -1), Parameter("wear_shape", 0, 1.0), Parameter("wear_life", 1)),
        _mixed_log_density,
        _mixed_log_survival,
        lambda mean: [(0.3 / mean, 4, max(mean, 0.5)), (0.7 / mean, 20, 1)],
    ),
}
