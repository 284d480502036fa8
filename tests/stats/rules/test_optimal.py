"""The optimal rule."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from stopline.errors import InvalidInput
from stopline.stats import Boundary, Requirement, design_rules

ROUZET = Requirement(5000, 5000 / 3)


def optimal(requirement, cap=None, weight=None):
    options = {"max_operating_time": cap, "acceptable_weight": weight}
    return design_rules(requirement, rule="optimal", **options).rules["optimal"]


def mean_time(rule, weight=0.5):
    times = rule.performance.expected_time_at_acceptable, rule.performance.expected_time_at_limit
    return weight * times[0] + (1 - weight) * times[1]


def assert_keeps_its_promises(rule, cap):
    assert rule.performance.producer_risk <= rule.requirement.producer_risk
    assert rule.performance.consumer_risk <= rule.requirement.consumer_risk
    assert rule.performance.max_time <= cap


def least_cap(requirement):
    with pytest.raises(InvalidInput) as refusal:
        optimal(requirement, requirement.limit_mtbf / 100)
    assert refusal.value.field == "max_operating_time"
    return float(re.search(r"works is (\S+)\.$", refusal.value.message)[1])


@pytest.mark.parametrize(
    ("cap", "best_found"), [(15_500, 10_075), (16_750, 9_581), (17_250, 9_307), (25_000, 8_477)]
)
def test_it_matches_the_best_known_rules_for_rouzets_example(cap, best_found):
    rule = optimal(ROUZET, cap)
    assert_keeps_its_promises(rule, cap)
    assert mean_time(rule) == pytest.approx(best_found, rel=0.001)


@pytest.mark.parametrize(
    ("plan", "ratio", "best_found"), [("III-D", 2, 8.71), ("IV-D", 2, 4.18), ("V-D", 3, 4.96)]
)
def test_it_shortens_a_standard_plan_at_the_plans_own_risks_and_cap(plan, ratio, best_found):
    standard = design_rules(Requirement(ratio, 1), rule="standard", standard_plan=plan)
    own = standard.rules["standard"].performance
    rule = optimal(Requirement(ratio, 1, own.producer_risk, own.consumer_risk), own.max_time)
    assert_keeps_its_promises(rule, own.max_time)
    assert mean_time(rule) == pytest.approx(best_found, rel=0.002)


def test_a_direct_search_on_the_boundary_finds_nothing_shorter():
    rule = optimal(Requirement(3, 1), 9.3)
    rows = rule.rows()
    start = [row.accept_at for row in rows] + [row.reject_until or 0 for row in rows[1:]]

    def curves(times):
        accepts, rejects = np.sort(times[: len(rows)]), times[len(rows) :]
        return Boundary(tuple(accepts), (None, *rejects)).curves(np.array([1 / 3, 1]))

    def spare_risk(times):
        p_accept = curves(times)[0]
        return [p_accept[0] - 0.9, 0.1 - p_accept[1]]

    found = optimize.minimize(
        lambda times: curves(times)[1].mean(),
        np.array(start) * 0.9 + 0.1,
        method="SLSQP",
        bounds=[(1e-6, 9.3)] * len(start),
        constraints={"type": "ineq", "fun": spare_risk},
    )
    assert found.fun == pytest.approx(mean_time(rule), rel=1e-4)


def test_by_default_it_is_never_longer_than_the_fixed_plan():
    assert optimal(ROUZET).max_time <= design_rules(ROUZET).accept_time


def test_the_weight_trades_time_between_good_and_bad_lots():
    for_good, for_bad = optimal(ROUZET, weight=1), optimal(ROUZET, weight=0)
    assert mean_time(for_good, 1) < mean_time(for_bad, 1)
    assert mean_time(for_bad, 0) < mean_time(for_good, 0)


def test_an_impossible_cap_is_refused_with_the_neyman_pearson_bound_which_works():
    least = least_cap(ROUZET)
    assert_keeps_its_promises(optimal(ROUZET, least), least)
    # The most powerful randomised test of that length, as a linear programme.
    counts = np.arange(60)
    good, bad = (stats.poisson.pmf(counts, least / mtbf) for mtbf in (5000, 5000 / 3))
    best = optimize.linprog(-good, A_ub=[bad], b_ub=[0.1], bounds=(0, 1))
    assert -best.fun == pytest.approx(0.9, abs=1e-5)


def test_where_one_failure_may_reject_it_is_the_zero_failure_test():
    (row,) = optimal(Requirement(100, 1)).rows()
    assert row.accept_at == pytest.approx(math.log(10))


def test_a_plan_too_large_to_optimise_is_refused_with_advice():
    with pytest.raises(InvalidInput, match=r"at least 1\.1216"):
        optimal(Requirement(1.1, 1))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    ratio=st.floats(math.log(1.8), math.log(60)).map(math.exp),
    producer_risk=st.floats(0.005, 0.45),
    consumer_risk=st.floats(0.005, 0.45),
    stretch=st.floats(1, 2.5),
    weight=st.sampled_from([0, 0.3, 0.5, 1]),
)
def test_it_keeps_risks_and_cap_and_beats_any_fixed_plan_that_fits(
    ratio, producer_risk, consumer_risk, stretch, weight
):
    requirement = Requirement(250 * ratio, 250, producer_risk, consumer_risk)
    cap = math.ceil(least_cap(requirement) * stretch)
    rule = optimal(requirement, cap, weight)
    assert_keeps_its_promises(rule, cap)

    # The shortest fixed plan that keeps both risks: the same R, and L from the consumer's risk.
    failures = design_rules(requirement).reject_failures
    time = 250 * stats.chi2.ppf(1 - consumer_risk, 2 * failures) / 2
    if time <= cap:
        fixed = design_rules(requirement, accept_time=time, reject_failures=failures)
        assert mean_time(rule, weight) <= mean_time(fixed.rules[fixed.governing], weight) + 1e-6

    typed_in = design_rules(requirement, rule="custom", boundary=rule.rows())
    assert typed_in.rules["custom"].rows() == rule.rows()
