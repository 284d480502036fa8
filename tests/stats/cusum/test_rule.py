"""The CUSUM's threshold and mean times, against published values, a series and simulation."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

from stopline.errors import InvalidInput
from stopline.stats import Cusum, Design, Requirement, design_rules

DOUBLING = Requirement(1, 0.5)
TRIALS = Requirement(100, 20, kind="trials")


@pytest.mark.parametrize(
    ("ratio", "every", "slope", "threshold", "delay"),
    [
        (1.5, 100, 1.233152, 5.99589, 15.22719),
        (2, 20, 1.442695, 2.88517, 3.51336),
        (2, 100, 1.442695, 4.80665, 6.74071),
        (2, 1000, 1.442695, 7.96057, 12.33460),
        (3, 100, 1.820478, 3.81844, 2.78235),
        (5, 100, 2.485340, 3.08810, 1.13113),
        (10, 100, 3.908650, 2.53504, 0.40378),
    ],
)
@pytest.mark.parametrize("mtbf", [1, 2e5])
def test_the_design_has_the_reference_values(mtbf, ratio, every, slope, threshold, delay):
    cusum = Cusum.design(Requirement(mtbf, mtbf / ratio), every * mtbf)
    false_alarm, at_limit = (time / mtbf for time in cusum.forecast())
    assert cusum.slope * mtbf == pytest.approx(slope, abs=5e-7)
    assert (cusum.threshold, at_limit) == pytest.approx((threshold, delay), abs=5e-6)
    assert every <= false_alarm <= every * (1 + 1e-8)


@pytest.mark.parametrize(
    ("start", "times"),
    [(1, (99.0, 6.24071)), (2.5, (90.4436, 4.38191)), (4.5, (42.10511, 1.22146))],
)
def test_forecasts_have_the_reference_values(start, times):
    assert Cusum.design(DOUBLING).forecast(start) == pytest.approx(times, abs=6e-6)


@pytest.mark.parametrize(("ratio", "best_count_chart"), [(2, 7.90), (3, 3.44)])
def test_it_is_faster_than_the_best_chart_of_counts_per_period(ratio, best_count_chart):
    assert Cusum.design(Requirement(1, 1 / ratio)).forecast()[1] < 0.9 * best_count_chart


@pytest.mark.parametrize(
    ("threshold", "good", "error", "bad"),
    [(2.5, 3902, 9, 89.7), (3, 9661, 21, 110.8), (3.5, 21909, 49, 130.5)],
)
def test_trials_have_the_reference_values(threshold, good, error, bad):
    slope = Cusum.design(TRIALS).slope
    assert slope == pytest.approx(0.0249854, abs=5e-8)
    at_acceptable, at_limit = Cusum(TRIALS, slope, threshold, 0).forecast()
    assert at_acceptable == pytest.approx(good, abs=3 * error)
    assert at_limit == pytest.approx(bad, abs=0.3)


def by_series(slope, threshold, rate, start):
    """The mean time from the alternating series for W, with enough digits for its cancellation."""
    with localcontext(prec=80):
        b, h, z = Decimal(slope) / Decimal(rate), Decimal(threshold), Decimal(start)

        def w(x):
            terms = (((k - x) / b) ** k * ((x - k) / b).exp() / math.factorial(k) for k in ks(x))
            return sum(terms) / b

        def ks(x):
            return range(math.floor(x) + 1)

        # b·W′(x) = W(x) − W(x − 1), so the integral of W is b·ΣW(x − k), less 1 for each term.
        integral = sum(b * w(h - z - k) - 1 for k in ks(h - z))
        return float((w(h - z) * w(h) * b / (w(h) - w(h - 1)) - integral) / Decimal(rate))


@pytest.mark.parametrize(("ratio", "every"), [(1.25, 1e5), (2, 1e9), (100, 1e12)])
def test_large_thresholds_keep_their_accuracy(ratio, every):
    cusum = Cusum.design(Requirement(1, 1 / ratio), every)
    for start in (0, 0.37 * cusum.threshold, cusum.threshold - 0.01):
        expected = [by_series(cusum.slope, cusum.threshold, rate, start) for rate in (1, ratio)]
        assert cusum.forecast(start) == pytest.approx(expected, rel=1e-9)


def test_the_mean_time_jumps_where_one_failure_stops_being_enough():
    assert Cusum(DOUBLING, 1 / math.log(2), 1, 0).forecast() == pytest.approx((1, 0.5))
    # Two failures within 1/s = ln 2 of each other: each failure has a successor so soon by half.
    cusum = Cusum.design(DOUBLING, 2)
    assert 1 < cusum.threshold < 1 + 1e-9
    assert cusum.forecast()[0] == pytest.approx(3)


def simulate(cusum, rate, start, runs=6000):
    """Run the sum as the design states it, and return the mean time to an alarm and its error."""
    random, requirement = np.random.default_rng(7), cusum.requirement
    window = requirement.readout_every or (1 if requirement.kind == "trials" else 0)
    sums, times, live = np.full(runs, float(start)), np.zeros(runs), np.arange(runs)
    while live.size:
        if not window:
            step = random.exponential(1 / rate, live.size)
            sums[live] = np.maximum(0, sums[live] - cusum.slope * step) + 1
        else:
            step, is_trials = window, requirement.kind == "trials"
            found = (
                random.binomial(window, rate, live.size)
                if is_trials
                else random.poisson(rate * window, live.size)
            )
            sums[live] = np.maximum(0, sums[live] + found - cusum.slope * window)
        times[live] += step
        live = live[sums[live] < cusum.threshold]
    return times.mean(), times.std() / math.sqrt(runs)


@pytest.mark.parametrize(
    "requirement",
    [
        DOUBLING,
        Requirement(1, 0.5, readout_every=0.2),
        Requirement(1, 0.5, readout_every=3),
        Requirement(10, 4, kind="trials"),
        Requirement(100, 20, kind="trials", readout_every=50),
    ],
    ids=["at once", "short read-outs", "long read-outs", "trials", "batches of trials"],
)
def test_simulation_confirms_false_alarms_and_delays(requirement):
    cusum = Cusum.design(requirement, 30 * requirement.acceptable_mtbf)
    assert cusum.forecast()[0] >= cusum.false_alarm_every
    for start in (0, 0.7 * cusum.threshold):
        rates = requirement.acceptable_rate, requirement.limit_rate
        for rate, exact in zip(rates, cusum.forecast(start), strict=True):
            mean, error = simulate(cusum, rate, start)
            assert exact == pytest.approx(mean, abs=3.5 * error)


@pytest.mark.parametrize("requirement", [Requirement(1, 0.5, readout_every=0.5), TRIALS])
def test_no_lower_threshold_gives_as_few_false_alarms(requirement):
    cusum = Cusum.design(requirement)
    lower = Cusum(requirement, cusum.slope, cusum.threshold - 2e-6, 0)
    assert lower.forecast()[0] < 100 * requirement.acceptable_mtbf <= cusum.forecast()[0]


def test_frequent_read_outs_are_as_good_as_seeing_each_failure():
    cusum = Cusum.design(Requirement(1, 0.5, readout_every=1e-6))
    assert cusum.threshold == pytest.approx(4.80665, abs=1e-5)
    assert cusum.forecast(2.5) == pytest.approx((90.4436, 4.38191), rel=1e-5)


@pytest.mark.parametrize(
    ("requirement", "every", "code", "bound"),
    [
        (DOUBLING, 1, "false_alarm_every_too_small", "minimum"),
        (Requirement(1, 0.5, readout_every=20), 100, "false_alarm_every_too_small", "minimum"),
        (DOUBLING, 1e13, "false_alarm_every_too_large", "maximum"),
        (Requirement(1, 0.99), 1e9, "false_alarm_every_too_large", "maximum"),
    ],
)
def test_a_refusal_gives_a_bound_that_can_be_designed(requirement, every, code, bound):
    with pytest.raises(InvalidInput) as refused:
        Cusum.design(requirement, every)
    assert (refused.value.code, refused.value.field) == (code, "false_alarm_every")
    possible = refused.value.params[bound] * (1.0001 if bound == "minimum" else 1)
    assert Cusum.design(requirement, possible).forecast()[0] >= possible


def test_a_stored_design_keeps_its_numbers():
    design = design_rules(DOUBLING, rule="cusum", false_alarm_every=20)
    assert Design.from_json(design.to_json()) == design
    assert design.rules == {}
