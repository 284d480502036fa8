"""Pass/fail trials, against published plans and a walk over the lattice, one trial at a time."""

from collections import defaultdict

import numpy as np
import pytest

from stopline.campaign.record.definition import Definition
from stopline.errors import InvalidInput
from stopline.stats.engine.outcomes import accepted_within, not_rejected_by

TABLE = [
    {"failures": 0, "accept_at": 20},
    {"failures": 1, "accept_at": 35, "reject_until": 2},
    {"failures": 2, "accept_at": 35, "reject_until": 19},
]


def design(acceptable, limit, alpha=0.1, beta=0.1, **options):
    return Definition(
        acceptable_reliability=acceptable,
        limit_reliability=limit,
        producer_risk=alpha,
        consumer_risk=beta,
        **options,
    ).design()


def walk(rule, p_failure, n=0, k=0):
    """The chance of each (decision, trials, failures), by asking the rule after every trial."""
    alive, ends = {k: 1.0}, defaultdict(float)
    while sum(alive.values()) > 1e-9:
        after = defaultdict(float)
        for k, chance in alive.items():
            p = p_failure(n, k)
            after[k] += chance * (1 - p)
            if rule.on_failure(k + 1, n + 1) == "reject":
                ends["reject", n + 1, k + 1] += chance * p
            else:
                after[k + 1] += chance * p
        n, alive = n + 1, {}
        for k, chance in after.items():
            time, decision = rule.on_time(k)
            if n >= time:
                ends[decision, n, k] += chance
            else:
                alive[k] = chance
    return ends


def outlook(ends, n=0):
    p_accept = sum(chance for end, chance in ends.items() if end[0] == "accept")
    return pytest.approx((p_accept, sum(c * (end[1] - n) for end, c in ends.items())), rel=1e-6)


@pytest.mark.parametrize(
    ("reliability", "confidence", "allowed", "trials"),
    [
        (0.9, 0.9, 0, 22),
        (0.95, 0.95, 0, 59),
        (0.95, 0.95, 1, 93),
        (0.999, 0.95, 0, 2995),
        (0.99, 0.95, 0, 299),
        (0.5, 0.5, 0, 1),
        (0.99999, 0.9, 0, 230_258),
    ],
)
def test_one_target_takes_the_published_number_of_trials(reliability, confidence, allowed, trials):
    fields = {"confidence": confidence, "allowed_failures": allowed, "rule": "optimal"}
    plan = Definition(kind="trials", target={"reliability": reliability}, **fields).design()
    assert (plan.accept_time, plan.reject_failures, plan.warnings) == (trials, allowed + 1, ())


def test_22_trials_have_a_consumers_risk_of_9_8477_percent():
    rules = Definition(kind="trials", target={"reliability": 0.9}).design().rules
    assert list(rules) == ["truncated_censored", "truncated", "wald"]
    for name in ("truncated", "truncated_censored"):
        assert rules[name].performance.consumer_risk == pytest.approx(0.098477, abs=5e-7)


def test_95_against_90_percent_takes_128_trials_with_8_allowed():
    plan = design(0.95, 0.9, alpha=0.2)
    true = plan.rules["truncated"].performance
    assert (plan.accept_time, plan.reject_failures) == (128, 9)
    assert (true.producer_risk, true.consumer_risk) == pytest.approx((0.19185, 0.09713), abs=5e-6)


def test_walds_test_of_99_against_90_percent():
    rule = design(0.99, 0.9, alpha=0.05).rules["wald"]
    true = rule.performance
    assert [row.accept_at for row in rule.rows(2)] == [24, 49, 74]
    assert (true.producer_risk, true.consumer_risk) == pytest.approx((0.022047, 0.099579), abs=5e-7)
    times = true.expected_time_at_acceptable, true.expected_time_at_limit
    assert times == pytest.approx((30.213, 22.369), abs=5e-4)


@pytest.mark.parametrize(
    ("requirement", "plan", "curtailed", "bound"),
    [
        ((0.97, 0.9, 0.1, 0.1), (78, 5), 62.52, 47.29),
        ((0.95, 0.9, 0.2, 0.1), (128, 9), 105.95, 82.14),
        ((0.99, 0.95, 0.05, 0.1), (132, 4), 103.86, 83.72),
    ],
)
def test_the_optimal_rule_is_close_to_the_lagrangian_bound(requirement, plan, curtailed, bound):
    designed = design(*requirement, rule="optimal")
    mean = {name: rule.curves(rule.rates)[1].mean() for name, rule in designed.rules.items()}
    assert (designed.accept_time, designed.reject_failures, designed.warnings) == (*plan, ())
    assert mean["truncated_censored"] == pytest.approx(curtailed, abs=0.005)
    assert bound - 0.005 <= mean["optimal"] <= 1.005 * bound
    assert designed.rules["optimal"].max_time <= plan[0]


