"""Estimates from test data: confidence bounds, checks of a constant rate, and lifetime fits.

The inputs are `Record` and `Lives`, from `observed`. The functions here are for operating time;
`trials` has the bounds for pass/fail trials.
"""

from stopline.stats.estimates.anytime import Bounds, anytime_interval
from stopline.stats.estimates.at_decision import interval_at_decision
from stopline.stats.estimates.bias import (
    Accuracy,
    bias_with_replacement,
    bias_without_replacement,
    fixed_time_accuracy,
)
from stopline.stats.estimates.finding import Finding, Verdict, constant_rate_finding, is_testable
from stopline.stats.estimates.intervals import (
    Demonstration,
    Interval,
    classical_interval,
    count_only_interval,
    degrees_of_freedom,
    demonstration,
    life_quantile,
    mission_reliability,
    read_out_interval,
    side_by_side_duration,
)
from stopline.stats.estimates.lifetimes import FittedParameter, LifetimeFits, fit_law, fit_lifetimes
from stopline.stats.estimates.observed import Ending, Lives, Record
from stopline.stats.estimates.points import ENOUGH_FAILURES, PointEstimate, point_estimates
from stopline.stats.estimates.poisson_checks import (
    CountCheck,
    Dispersion,
    GapCheck,
    count_check,
    dispersion_check,
    gap_check,
)
from stopline.stats.estimates.trend import PowerLawTrend, Trend, laplace_test, power_law_test

__all__ = [
    "ENOUGH_FAILURES",
    "Accuracy",
    "Bounds",
    "CountCheck",
    "Demonstration",
    "Dispersion",
    "Ending",
    "Finding",
    "FittedParameter",
    "GapCheck",
    "Interval",
    "LifetimeFits",
    "Lives",
    "PointEstimate",
    "PowerLawTrend",
    "Record",
    "Trend",
    "Verdict",
    "anytime_interval",
    "bias_with_replacement",
    "bias_without_replacement",
    "classical_interval",
    "constant_rate_finding",
    "count_check",
    "count_only_interval",
    "degrees_of_freedom",
    "demonstration",
    "dispersion_check",
    "fit_law",
    "fit_lifetimes",
    "fixed_time_accuracy",
    "gap_check",
    "interval_at_decision",
    "is_testable",
    "laplace_test",
    "life_quantile",
    "mission_reliability",
    "point_estimates",
    "power_law_test",
    "read_out_interval",
    "side_by_side_duration",
]
