import math

import numpy as np
import pytest
from scipy import optimize, special

from stopline.stats.estimates import (
    Record,
    bias_with_replacement,
    bias_without_replacement,
    fixed_time_accuracy,
    point_estimates,
)

ROUZET_TABLE_1 = [
    (2, 1.099, 2.125, 1.165),
    (3, 0.628, 1.364, 1.231),
    (4, 0.441, 1.006, 1.259),
    (5, 0.341, 0.796, 1.275),
    (6, 0.277, 0.658, 1.284),
    (7, 0.234, 0.560, 1.290),
    (8, 0.203, 0.488, 1.295),
    (9, 0.178, 0.432, 1.298),
    (10, 0.159, 0.388, 1.300),
]
ROUZET_TABLE_2 = {
    **{0.5: 0.439, 1: 0.767, 1.5: 0.999, 2: 1.153, 2.5: 1.248, 3: 1.298, 3.5: 1.318},
    **{4: 1.319, 4.5: 1.307, 5: 1.289, 6: 1.247, 7: 1.207, 8: 1.175, 9: 1.149},
    **{10: 1.130, 11: 1.115, 12: 1.103, 13: 1.092, 14: 1.085},
}


def landmarks(bias):
    """Where the bias changes sign, where it peaks, and one plus its peak."""
    peak = optimize.minimize_scalar(lambda a: -bias(a), bounds=(0.1, 5))
    return optimize.brentq(bias, 0.01, peak.x), peak.x, 1 - peak.fun


@pytest.mark.parametrize(("units", "crossing", "peak", "height"), ROUZET_TABLE_1)
def test_bias_without_replacement_matches_rouzet_table_1(units, crossing, peak, height):
    found = landmarks(lambda a: bias_without_replacement(units, a))
    assert found == pytest.approx((crossing, peak, height), abs=1e-3)


def test_bias_with_replacement_matches_rouzet_tables_1_and_2():
    assert landmarks(bias_with_replacement) == pytest.approx((1.503, 3.750, 1.320), abs=1e-3)
    found = {u: 1 + bias_with_replacement(u) for u in ROUZET_TABLE_2}
    assert found == pytest.approx(ROUZET_TABLE_2, abs=1e-3)


@pytest.mark.parametrize(("mtbf", "ratio"), [(2000, 1.2880), (5000, 1.1500), (20_000, 0.4375)])
def test_bias_without_replacement_matches_rouzet_table_3_as_corrected(mtbf, ratio):
    assert 1 + bias_without_replacement(100, 100 / mtbf) == pytest.approx(ratio, abs=1e-4)


def test_one_unit_is_biased_as_rouzet_says():
    assert [round(100 * bias_without_replacement(1, a)) for a in (2, 3, 4)] == [-31, -16, -7]


@pytest.mark.parametrize("expected", [1e-9, 4, 1000])
def test_a_large_sample_behaves_as_if_replaced(expected):
    bias = bias_without_replacement(100_000, expected / 100_000)
    assert bias == pytest.approx(bias_with_replacement(expected), rel=1e-3)


def test_a_sample_run_to_its_last_failure_has_no_bias():
    assert bias_without_replacement(100_000, 5000) == 0


@pytest.mark.parametrize(
    ("estimator", "percent"),
    [
        ("x/(k+1)", [-60.7, -36.8, -13.5, -5.0, -1.8, -0.7, 0, 0]),
        ("x/(k+2)", [-79.0, -63.0, -43.5, -31.6, -24.5, -19.8, -10, -5]),
        ("x/(k+1) given a failure", [-77.1, -58.2, -31.3, -15.7, -7.5, -3.4, -0.04, 0]),
        ("mean gap", [-77.1, -58.2, -31.3, -15.7, -7.5, -3.4, -0.04, 0]),
    ],
)
def test_biases_match_srours_tables(estimator, percent):
    biases = [fixed_time_accuracy(estimator, u).relative_bias for u in (0.5, 1, 2, 3, 4, 5, 10, 20)]
    # His row for x/(k+2) is rounded to the half point.
    assert 100 * np.array(biases) == pytest.approx(percent, abs=0.35 if "2" in estimator else 0.06)


def test_the_bias_of_x_over_k_matches_srours_table_as_corrected():
    biases = [fixed_time_accuracy("x/k given a failure", u).relative_bias for u in (2, 3, 4, 5, 10)]
    assert 100 * np.array(biases) == pytest.approx([15.3, 29.8, 31.9, 28.9, 13.0], abs=0.05)


@pytest.mark.parametrize("u", [0.5, 3, 12])
def test_variances_match_srours_closed_forms(u):
    s, grown, some = special.expi(u) - np.euler_gamma - math.log(u), math.expm1(u), -math.expm1(-u)
    closed_forms = {
        "k/x": 1 / u,
        "x/(k+1)": u * math.exp(-u) * s - some**2,
        "x/(k+2)": math.exp(-u) * (grown - s) - (1 - some / u) ** 2,
        "k/x given a failure": (1 - math.exp(-u) * (1 + u)) / some**2 / u,
        "unbiased rate given a failure": (1 + u / grown) / u,
        "x/(k+1) given a failure": u * (s - u) / grown - (1 - u / grown) ** 2,
        "mean gap": (u**2 * (s + 0.5) + grown - u * math.exp(u)) / grown / 2 - (1 - u / grown) ** 2,
    }
    found = {name: fixed_time_accuracy(name, u).relative_variance for name in closed_forms}
    assert found == pytest.approx(closed_forms, rel=1e-9)


def test_each_estimator_follows_its_formula():
    values = {name: e.value for name, e in point_estimates(Record.of(900, [50, 200, 600])).items()}
    mtbf = values.pop("zero_truncated_maximum_likelihood")
    assert mtbf * (1 - math.exp(-900 / mtbf)) == pytest.approx(300)
    assert values == pytest.approx(
        {
            "maximum_likelihood": 300,
            "rate_ended_on_time": 3 / 900,
            "rate_ended_on_failure": 2 / 900,
            "one_more_failure": 225,
            "two_more_failures": 180,
            "mean_gap": 200,
            "zero_truncated_one_more_failure": 225,
            "zero_truncated_rate": 3 / 900,
            "zero_truncated_unbiased_rate": 3 / 900,
        }
    )


def test_a_test_that_ends_on_a_failure_calls_for_k_minus_one():
    estimates = point_estimates(Record.of(900, [50, 200, 600, 900]))
    applying = {name: e.relative_variance for name, e in estimates.items() if e.applies}
    assert applying == {"maximum_likelihood": 1 / 4, "rate_ended_on_failure": 1 / 2}


def test_no_failure_gives_no_point_estimate_of_any_kind():
    assert {e.value for e in point_estimates(Record.of(1e6, [])).values()} == {None}
