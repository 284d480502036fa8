import csv

import numpy as np
import pytest
from scipy import stats

from stopline.stats.estimates import Lives, constant_rate_finding, fit_lifetimes
from tests.support.shared import shared_file


def censored_at(ages, duration):
    return Lives.of((unit, min(age, duration), age < duration) for unit, age in enumerate(ages))


def by_law(lifetimes):
    return {fit.law: fit for fit in lifetimes.fits}


def values(fit):
    return [parameter.value for parameter in fit.parameters.values()]


def test_the_fans_match_nelsons_weibull_fit():
    with shared_file("data/fan.csv").open() as file:
        rows = [row for row in csv.DictReader(file) for _ in range(int(float(row["count"])))]
    lives = Lives.of((n, float(row["hours"]), row["event"] == "Fail") for n, row in enumerate(rows))
    lifetimes = fit_lifetimes(lives)
    assert values(by_law(lifetimes)["weibull"]) == pytest.approx([1.06, 26_300], rel=2e-3)
    assert values(by_law(lifetimes)["exponential"]) == pytest.approx([344_440 / 12], rel=1e-5)
    assert lifetimes.best == "exponential"
    assert constant_rate_finding(lives.by_time_since_new(), lives).verdict == "consistent"


def test_censored_fits_agree_with_scipys_own():
    ages = 1000 * np.random.default_rng(1).weibull(2.5, 80)
    fits = by_law(fit_lifetimes(censored_at(ages, 1100)))
    data = stats.CensoredData.right_censored(np.minimum(ages, 1100), ages >= 1100)
    for name, family in [("weibull", "weibull_min"), ("gamma", "gamma"), ("lognormal", "lognorm")]:
        shape, _, scale = getattr(stats, family).fit(data, floc=0)
        assert values(fits[name]) == pytest.approx([shape, scale], rel=1e-3)
    assert values(fits["normal"]) == pytest.approx(stats.norm.fit(data), rel=1e-3)
    assert values(fits["gumbel"]) == pytest.approx(stats.gumbel_l.fit(data), rel=1e-3)
    normal = stats.norm(*values(fits["normal"]))
    log_likelihood = np.where(ages < 1100, normal.logpdf(ages), normal.logsf(1100)).sum()
    assert fits["normal"].aicc == pytest.approx(-2 * log_likelihood + 4 + 12 / 77)


def test_a_gompertz_law_is_recovered_from_its_own_lives():
    rate, growth = 2e-4, 3e-3
    ages = np.log1p(np.random.default_rng(2).exponential(size=5000) * growth / rate) / growth
    lifetimes = fit_lifetimes(censored_at(ages, 1200))
    assert lifetimes.best == "gompertz"
    assert values(lifetimes.fits[0]) == pytest.approx([rate, growth], rel=0.06)


def test_wear_mixed_with_accidents_is_recovered_from_its_own_lives():
    rng = np.random.default_rng(3)
    ages = np.minimum(rng.exponential(2000, 5000), rng.gamma(25, 40, 5000))
    lifetimes = fit_lifetimes(censored_at(ages, 1200))
    assert (lifetimes.best, lifetimes.fits[0].delta_aicc) == ("wear_and_random", 0)
    assert values(lifetimes.fits[0]) == pytest.approx([1 / 2000, 25, 1000], rel=0.08)


def test_a_few_failures_among_many_survivors_still_fit():
    ages = 1e6 * np.random.default_rng(4).weibull(2, 20_000)
    fit = by_law(fit_lifetimes(censored_at(ages, 30_000)))["weibull"]
    assert fit.parameters["shape"].lower < 2 < fit.parameters["shape"].upper


def test_an_exponential_means_bounds_widen_as_one_over_root_k():
    mean = by_law(fit_lifetimes(censored_at(range(1, 17), 99), 0.95))["exponential"].parameters[
        "mean"
    ]
    assert (mean.lower, mean.upper) == pytest.approx(8.5 * np.exp([-1.96 / 4, 1.96 / 4]), rel=1e-4)


def test_a_fit_with_no_peak_says_so_and_ranks_last():
    # Gompertz's rate can only rise, and these lives have a falling one.
    lifetimes = fit_lifetimes(censored_at(np.random.default_rng(5).weibull(0.5, 60), 3))
    gompertz = by_law(lifetimes)["gompertz"]
    assert (gompertz.converged, gompertz.parameters, gompertz.aicc) == (False, {}, None)
    assert gompertz.problem
    converged = [fit.converged for fit in lifetimes.fits]
    assert converged == sorted(converged, reverse=True)


@pytest.mark.parametrize("ages", [[5], [5, 5, 5], [0, 0, 5]])
def test_failures_at_one_age_fit_only_the_exponential_law(ages):
    lifetimes = fit_lifetimes(censored_at(ages, 9))
    assert [fit.law for fit in lifetimes.fits if fit.converged] == ["exponential"]
    assert lifetimes.failures_at_age_zero == ages.count(0)


def test_lives_without_a_failure_are_not_fitted():
    assert fit_lifetimes(censored_at([7, 8], 5)) is None


def test_plot_points_use_johnsons_adjusted_ranks():
    lives = Lives.of([(1, 10, True), (2, 20, False), (3, 30, True), (4, 40, True)])
    ranks = np.array([1, 1 + 4 / 3, 1 + 8 / 3])
    plot = fit_lifetimes(lives).plot
    assert [point.time for point in plot] == [10, 30, 40]
    assert [point.share_failed for point in plot] == pytest.approx((ranks - 0.3) / 4.4)