def test_a_hundred_thousand_trials_get_a_shorter_rule_in_whole_numbers():
    designed = design(0.9999, 0.9998, rule="optimal")
    mean = {name: rule.curves(rule.rates)[1].mean() for name, rule in designed.rules.items()}
    assert (designed.accept_time, designed.warnings) == (100_637, ())
    assert mean["optimal"] < 0.75 * mean["truncated_censored"]
    table = designed.boundary
    assert all(trial % 1 == 0 for trial in (*table.accept_at, *filter(None, table.reject_until)))


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [((0.97, 0.9), {"max_operating_time": 77}, "works is 78"), ((0.9, 0.89), {}, "500 failures")],
)
def test_the_optimal_rule_refuses_with_its_limit(arguments, options, words):
    with pytest.raises(InvalidInput, match=words):
        design(*arguments, rule="optimal", **options)


@pytest.mark.parametrize(
    ("reliabilities", "options", "n", "k"),
    [
        ((0.99, 0.9), {"rule": "truncated"}, 9, 1),
        ((0.99, 0.9), {"rule": "truncated"}, 9, 5),
        ((0.99, 0.9), {"rule": "truncated_censored"}, 0, 0),
        ((0.99, 0.9), {"boundary": TABLE}, 3, 1),
        ((0.99, 0.9), {"rule": "optimal"}, 17, 0),
        ((0.99, 0.9), {"rule": "wald"}, 30, 1),
        ((0.99, 0.9), {"rule": "wald"}, 1600, 63),
        ((0.6, 0.3), {"rule": "wald"}, 1, 1),
        ((0.6, 0.3), {"rule": "optimal"}, 2, 2),
        ((0.9, 0.05), {"rule": "wald"}, 0, 0),
    ],
)
def test_forecasts_match_the_walk(reliabilities, options, n, k):
    designed = design(*reliabilities, predicted_reliability=0.8, **options)
    rule = designed.rules[designed.governing]
    forecast = rule.forecast(n, k)
    for ahead, p_failure in [
        (forecast.at_acceptable, lambda n, k: 1 - reliabilities[0]),
        (forecast.at_limit, lambda n, k: 1 - reliabilities[1]),
        # The prior is Beta(2, 8), whose mean is the predicted 20 %.
        (forecast, lambda n, k: (2 + k) / (10 + n)),
    ]:
        assert (ahead.p_accept, ahead.expected_remaining) == outlook(walk(rule, p_failure, n, k), n)
    assert rule.forecast(n + 0.6, k) == forecast


def test_no_state_is_without_a_forecast():
    for name, rule in design(0.8, 0.4, rule="optimal").rules.items():
        for n, k in zip(*np.tril_indices(18), strict=True):
            forecast = rule.forecast(float(n), int(k))
            assert 0 <= forecast.p_accept <= 1, (name, n, k)
            assert 0 <= forecast.expected_remaining < 30, (name, n, k)


@pytest.mark.parametrize("options", [{"rule": "wald"}, {"boundary": TABLE}])
def test_the_chances_behind_bounds_after_a_stop_match_the_walk(options):
    designed = design(0.99, 0.9, **options)
    rule = designed.rules[designed.governing]
    ends = walk(rule, lambda n, k: 0.05).items()
    for k in range(3):
        exact = sum(chance for end, chance in ends if end[0] == "accept" and end[2] <= k)
        assert accepted_within(rule, k, 0.05) == pytest.approx(exact)
    for n in (0, 2, 19, 20, 60):
        exact = 1 - sum(chance for end, chance in ends if end[0] == "reject" and end[1] <= n)
        assert not_rejected_by(rule, n, 0.05) == pytest.approx(exact)


def test_the_next_failure_is_looked_at_on_the_next_trial():
    rule = design(0.99, 0.9, boundary=TABLE).rules["custom"]
    warned = ["would reject" in rule.what_would_decide(n, 0, "trials") for n in (1, 2)]
    assert warned == [True, False]
    assert "20 trials, 1 trial from now" in rule.what_would_decide(19, 0, "trials")
