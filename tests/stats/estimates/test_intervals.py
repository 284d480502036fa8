import bisect
import math

import numpy as np
import pytest
from scipy import stats

from stopline.errors import InvalidInput
from stopline.stats.estimates import (
    Interval,
    Record,
    anytime_interval,
    classical_interval,
    count_only_interval,
    demonstration,
    life_quantile,
    mission_reliability,
    side_by_side_duration,
)


@pytest.mark.parametrize(
    ("time", "failures", "ended_on", "confidence", "lower", "upper"),
    [
        (920, 7, "time", 0.8, 78.16, 236.21),
        (820, 7, "failure", 0.8, 77.86, 210.54),
        # Rouzet 1978, section 1.5, which prints 1,382 and 41,116 from rounded tables.
        (9950, 2, "time", 0.95, 1377.2, 41080.2),
    ],
)
def test_chi_square_bounds_match_the_cases_from_practice(
    time, failures, ended_on, confidence, lower, upper
):
    mtbf = classical_interval(time, failures, ended_on, confidence)
    assert (mtbf.point, mtbf.lower, mtbf.upper) == pytest.approx(
        (time / failures, lower, upper), rel=6e-5
    )


def test_a_one_sided_bound_spends_the_whole_risk_on_one_side():
    mtbf = classical_interval(19_520, 7, "time", 0.8)
    assert (mtbf.lower, mtbf.lower_one_sided) == pytest.approx((1658.32, 1907.64), abs=0.005)
    assert mtbf.upper_one_sided == pytest.approx(2 * 19_520 / stats.chi2.ppf(0.2, 14))


def test_no_failure_gives_a_lower_bound_and_nothing_else():
    mtbf = classical_interval(1e6, 0, "time", 0.9)
    assert mtbf.lower_one_sided == pytest.approx(434_294, abs=0.5)
    assert (mtbf.point, mtbf.upper, mtbf.upper_one_sided) == (None, None, None)
    rate = mtbf.reciprocal()
    assert rate.upper_one_sided == pytest.approx(math.log(10) / 1e6)
    assert (rate.point, rate.lower, rate.lower_one_sided) == (None, None, None)


@pytest.mark.parametrize("failures", [0, 3])
def test_no_time_gives_no_estimate(failures):
    assert classical_interval(0, failures, "time", 0.9) == Interval(None, None, None, None, None)


@pytest.mark.parametrize("confidence", [0, 1, 90, math.nan])
def test_a_confidence_is_a_fraction(confidence):
    with pytest.raises(InvalidInput, match=r"0\.9 for 90 %"):
        classical_interval(100, 1, "time", confidence)


def test_data_end_on_a_failure_when_no_time_follows_it():
    assert Record.of(0.1 + 0.2, [0.3]).ended_on == "failure"
    assert Record.of(0.31, [0.3]).ended_on == "time"
    assert Record.of(0.3, [0.3], "time").ended_on == "time"
    with pytest.raises(InvalidInput, match="between 0 and the operating time"):
        Record.of(1, [2])


def test_the_count_only_interval_matches_morices_f_formulas():
    n, k, duration = 20, 4, 500
    mtbf = count_only_interval(n, k, duration, 0.9)
    high = (k + 1) / (n - k) * stats.f.ppf(0.95, 2 * k + 2, 2 * n - 2 * k)
    low = k / (n - k + 1) * stats.f.ppf(0.05, 2 * k, 2 * n - 2 * k + 2)
    assert (mtbf.lower, mtbf.upper) == pytest.approx(
        [duration / math.log1p(f) for f in (high, low)]
    )


def test_a_count_of_none_or_all_bounds_one_side_only():
    none, everything = count_only_interval(10, 0, 100, 0.9), count_only_interval(10, 10, 100, 0.9)
    assert (none.lower_one_sided, none.upper) == (pytest.approx(1000 / math.log(10)), None)
    assert (everything.point, everything.lower) == (None, None)
    assert everything.upper == pytest.approx(-100 / math.log(1 - 0.05**0.1))


def test_ten_units_that_lose_two_take_5400_hours_to_run_43700():
    assert side_by_side_duration(Record.of(43_700, [2000, 2900]), 10) == pytest.approx(5400)


def test_mission_reliability_and_b10_life_follow_the_mtbf_bounds():
    mtbf = classical_interval(920, 7, "time", 0.8)
    assert mission_reliability(mtbf, 10).lower == pytest.approx(math.exp(-10 / 78.16), rel=1e-4)
    assert life_quantile(mtbf, 0.1).upper == pytest.approx(236.21 * 0.10536, rel=1e-4)


def test_an_mtbf_is_demonstrated_exactly_up_to_its_one_sided_bound():
    assert demonstration(19_520, 7, "time", 1907, 0.8).demonstrated
    missed = demonstration(19_520, 7, "time", 1908, 0.8)
    assert not missed.demonstrated
    assert missed.p_value == pytest.approx(stats.poisson.cdf(7, 19_520 / 1908))
    assert missed.operating_time_needed == pytest.approx(19_520 * 1908 / 1907.64, rel=1e-5)


def share_ever_missing(bounds, true_mtbf, failures=300, tests=4000):
    """Look just before and just after every failure, where the bounds are at their extremes.

    Both bounds rise with time, so each count has a range of times at which they hold.
    """
    times = np.random.default_rng(5).exponential(true_mtbf, (tests, failures)).cumsum(axis=1)
    missed = np.zeros(tests, bool)
    for k in range(failures):
        latest = times[:, k]
        missed |= latest >= first_where(latest, lambda x, k=k: bounds(x, k).lower > true_mtbf)
        missed |= latest < first_where(latest, lambda x, k=k: bounds(x, k + 1).upper >= true_mtbf)
    return missed.mean()


def first_where(times, holds):
    ordered = [*np.sort(times).tolist(), math.inf]
    return ordered[bisect.bisect_left(ordered, True, hi=len(times), key=holds)]


@pytest.mark.parametrize("true_mtbf", [1000, 30])
def test_anytime_bounds_hold_under_continuous_looking(true_mtbf):
    assert share_ever_missing(lambda x, k: anytime_interval(x, k, 1000, 0.9), true_mtbf) <= 0.1


def test_classical_bounds_do_not_hold_under_continuous_looking():
    assert share_ever_missing(lambda x, k: classical_interval(x, k, "time", 0.9), 1000) > 0.5


@pytest.mark.parametrize("failures", [1, 20, 1000])
@pytest.mark.parametrize("mtbf", [10, 1000, 100_000])
def test_anytime_bounds_cost_under_three_times_the_classical_width(failures, mtbf):
    anytime = anytime_interval(failures * mtbf, failures, 1000, 0.9)
    classical = classical_interval(failures * mtbf, failures, "time", 0.9)
    assert anytime.lower < classical.lower < classical.upper < anytime.upper
    assert anytime.upper / anytime.lower < (classical.upper / classical.lower) ** 3
