"""Maximum-likelihood fits of lifetime laws to censored lives, ranked by AICc."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy
from scipy import special

from stopline.stats.arrays import Floats
from stopline.stats.estimates.distributions import DISTRIBUTIONS, Distribution
from stopline.stats.estimates.observed import Lives, check_probability, evenly_chosen

MOST_DISTINCT_LIVES = 1000
# A failure found in a narrower share of its age is as good as seen.
_NARROWEST_WINDOW = 1e-6


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct times, in units of the longest, and how many lives ended at each.

    `windows` has two rows: the ages between which failures were found.
    """

    longest: float
    failure_times: Floats
    failure_counts: Floats
    censored_times: Floats
    censored_counts: Floats
    windows: Floats
    window_counts: Floats

    @classmethod
    def of(cls, lives: Lives) -> "Sample":
        longest = float(lives.length.max())
        length, survived = lives.length / longest, lives.survived / longest
        found = survived < length * (1 - _NARROWEST_WINDOW)
        return cls(
            longest,
            *_grouped(length[lives.failed & ~found]),
            *_grouped(length[~lives.failed]),
            *_grouped_windows(survived[found], length[found]),
        )

    @property
    def failures(self) -> float:
        return float(self.failure_counts.sum() + self.window_counts.sum())


def _grouped(times: Floats) -> tuple[Floats, Floats]:
    """Distinct times and their counts. Too many are merged into narrow bins, to bound the cost."""
    distinct, counts = np.unique(times, return_counts=True)
    if distinct.size <= MOST_DISTINCT_LIVES:
        return distinct, counts.astype(float)
    # Edges even in rank keep the bulk sharp; edges even in ratio keep the tails sharp.
    half = MOST_DISTINCT_LIVES // 2
    by_rank = distinct[evenly_chosen(distinct.size, half)]
    bins = np.searchsorted(
        np.union1d(by_rank, np.geomspace(distinct[0], distinct[-1], half)), times
    )
    sizes = np.bincount(bins).astype(float)
    return np.bincount(bins, times)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]


def _grouped_windows(opened: Floats, closed: Floats) -> tuple[Floats, Floats]:
    """Distinct windows and their counts. Too many are rounded ever more coarsely."""
    mantissas, exponents = np.frexp(np.array([opened, closed - opened]))
    for bits in (52, 8, 6, 4):
        rounded = np.ldexp(np.round(mantissas * 2.0**bits), exponents - bits)
        distinct, counts = np.unique(rounded, axis=1, return_counts=True)
        if counts.size <= MOST_DISTINCT_LIVES:
            break
    return distinct.cumsum(axis=0), counts.astype(float)


MOST_PLOT_POINTS = 100

_SEARCH_LIMIT = 40.0
_STEPS_PER_PARAMETER = 200
# A maximum flatter than this leaves a parameter uncertain by a factor of e^30.
_LEAST_CURVATURE = 1e-3


@dataclass(frozen=True)
class FittedParameter:
    """Two-sided bounds from the likelihood's curvature: approximate with few failures."""

    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Fit:
    """One law's fit. `fitted` is its share failed at the time of each plot point."""

    law: str
    converged: bool
    problem: str | None = None
    parameters: dict[str, FittedParameter] = field(default_factory=dict)
    log_likelihood: float | None = None
    aicc: float | None = None
    delta_aicc: float | None = None
    fitted: tuple[float, ...] = ()


@dataclass(frozen=True)
class PlotPoint:
    time: float
    share_failed: float


@dataclass(frozen=True)
class LifetimeFits:
    """The fits, best first. Failures at age zero fit no density and are left out."""

    best: str | None
    failures: int
    censored: int
    failures_at_age_zero: int
    fits: tuple[Fit, ...]
    plot: tuple[PlotPoint, ...]


def fit_lifetimes(lives: Lives, confidence: float = 0.9) -> LifetimeFits | None:
    """Fit every law, or return None if no life has ended in a failure.

    AICc = −2·ln L + 2p + 2p(p + 1)/(n − p − 1), for p parameters and n lives.
    """
    check_probability(confidence, "confidence")
    aged = _aged(lives)
    if not aged.failed.any():
        return None
    sample = Sample.of(aged)
    plot = plot_points(lives)
    plot_times = np.array([point.time for point in plot]) / sample.longest
    # The search strays into tails where SciPy overflows; those steps simply score worst.
    with np.errstate(all="ignore"):
        fits = [_fit(name, sample, plot_times, confidence) for name in DISTRIBUTIONS]
    fits.sort(key=lambda fit: (not fit.converged, math.inf if fit.aicc is None else fit.aicc))
    least = fits[0].aicc
    if least is not None:
        fits = [f if f.aicc is None else replace(f, delta_aicc=f.aicc - least) for f in fits]
    return LifetimeFits(
        best=None if least is None else fits[0].law,
        failures=int(aged.failed.sum()),
        censored=int((~aged.failed).sum()),
        failures_at_age_zero=int(lives.failed.sum() - aged.failed.sum()),
        fits=tuple(fits),
        plot=plot,
    )


def fit_law(law: str, lives: Lives, confidence: float) -> Fit:
    """One law's fit to lives of which one or more ended in a failure."""
    with np.errstate(all="ignore"):
        return _fit(law, Sample.of(_aged(lives)), np.empty(0), confidence)


def _aged(lives: Lives) -> Lives:
    return lives.only(lives.length > lives.length.max(initial=0) * 1e-15)


