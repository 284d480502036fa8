"""True risks at read-outs and the remaining time, against closed forms and simulated real units.

The simulation draws each unit's life, and shares no code with the forecasts.
"""

import math
import random
from statistics import fmean

import pytest
from scipy import stats

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.replay import replay
from stopline.monitor.planning import PlanRequest, plan
from tests.support.examples import at, run
from tests.support.lab import NO_PLAN

MANUAL = {"acceptable_rate": 2e-4, "limit_rate": 6e-4, "units": 25, "readout_every": 4200}
MTBF = {"target": {"mtbf": 1000}, "allowed_failures": 3, "units": 8}
B10 = {"target": {"b10": 100}, "weibull_shape": 3, "allowed_failures": 2, "units": 6}
GROUPS = {"groups": {"hot": {"acceleration": {"factor": 10}}, "room": {}}}
LOST = {"replacement": False}
AGES = [20, 20, 60, 100, 150, 200]


def status(fields, events=(), now=0):
    events = parse_events(list(events)) if events else []
    return replay(Definition(**fields), events, parse_instant(at(now)))


def real_test(definition, rule, rate, units, step, draw):
    """Run units of (factor, age) until the rule decides. Return whether it accepts, and the time.

    Without `readout_every`, failures are seen at once and the accept line is looked for in steps.
    """
    shape, age_0 = (
        definition.weibull_shape or 1,
        (definition.target and definition.target.time) or 1,
    )
    is_read_out = definition.readout_every is not None
    loses_window = not definition.replacement or definition.reported_time == "elapsed"

    def earned(factor, age):
        return age_0 * (factor * age / age_0) ** shape

    def new(factor, age):
        return [factor, age, earned(factor, age) + draw.expovariate(rate)]

    alive, time, failures = [new(*unit) for unit in units], 0, 0
    total = sum(earned(*unit) for unit in units)
    while alive:
        time, before = time + step, failures
        for unit in list(alive):
            factor, age, life = unit
            unit[1] += step
            if earned(factor, age + step) < life:
                total += earned(factor, age + step) - earned(factor, age)
                continue
            failures += 1
            total += 0 if is_read_out and loses_window else life - earned(factor, age)
            alive.remove(unit)
            alive += [new(factor, 0)] * definition.replacement
        if (end := rule.on_time(failures)) and total >= end[0]:
            return end[1] == "accept", time
        if failures > before and rule.on_failure(failures, total) == "reject":
            return False, time
    return False, time


def simulate(fields, units, step, operating_time=0, tests=600, rate=None):
    """Return each test's result. By default rates are drawn from the documented posterior."""
    definition, draw = Definition(**fields), random.Random(4)
    design = definition.design()
    scale = 1 / (design.requirement.prior_time + operating_time)
    quantiles = stats.gamma.ppf([(n + 0.5) / tests for n in range(tests)], 2, scale=scale)
    rule = design.rules[design.governing]
    return [real_test(definition, rule, rate or each, units, step, draw) for each in quantiles]


def aged(ages):
    return [run(age, unit=f"U{n}") for n, age in enumerate(ages)]


