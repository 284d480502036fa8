import numpy as np
import pytest
from scipy import stats

from stopline.campaign.record.definition import Definition
from stopline.stats.estimates import trials


def reliability(mtbf):
    return 1 - 1 / mtbf


def rule_for(name):
    fields = {"acceptable_reliability": 0.97, "limit_reliability": 0.85, "rule": name}
    return Definition.model_validate(fields).design().rules[name]


def outcomes(rule, chance, longest=1500):
    """Every way to stop, with its probability, trial by trial."""
    alive = {0: 1.0}
    for n in range(1, longest):
        before, alive = alive, {}
        for k, mass in before.items():
            alive[k] = alive.get(k, 0) + mass * (1 - chance)
            if rule.on_failure(k + 1, n) == "reject":
                yield "reject", n, k + 1, mass * chance
            else:
                alive[k + 1] = alive.get(k + 1, 0) + mass * chance
        for k in [k for k in alive if rule.on_time(k)[0] <= n]:
            yield rule.on_time(k)[1], n, k, alive.pop(k)


def test_48_passes_in_50_show_a_reliability_of_897():
    interval = trials.classical_interval(50, 2, "time", 0.9)
    assert reliability(interval.lower_one_sided) == pytest.approx(0.897041, abs=5e-7)
    two_sided = stats.binomtest(48, 50).proportion_ci(0.9)
    assert (reliability(interval.lower), reliability(interval.upper)) == pytest.approx(two_sided)


def test_no_pass_no_failure_and_no_trial_have_bounds_to_match():
    assert trials.classical_interval(5, 5, "time", 0.9).lower_one_sided == 1
    assert trials.anytime_interval(5, 5, 10, 0.9).lower == 1
    assert trials.classical_interval(22, 0, "time", 0.9).upper is None
    assert trials.anytime_interval(22, 0, 10, 0.9).upper is None
    assert trials.classical_interval(0, 0, "time", 0.9).lower is None


def test_22_passes_demonstrate_90_percent_and_21_do_not():
    enough, short = (trials.demonstration(n, 0, "time", 10, 0.9) for n in (22, 21))
    assert (enough.demonstrated, short.demonstrated) == (True, False)
    assert (enough.p_value, short.operating_time_needed) == (pytest.approx(0.098477, abs=1e-6), 22)


@pytest.mark.parametrize("name", ["truncated_censored", "wald"])
def test_a_bound_after_a_stop_has_exactly_its_stated_error_probability(name):
    rule = rule_for(name)

    def rank(decision, n, k, _):
        return (1, -k) if decision == "accept" else (0, n)

    some = list(outcomes(rule, 0.1, 80))
    for outcome in [
        o for side in ("accept", "reject") for o in [s for s in some if s[0] == side][1:3]
    ]:
        interval = trials.interval_at_decision(rule, *outcome[:3], 0.9)
        at_lower = outcomes(rule, 1 / interval.lower_one_sided)
        at_upper = outcomes(rule, 1 / interval.upper_one_sided)
        assert sum(o[3] for o in at_lower if rank(*o) >= rank(*outcome)) == pytest.approx(0.1)
        assert sum(o[3] for o in at_upper if rank(*o) <= rank(*outcome)) == pytest.approx(0.1)


def test_the_anytime_bounds_hold_at_every_look_together():
    rng, misses = np.random.default_rng(8), 0
    bounds = {}
    for _ in range(300):
        counts = (rng.random(60) < 0.1).cumsum().tolist()
        for look in set(enumerate(counts, 1)) - bounds.keys():
            bounds[look] = trials.anytime_interval(*look, 10, 0.8)
        seen = [bounds[look] for look in enumerate(counts, 1)]
        misses += any(not b.lower <= 10 <= (b.upper or np.inf) for b in seen)
    assert 0 < misses <= 60