def plot_points(lives: Lives) -> tuple[PlotPoint, ...]:
    """Median ranks (r − 0.3)/(n + 0.4), with Johnson's adjustment of r for censored lives.

    Failures found at one read-out make one point, for only their sum is known there.
    """
    order = np.lexsort((~lives.failed, lives.length))
    count, failed = order.size, lives.failed[order]
    at_risk = (count - np.arange(count))[failed]
    ranks = (count + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    times, shares = lives.length[order][failed], (ranks - 0.3) / (count + 0.4)
    is_seen = (lives.survived == lives.length)[order][failed]
    shown = np.flatnonzero((times > 0) & (is_seen | (np.diff(times, append=np.inf) > 0)))
    shown = shown[evenly_chosen(shown.size, MOST_PLOT_POINTS)]
    return tuple(map(PlotPoint, times[shown].tolist(), shares[shown].tolist()))


def _fit(name: str, sample: Sample, plot_times: Floats, confidence: float) -> Fit:
    law = DISTRIBUTIONS[name]
    size = len(law.parameters)
    if sample.failure_counts.size + sample.window_counts.size < size:
        return Fit(name, False, f"It needs failures at {size} or more different ages.")
    cost = _negative_log_likelihood(law, sample)
    found = min((_search(cost, start) for start in _starts(law, sample)), key=lambda r: r.fun)
    if not (found.success and math.isfinite(found.fun)):
        return Fit(name, False, "The search for the likelihood's maximum did not settle.")
    errors = _standard_errors(cost, found.x)
    if errors is None:
        return Fit(name, False, "The likelihood has no clear peak: a parameter runs to its edge.")
    margins = errors * special.ndtri(0.5 + confidence / 2)
    parameters = {}
    for parameter, free, margin in zip(law.parameters, found.x, margins, strict=True):
        unit = float(np.float64(sample.longest) ** parameter.time_power)
        value, *bounds = (parameter.from_free(free + m) * unit for m in (0, -margin, margin))
        if not math.isfinite(value):
            return Fit(
                name, False, f"Its {parameter.name} is too large to write in this time unit."
            )
        lower, upper = (bound if math.isfinite(bound) else None for bound in bounds)
        parameters[parameter.name] = FittedParameter(value, lower, upper)
    densities = float(sample.failure_counts.sum())
    log_likelihood = -float(found.fun) - densities * math.log(sample.longest)
    spare = sample.failures + float(sample.censored_counts.sum()) - size - 1
    aicc = 2 * (size - log_likelihood + size * (size + 1) / spare) if spare > 0 else None
    fitted = -np.expm1(law.log_survival(plot_times, _values(law, found.x)))
    return Fit(name, True, None, parameters, log_likelihood, aicc, None, tuple(fitted.tolist()))


def _values(law: Distribution, free: Floats) -> list[float]:
    return [parameter.from_free(v) for parameter, v in zip(law.parameters, free, strict=True)]


def _starts(law: Distribution, sample: Sample) -> list[Floats]:
    total = sample.failure_times @ sample.failure_counts
    total += sample.censored_times @ sample.censored_counts
    total += sample.windows.mean(axis=0) @ sample.window_counts
    return [
        np.array([parameter.to_free(v) for parameter, v in zip(law.parameters, start, strict=True)])
        for start in law.starts(float(total / sample.failures))
    ]


def _negative_log_likelihood(law: Distribution, sample: Sample) -> Callable[[Floats], float]:
    def cost(free: Floats) -> float:
        if np.abs(free).max() > _SEARCH_LIMIT:
            return math.inf
        values = _values(law, free)
        total = 0.0
        if sample.failure_times.size:
            total += float(law.log_density(sample.failure_times, values) @ sample.failure_counts)
        if sample.windows.size:
            before, after = law.log_survival(sample.windows, values)
            # The first read-out also finds whatever a law puts below age zero.
            before = np.where(sample.windows[0] > 0, before, 0)
            total += float((before + np.log(-np.expm1(after - before))) @ sample.window_counts)
        if sample.censored_times.size:
            total += float(law.log_survival(sample.censored_times, values) @ sample.censored_counts)
        return -total if math.isfinite(total) else math.inf

    return cost


def _search(cost: Callable[[Floats], float], start: Floats) -> "scipy.optimize.OptimizeResult":
    """Nelder and Mead's simplex, which needs no gradient and steps back from an infinite cost."""
    return scipy.optimize.minimize(
        cost,
        start,
        method="Nelder-Mead",
        options={
            "initial_simplex": np.vstack([start, start + 0.5 * np.eye(start.size)]),
            "xatol": 1e-5,
            "fatol": 1e-6,
            "maxfev": _STEPS_PER_PARAMETER * start.size,
        },
    )


def _standard_errors(cost: Callable[[Floats], float], peak: Floats) -> Floats | None:
    """From the curvature at the peak, by central differences. None if it is not a true peak."""
    step = 1e-3
    steps = step * np.eye(peak.size)
    curvature = np.array(
        [
            [
                cost(peak + a + b) - cost(peak + a - b) - cost(peak - a + b) + cost(peak - a - b)
                for a in steps
            ]
            for b in steps
        ]
    ) / (4 * step**2)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] < _LEAST_CURVATURE:
        return None
    errors: Floats = np.sqrt(np.diag(np.linalg.inv(curvature)))
    return errors