CASES = {
    "not replaced": (MTBF | LOST, [], [(1, 0)] * 8, 20),
    "sequential, not replaced": (
        MANUAL | LOST | {"readout_every": None, "rule": "standard", "standard_plan": "V-D"},
        *([], [(1, 0)] * 25, 12),
    ),
    "read-outs, not replaced": (MANUAL | LOST, [], [(1, 0)] * 25, 168),
    "read-outs, elapsed": (
        MTBF | {"readout_every": 8 * 168, "reported_time": "elapsed"},
        *(aged([168] * 8), [(1, 168)] * 8, 168),
    ),
    "read-outs, wear-out": (B10 | LOST | {"readout_every": 6 * 48}, [], [(1, 0)] * 6, 48),
    "mixed ages, not replaced": (B10 | LOST, aged(AGES), [(1, age) for age in AGES], 2),
    "mixed ages, replaced": (B10, aged(AGES), [(1, age) for age in AGES], 2),
    "a group has not reported": (
        MTBF | LOST | GROUPS,
        [run(1, unit=f"U{n}", group="room") for n in range(4)],
        *([(1, 1)] * 4 + [(10, 0)] * 4, 4),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_time_left_matches_real_units(name):
    fields, events, units, step = CASES[name]
    found = status(fields, events)
    accepted, times = zip(*simulate(fields, units, step, found["operating_time"]), strict=True)
    # Without read-outs, the simulation sees each end up to one step late.
    late = 0 if fields.get("readout_every") else step
    left = found["test_time_left_per_unit"]
    assert left["expected"] == pytest.approx(fmean(times) - late / 2, rel=0.05)
    assert max(times) - late <= left["max"]
    assert found["p_accept"] == pytest.approx(fmean(accepted), abs=0.04)


def test_at_most_is_the_time_of_the_units_that_must_survive():
    left = status(MTBF | LOST)["test_time_left_per_unit"]
    assert left["max"] == pytest.approx(1000 * stats.chi2.ppf(0.9, 8) / 2 / 5)
    assert status(MTBF | LOST | {"units": 3})["test_time_left_per_unit"]["max"] is None


def test_an_accept_waits_for_the_minimum_time_of_each_unit():
    fields = MTBF | {"min_time_per_unit": 1000, "units": 50, "predicted_mtbf": 1e6}
    fields |= {"started_at": at(0)}
    for hours in (100, 400):
        events = [run(hours, unit=str(n), at=at(hours)) for n in range(50)]
        found = status(fields, events, hours)
        assert found["test_time_left_per_unit"] == pytest.approx(
            {"expected": 1000 - hours, "max": 1000 - hours}
        )
        assert found["expected_end"] == at(1000)
    assert (found["decision"], found["provisional"]) == ("accept", True)


def test_histograms_of_ages_and_test_times_equal_a_rebuild(lab):
    lab.create(**NO_PLAN | B10 | GROUPS | {"min_time_per_unit": 30})
    lab.post_each(*[run(n + 1, unit="AB"[n % 2], group="hot", id=f"e{n}") for n in range(4)])
    found = lab.post({"type": "void", "target": "e1"}, {"type": "stop", "unit": "A"})
    assert found["test_time_left_per_unit"]["max"] >= 30


@pytest.mark.parametrize("fields", [LOST, {"reported_time": "elapsed"}])
def test_true_risks_at_read_outs_match_real_units(fields):
    fields = MTBF | {"readout_every": 8 * 168} | fields
    true = Definition(**fields).design().rules["truncated_censored"]
    for rate, p_accept in zip(true.rates, true.true_curves(true.rates)[0], strict=True):
        tests = simulate(fields, [(1, 0)] * 8, 168, tests=3000, rate=rate)
        error = 3.5 * math.sqrt(p_accept * (1 - p_accept) / len(tests))
        assert fmean(accepted for accepted, _ in tests) == pytest.approx(p_accept, abs=error)


def test_one_read_out_of_units_that_are_not_replaced_is_a_binomial_test():
    request = PlanRequest(**MANUAL | LOST | {"readout_every": 25_000, "reported_time": "elapsed"})
    found = plan(request).rules["truncated_censored"]
    assert found.consumer_risk == pytest.approx(stats.binom.cdf(5, 25, -math.expm1(-0.6)))
    assert found.exact


def test_the_manuals_25_units_have_a_higher_risk_if_not_replaced():
    found = plan(PlanRequest(**MANUAL | LOST)).rules["truncated_censored"]
    assert (round(found.producer_risk, 3), found.exact) == (0.174, False)
    assert status(MANUAL | LOST)["warnings"][0]["params"]["true_risk"] == found.producer_risk


@pytest.mark.parametrize(
    ("every", "warns"), [(168, True), (168 * 25, True), (168 * 25 * 50, False)]
)
def test_a_read_out_interval_in_oven_hours_gets_a_warning(every, warns):
    fields = {"target": {"mtbf": 1e6}, "units": 25, "acceleration": {"factor": 50}}
    found = Definition(**fields, readout_every=every).input_warnings
    assert [warning.code for warning in found] == ["readout_every_doubtful"] * warns


def test_the_planner_gives_the_binomial_time_and_only_the_failures_that_units_can_give():
    wear = {"target": {"reliability": 0.99, "at": 2000}, "confidence": 0.95, "weibull_shape": 3}
    rows = plan(PlanRequest(**wear | LOST, units=3, allowed_failures=1)).by_allowed_failures
    assert [row.allowed_failures for row in rows] == [0, 1, 2]
    assert (round(rows[1].time_per_unit), round(rows[1].time_per_unit_binomial)) == (10_797, 11_676)


def test_the_odds_are_those_of_the_true_risks():
    request = PlanRequest(target={"mtbf": 1000}, accept_time=580, reject_failures=1)
    assert f"should fail {-100 * math.expm1(-0.58):.2f} %" in plan(request).terms.odds
