import bisect
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from stopline.stats import Boundary, BoundaryRule, Requirement, design_rules
from stopline.stats.estimates import classical_interval, interval_at_decision
from tests.support.stopped_tests import run_until_stopped

REQUIREMENT = Requirement(5000, 5000 / 3)
RULES = design_rules(
    REQUIREMENT, rule="wald_truncated", accept_time=15_500, reject_failures=6
).rules
TESTS = 20_000


def misses(rule, mtbf):
    """How often the 80 % interval lies wholly above the true MTBF, and wholly below it."""
    rng = np.random.default_rng(11)
    stops = [run_until_stopped(rule, mtbf, rng) for _ in range(TESTS)]
    outcomes = [(decision, time, len(failures)) for decision, time, failures in stops]
    # From worst to best the bounds only rise, so two bisections stand for 20,000 intervals.
    outcomes.sort(key=lambda o: (1, -o[2]) if o[0] == "accept" else (0, o[1]))

    def first(holds):
        return bisect.bisect_left(
            outcomes, True, key=lambda outcome: holds(interval_at_decision(rule, *outcome, 0.8))
        )

    above = TESTS - first(lambda bounds: bounds.lower > mtbf)
    below = first(lambda bounds: bounds.upper is None or bounds.upper >= mtbf)
    return above / TESTS, below / TESTS


@pytest.mark.parametrize("name", ["wald", "truncated_censored", "wald_truncated"])
@pytest.mark.parametrize("mtbf", [600, 1667, 2700, 5000, 12_000])
def test_each_bound_keeps_its_coverage_after_a_sequential_stop(name, mtbf):
    assert max(misses(RULES[name], mtbf)) <= 0.1 + 3 * (0.1 * 0.9 / TESTS) ** 0.5


def test_bounds_after_a_rejection_have_exact_coverage():
    assert misses(RULES["wald"], 600) == pytest.approx((0.1, 0.1), abs=0.007)


@pytest.mark.parametrize(
    ("name", "decision", "time", "failures", "ended_on"),
    [
        ("truncated_censored", "accept", 15_500, 0, "time"),
        ("truncated_censored", "accept", 15_500, 4, "time"),
        ("truncated_censored", "reject", 9000, 6, "failure"),
        ("truncated_censored", "reject", 1e-250, 6, "failure"),
        ("truncated", "reject", 15_500, 9, "time"),
        ("censored", "accept", 20_000, 6, "failure"),
        ("censored", "reject", 9000, 6, "failure"),
        ("wald", "reject", 1e-250, 3, "failure"),
    ],
)
def test_a_flat_boundary_gives_the_chi_square_bounds(name, decision, time, failures, ended_on):
    exact = interval_at_decision(RULES[name], decision, time, failures, 0.9)
    expected = classical_interval(time, failures, ended_on, 0.9)
    assert np.array(astuple(exact), float) == pytest.approx(
        np.array(astuple(expected), float), rel=1e-8, abs=0, nan_ok=True
    )


def test_walds_second_acceptance_matches_its_closed_form():
    first, second = (RULES["wald"].on_time(k)[0] for k in (0, 1))
    bounds = interval_at_decision(RULES["wald"], "accept", second, 1, 0.9)
    no_failure = np.exp(-first / bounds.lower)
    assert no_failure + first / bounds.lower * np.exp(-second / bounds.lower) == pytest.approx(0.05)
    assert np.exp(-first / bounds.upper) == pytest.approx(0.95)


@pytest.mark.parametrize("requirement", [Requirement(1500, 1000, 0.05, 0.2), Requirement(30, 1)])
def test_walds_strip_agrees_with_its_own_table(requirement):
    wald = design_rules(requirement).rules["wald"]
    rows = wald.rows(60)
    table = Boundary.rounded([row.accept_at for row in rows], [row.reject_until for row in rows])
    rng = np.random.default_rng(3)
    for _ in range(6):
        decision, time, failures = run_until_stopped(wald, 1 / wald.lines.slope, rng)
        if len(failures) < 55:
            outcome = decision, time, len(failures), 0.9
            by_table = interval_at_decision(BoundaryRule(requirement, table), *outcome)
            assert astuple(interval_at_decision(wald, *outcome)) == pytest.approx(astuple(by_table))


def test_a_very_long_wald_test_shows_what_the_operating_curve_does():
    wald = RULES["wald"]
    bounds = interval_at_decision(wald, "accept", wald.on_time(100_000)[0], 100_000, 0.9)
    assert wald.curves(1 / np.array([bounds.lower, bounds.upper]))[0] == pytest.approx([0.05, 0.95])


def test_an_accepted_lot_shows_the_limit_mtbf_at_the_true_consumers_risk():
    # Plan XXI-D accepts although its 70 % bound is short of the limit: its true risk is 33.3 %.
    rule = BoundaryRule(Requirement(7200, 2400), Boundary.fixed(2640, 1))
    risk = stats.poisson.pmf(0, 1.1)
    assert interval_at_decision(rule, "accept", 2640, 0, 0.7).lower_one_sided == pytest.approx(
        2192.7, 1e-4
    )
    assert interval_at_decision(rule, "accept", 2640, 0, 1 - risk).lower_one_sided == pytest.approx(
        2400
    )
