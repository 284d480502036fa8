"""Goodness-of-fit tests of the null hypothesis that failures follow a Poisson process.

The count and gap checks follow Morice 1966, II.2.5.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stopline.stats.arrays import Integers
from stopline.stats.estimates.observed import Lives, Record, evenly_chosen
from stopline.stats.estimates.trend import free_positions

# The χ² approximation is adequate when every cell's expected count is at least this.
_FEWEST_EXPECTED = 5
# With more failures, the dispersion check uses longer windows and not more of them.
_MOST_DISPERSION_WINDOWS = 50
# A small mean gives many windows, and so enough of them in each class of the count check.
_FAILURES_PER_WINDOW = 2
# Enough points for a plot, while the reply stays small.
_MOST_GAP_POINTS = 50


@dataclass(frozen=True)
class Dispersion:
    """Variance over mean of the counts in equal windows: 1 if Poisson, more if failures bunch."""

    windows: int
    index: float
    p_value: float


@dataclass(frozen=True)
class CountClass:
    """How many windows held from `fewest` to `most` failures; `most` is null in the last class."""

    fewest: int
    most: int | None
    observed: int
    expected: float


@dataclass(frozen=True)
class CountCheck:
    """Pearson's χ² of the counts in equal windows against a Poisson law."""

    windows: int
    statistic: float
    degrees_of_freedom: int
    p_value: float
    classes: tuple[CountClass, ...]


@dataclass(frozen=True)
class GapPoint:
    """How many gaps are at least this long, against n·e^(−λ·gap) and its binomial spread."""

    gap: float
    observed: int
    expected: float
    standard_deviation: float


@dataclass(frozen=True)
class GapCheck:
    """Whether the gaps between failures are exponential, with points for a semi-log plot."""

    statistic: float
    p_value: float
    points: tuple[GapPoint, ...]


def dispersion_check(record: Record) -> Dispersion | None:
    """Test whether failures cluster in time. Returns None with too few failures.

    Over m equal windows, Σ (count − mean)²/mean is χ² with m − 1 degrees of freedom. The p-value is
    the upper tail.
    """
    windows = min(record.failures // _FEWEST_EXPECTED, _MOST_DISPERSION_WINDOWS)
    counts = _window_counts(record, windows)
    if counts is None:
        return None
    index = float(counts.var(ddof=1) / counts.mean())
    return Dispersion(
        windows, index, float(scipy.stats.chi2.sf(index * (windows - 1), windows - 1))
    )


def count_check(record: Record) -> CountCheck | None:
    """Test the counts in equal windows against a Poisson distribution, by Pearson's χ².

    There are (classes − 2) degrees of freedom, because the mean is estimated. Returns None until
    there are three classes, which takes 38 failures.
    """
    windows = record.failures // _FAILURES_PER_WINDOW
    counts = _window_counts(record, windows)
    if counts is None:
        return None
    distribution = scipy.stats.poisson(float(counts.mean()))
    # Neighbouring counts are pooled until the class, and all that lies above it, expect enough.
    at_least = windows * distribution.sf(np.arange(-1, 10 * _FAILURES_PER_WINDOW))
    starts = [0]
    for count, above in enumerate(at_least):
        if min(at_least[starts[-1]] - above, above) >= _FEWEST_EXPECTED:
            starts.append(count)
    if len(starts) < 3:
        return None
    expected = -np.diff(at_least[starts], append=0)
    observed = np.bincount(np.searchsorted(starts, counts, "right") - 1, minlength=len(starts))
    statistic = float(np.sum((observed - expected) ** 2 / expected))
    freedom = len(starts) - 2
    ends = [*(start - 1 for start in starts[1:]), None]
    classes = tuple(map(CountClass, starts, ends, observed.tolist(), expected.tolist()))
    return CountCheck(
        windows, statistic, freedom, float(scipy.stats.chi2.sf(statistic, freedom)), classes
    )


def gap_check(record: Record) -> GapCheck | None:
    """Test whether the gaps between failures are exponential. Returns None with too few.

    Morice judges the plot by eye. The p-value here is from the Kolmogorov-Smirnov test on the gaps'
    total time on test, which is uniform for exponential gaps of any mean. The unfinished last gap
    is censored.
    """
    count = record.failures
    if count < 3 or record.failure_times[-1] == 0:
        return None
    spans = np.diff(record.failure_times, prepend=0, append=record.operating_time)
    lives = Lives(np.zeros(count + 1, np.intp), spans, np.arange(count + 1) < count)
    positions = free_positions(lives.by_time_since_new())
    test = scipy.stats.ks_1samp(positions, scipy.stats.uniform.cdf)
    gaps = np.sort(spans[:count])
    shown = np.unique(gaps[evenly_chosen(count, _MOST_GAP_POINTS)])
    share = np.exp(-shown / record.operating_time * count)
    points = map(
        GapPoint,
        shown.tolist(),
        (count - np.searchsorted(gaps, shown)).tolist(),
        (count * share).tolist(),
        np.sqrt(count * share * (1 - share)).tolist(),
    )
    return GapCheck(float(test.statistic), float(test.pvalue), tuple(points))


def _window_counts(record: Record, windows: int) -> Integers | None:
    positions = free_positions(record)
    if windows < 2 or not positions.size:
        return None
    return np.histogram(positions, bins=windows, range=(0, 1))[0]
