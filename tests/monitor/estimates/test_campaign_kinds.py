"""From events to the reply, for each way of stating a requirement and of seeing a failure."""

import math
import re
from contextlib import closing

import numpy as np
import pytest

from stopline.monitor.estimates.evidence import read_evidence
from stopline.monitor.estimates.reply import EstimateOptions
from stopline.monitor.estimates.sections import estimate
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.examples import ROUZET, at, failure, run
from tests.support.lab import Lab

NO_PLAN = dict.fromkeys(ROUZET)
READ_OUTS = [(0, 100, 41), (100, 300, 44), (300, 500, 24), (500, 700, 32), (700, 1000, 29)]
READ_OUTS += [(1000, 2000, 21), (2000, 4000, 9)]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('kinds') / 'stopline.db'}"
    with closing(Monitor(Settings(database_url=url))) as monitor:
        yield Lab(monitor)


def shown(lab, **options):
    evidence = read_evidence(lab.monitor, lab.campaign)
    return estimate(lab.campaign, evidence, EstimateOptions(**options))


def after(lab, events, **fields):
    lab.create(**(NO_PLAN if {"target", "limit_reliability"} & fields.keys() else {}) | fields)
    lab.post(*events)
    return shown(lab)


def notes(estimates):
    return [note.code for note in estimates.notes]


def trials(passed, failed=0):
    return {"type": "trials", "passed": passed, "failed": failed}


@pytest.mark.parametrize("last", [failure(), failure(100, found=True), run(100, failures=1)])
def test_a_last_failure_with_no_time_of_its_own_did_not_end_the_data(lab, last):
    estimates = after(lab, [failure(4000), run(5700 - last.get("duration", 0)), last])
    assert (estimates.ended_on, estimates.degrees_of_freedom) == ("time", 6)
    assert estimates.mtbf.lower_one_sided == pytest.approx(1823, abs=0.6)
    assert shown(lab, ended_on="failure").mtbf.lower_one_sided == pytest.approx(2494, abs=0.6)


def test_a_test_stopped_by_hand_is_demonstrated_only_if_the_anytime_bound_agrees(lab):
    running = after(lab, [run(4000)])
    assert (running.demonstration.demonstrated, "stopped_by_hand" in notes(running)) == (True, True)
    lab.close()
    assert not shown(lab).demonstration.demonstrated
    assert shown(lab, test_mtbf=running.anytime.lower).demonstration.demonstrated


def test_a_test_that_its_rule_ended_is_demonstrated_at_exactly_its_target(lab):
    after(lab, [run(23_025.86)], target={"mtbf": 10_000})
    lab.close()
    assert shown(lab).demonstration.demonstrated


def by_position(failure_hours, dated=True):
    for week in range(1, 21):
        when = {"at": at(168 * week)} if dated else {}
        yield from (run(168, unit=f"slot-{slot}", **when) for slot in range(4))
        for hour in (hour for hour in failure_hours if math.ceil(hour / 168) == week):
            yield failure(unit=f"SN-{hour}", **({"at": at(hour)} if dated else {}))


@pytest.mark.parametrize("dated", [True, False])
def test_failures_named_by_serial_do_not_hide_wear_out(lab, dated):
    late = 3360 * np.linspace(0.02, 0.99, 25) ** 0.25
    assert after(lab, by_position(late.tolist(), dated)).finding == "wearing_out"
    even = after(lab, by_position(np.linspace(50, 3300, 25).tolist(), dated))
    assert (even.finding, "ages_unknown" in notes(even)) == ("too_few_failures", True)
    assert "cannot be told: 25 of the 25" in even.constant_rate.summary


def test_an_undated_log_that_ends_in_failures_gets_the_order_or_wear_note(lab):
    events = [run(1000, unit=f"slot-{n}") for n in range(20)]
    events += [failure(10 * n, unit=f"SN-{n}") for n in range(1, 13)]
    assert "order_or_wear" in notes(after(lab, events))


def by_age():
    for opened, closed, found in READ_OUTS:
        for unit in (f"{closed}-{number}" for number in range(found)):
            yield {"type": "operating_time", "unit": unit, "age": opened}
            yield {"type": "failure", "unit": unit, "age": closed, "found": True}


def by_round():
    alive = [str(number) for number in range(200)]
    for opened, closed, found in READ_OUTS:
        yield from (run(closed - opened, unit=unit, at=at(closed)) for unit in alive)
        yield from (failure(unit=alive.pop(), at=at(closed), found=True) for _ in range(found))


def by_total():
    alive = 200
    for opened, closed, found in READ_OUTS:
        yield run(alive * (closed - opened), failures=found)
        alive -= found


@pytest.mark.parametrize("events", [by_age, by_round, by_total])
def test_meeker_and_escobars_read_outs_give_572_hours_however_they_are_sent(lab, events):
    estimates = after(lab, events(), units=200, replacement=False, started_at=at(0))
    exponential = next(fit for fit in estimates.lifetimes.fits if fit.law == "exponential")
    assert estimates.mtbf.point == pytest.approx(572.27, abs=0.005)
    assert exponential.parameters["mean"].value == pytest.approx(572.27, abs=0.02)
    assert (estimates.failures, estimates.read_outs.found) == (200, 200)
    assert estimates.anytime.lower < estimates.mtbf.lower < estimates.mtbf.upper
    assert estimates.mtbf.upper < estimates.anytime.upper
    assert (estimates.finding, "found_at_read_outs" in notes(estimates)) == ("consistent", True)


