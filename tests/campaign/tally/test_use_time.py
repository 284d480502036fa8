"""Acceleration and wear-out change the clock in front of the rules. Trials are counted whole."""

import pytest

from stopline.errors import InvalidInput
from stopline.monitor.failures_and_units import list_failures
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN

GROUPS = {"hot": {"acceleration": {"factor": 10}}, "mild": {"acceleration": {"factor": 2}}}
WEAR = NO_PLAN | {
    "target": {"reliability": 0.9, "at": 100},
    "confidence": 0.95,
    "weibull_shape": 1.5,
}
TRIALS = NO_PLAN | {"kind": "trials", "target": {"reliability": 0.9}}


def earned(age):
    return 100 * (age / 100) ** 1.5


def trials(passed=0, failed=0, **fields):
    return {"type": "trials", "passed": passed, "failed": failed, **fields}


def test_rules_run_on_use_time_and_doubts_on_test_time(bench):
    bench.create(acceleration={"factor": 78.6}, units=2, started_at=at(0))
    status = bench.post(*[run(24, unit=unit, at=at(24)) for unit in "AB"])
    assert (status["operating_time"], status["test_time"], status["doubts"]) == (3772.8, 48, [])
    each = (15_500 - 3772.8) / 2
    assert status["max_remaining_per_unit"] == pytest.approx(each)
    assert status["test_time_left_per_unit"]["max"] == pytest.approx(each / 78.6)


def test_the_clock_earns_at_the_factor(bench):
    bench.create(acceleration={"factor": 100}, accrual="clock")
    bench.set_clock(1)
    bench.post({"type": "start", "unit": "A", "at": at(0)})
    status = bench.tick_at(200)
    assert (status["test_time"], status["decided_at"]["at"]) == (200, at(155))


def test_a_unit_earns_at_its_groups_factor_whichever_event_names_the_group(bench):
    bench.create(groups=GROUPS)
    bench.post(run(1, unit="A", at=at(2), group="hot", id="named"), run(1, unit="B", group="mild"))
    assert bench.post(run(1, unit="A", at=at(1)))["operating_time"] == 22
    moved = {"type": "void", "target": "named"}, run(1, unit="A", at=at(2), group="mild")
    assert bench.post(*moved)["operating_time"] == 6


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (run(1, unit="C"), "C is in no group"),
        (run(1, unit="A", group="mild"), "A is in the group .hot"),
        (run(1, unit="C", group="cold"), "no group .cold"),
    ],
)
def test_a_unit_in_no_group_or_in_two_is_refused_by_name(bench, event, cause):
    bench.create(groups=GROUPS)
    bench.post(run(1, unit="A", group="hot"))
    with pytest.raises(InvalidInput, match=cause):
        bench.post(event)


def test_twenty_units_show_the_references_wear_target_in_126_43_hours_each(bench):
    bench.create(**WEAR, units=20)
    status = bench.post(*[run(100, unit=str(n)) for n in range(20)])
    assert status["max_remaining_per_unit"] == pytest.approx(26.43, abs=0.005)
    assert bench.post(*[run(26.42, unit=str(n)) for n in range(20)])["decision"] == "continue"
    assert bench.post(*[run(0.02, unit=str(n)) for n in range(20)])["decision"] == "accept"


def test_ages_place_a_failure_exactly_on_the_wear_clock(bench):
    bench.create(**WEAR, replacement=False)
    bench.post(failure(unit="A", age=50), {"type": "stop", "unit": "B", "age": 400})
    (row,) = list_failures(bench.monitor, bench.campaign, None, 10)
    assert row["operating_time"] == pytest.approx(2 * earned(50), rel=1e-7)


@pytest.mark.parametrize(
    "log",
    [
        [failure(60, unit="A"), run(40, unit="A")],
        [failure(unit="A", at=at(60)), run(100, unit="A", at=at(100))],
    ],
    ids=["with its time", "inside a report"],
)
def test_a_repair_starts_a_new_age(bench, log):
    bench.create(**WEAR, started_at=at(0))
    assert bench.post_each(*log)["operating_time"] == pytest.approx(earned(60) + earned(40))


def test_wear_needs_named_units_and_reported_time(bench):
    with pytest.raises(InvalidInput, match="clock accrual cannot"):
        bench.create(**WEAR, accrual="clock")
    bench.create(**WEAR)
    with pytest.raises(InvalidInput, match="Name the unit"):
        bench.post(run(1))


def test_twenty_two_passes_accept_and_a_failure_on_the_last_trial_rejects(bench):
    bench.create(**TRIALS, units=22, replacement=False)
    assert (
        bench.post(*[trials(1, unit=f"SN{n}", at=at(n)) for n in range(21)])["max_remaining"] == 1
    )
    status = bench.post(trials(failed=1, id="last", at=at(21)))
    assert (status["decision"], status["provisional"], status["operating_time"]) == (
        "reject",
        False,
        22,
    )
    assert "MTBF" not in status["explanation"]
    status = bench.post({"type": "reclassify", "target": "last", "relevant": False})
    assert (status["decision"], status["operating_time"]) == ("continue", 21)
    assert bench.post(trials(1))["decision"] == "accept"


def test_mixed_counts_are_a_read_out_and_failures_in_a_row_are_exact(bench):
    bench.create(**TRIALS)
    assert bench.post(trials(40, 1))["decided_at"]["operating_time"] == 41
    bench.create(**TRIALS, allowed_failures=1)
    assert bench.post(trials(10), trials(failed=5))["decided_at"]["operating_time"] == 12


def test_trials_and_time_do_not_mix(bench):
    with pytest.raises(InvalidInput, match="counts time"):
        bench.post(trials(1))
    bench.create(**TRIALS)
    with pytest.raises(InvalidInput, match="counts trials"):
        bench.post(failure())