def test_weekly_counts_are_no_trend_and_the_bounds_at_rejection_count_every_failure_found(lab):
    estimates = after(lab, [run(4200, failures=count) for count in (40, 38, 43, 41)])
    assert (estimates.finding, estimates.mtbf.point) == ("consistent", pytest.approx(16_800 / 162))
    assert estimates.at_decision.lower < 4200 / 40 < estimates.at_decision.upper
    assert "not_poisson" not in notes(estimates)


def test_7859_accelerated_parts_show_at_most_1_48_fit_at_the_campaigns_confidence(lab):
    fields = {"target": {"fit": 1}, "confidence": 0.6, "acceleration": {"factor": 78.6}}
    estimates = after(lab, [run(7859 * 1000)], **fields)
    fit = estimates.in_terms
    assert (estimates.confidence, fit.quantity, fit.classical.lower) == (0.6, "FIT", None)
    assert fit.classical.upper_one_sided == pytest.approx(1.48335, abs=5e-6)
    assert fit.anytime.upper > fit.classical.upper_one_sided
    assert re.search(r"at most [\d.]+ FIT, at 60 % confidence", fit.summary)


@pytest.mark.parametrize(
    ("target", "point"),
    [
        ({"afr": 0.01}, 1 - math.exp(-8760 / 5000)),
        ({"reliability": 0.85, "at": 500}, math.exp(-0.1)),
        ({"b10": 1000}, -5000 * math.log(0.9)),
        ({"rate": 1e-5}, 2e-4),
    ],
)
def test_groups_add_up_in_use_time_and_read_in_the_targets_terms(lab, target, point):
    groups = {"hot": {"acceleration": {"factor": 40}}, "warm": {"acceleration": {"factor": 10}}}
    events = [failure(100, unit="A", group="hot"), run(100, unit="B", group="warm")]
    shown_in = after(lab, events, target=target, groups=groups).in_terms.classical
    assert shown_in.lower < shown_in.point == pytest.approx(point)
    assert shown_in.point < shown_in.upper_one_sided <= shown_in.upper


def test_ten_units_that_survive_500_hours_at_shape_2_show_a_scale_of_913(lab):
    fields = {"target": {"b10": 400}, "weibull_shape": 2, "confidence": 0.95}
    estimates = after(lab, [run(500, unit=str(unit)) for unit in range(10)], **fields)
    assert estimates.weibull.scale.lower_one_sided == pytest.approx(913.5209, abs=5e-5)
    b10 = 913.5209 * math.sqrt(-math.log(0.9))
    assert estimates.life_quantiles[1].life.lower_one_sided == pytest.approx(b10)
    assert estimates.in_terms.classical.lower_one_sided == pytest.approx(b10)
    mission = shown(lab, mission_time=300).mission.reliability
    assert mission.lower_one_sided == pytest.approx(math.exp(-((300 / 913.5209) ** 2)))
    assert estimates.weibull.agrees is None


@pytest.mark.parametrize(("assumed", "agrees"), [(3, True), (1.2, False)])
def test_the_assumed_shape_is_compared_with_the_one_fitted_on_real_ages(lab, assumed, agrees):
    ages = 100 * (-np.log((np.arange(30) + 0.5) / 30)) ** (1 / 3)
    events = [failure(age, unit=str(unit)) for unit, age in enumerate(ages.tolist())]
    fields = {"weibull_shape": assumed, "replacement": False, "acceleration": {"factor": 5}}
    estimates = after(lab, events, target={"b10": 200}, **fields)
    weibull = next(fit for fit in estimates.lifetimes.fits if fit.law == "weibull").parameters
    assert (weibull["shape"].value, weibull["scale"].value) == pytest.approx((3, 500), rel=0.03)
    assert (estimates.weibull.agrees, "shape_differs" not in notes(estimates)) == (agrees, agrees)
    assert estimates.finding == ("consistent" if agrees else "wearing_out")


def test_48_passes_in_50_show_a_reliability_of_897(lab):
    fields = {"kind": "trials", "target": {"reliability": 0.95}, "allowed_failures": 3}
    reliability = after(lab, [trials(30, 1), trials(18, 1)], **fields).in_terms.classical
    assert (reliability.point, reliability.lower_one_sided) == pytest.approx((0.96, 0.897041))
    assert shown(lab, mission_time=2).mission.reliability.point == pytest.approx(0.96**2)


def test_a_batch_of_trials_that_mostly_failed_is_not_read_as_one_late_failure(lab):
    estimates = after(lab, [trials(2, 19)], kind="trials", target={"reliability": 0.9})
    assert estimates.in_terms.at_decision.lower_one_sided < 2 / 21


@pytest.mark.parametrize("rule", ["truncated_censored", "truncated", "wald"])
@pytest.mark.parametrize(
    "events",
    [
        [trials(0)],
        [trials(500)],
        [trials(0, 9)],
        [trials(9, 1)] * 9,
        [trials(300), *[trials(3, 2)] * 9],
        [*[trials(1, 4)] * 5, trials(300)],
    ],
)
def test_no_sentence_on_trials_mentions_an_mtbf_or_hours(lab, rule, events):
    fields = {"acceptable_reliability": 0.97, "limit_reliability": 0.9, "rule": rule}
    estimates = after(lab, events, **fields)
    sentences = [estimates.in_terms.summary, estimates.constant_rate.summary]
    sentences += [note.message for note in estimates.notes]
    assert not re.search(r"MTBF|hour|\bh\b|operating time", " ".join(sentences))
    assert 0 <= (estimates.in_terms.anytime.lower or 0) <= (estimates.in_terms.anytime.upper or 1)
