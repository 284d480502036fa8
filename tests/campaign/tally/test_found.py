"""Failures found at a read-out count against acceptance early, and toward rejection late."""

import numpy as np
import pytest

from stopline.monitor.failures_and_units import list_failures
from stopline.monitor.planning import PlanRequest, plan
from tests.support.examples import at, failure, run
from tests.support.honest_logs import status_after


def crossings(status):
    return {
        name: (rule["decision"], rule["decided_at"] and rule["decided_at"]["operating_time"])
        for name, rule in status["rules"].items()
    }


def test_a_window_across_the_accept_time_rejects_at_its_end_under_every_fixed_rule(lab):
    status = lab.post(run(14_000, failures=5), run(4200, failures=1))
    fixed = {crossings(status)[name] for name in ("truncated_censored", "truncated", "censored")}
    assert fixed == {("reject", 18_200)}
    assert "the read-out at 18,200 h brought the count to 6 failures" in status["explanation"]


def test_an_accept_inside_a_window_counts_that_windows_failures(bench):
    status = bench.post(run(14_000, failures=2), run(4200, failures=3))
    assert status["decided_at"] == {"operating_time": 15_500, "failures": 5, "at": None}


def test_a_window_that_opens_at_the_accept_time_comes_too_late(bench):
    assert bench.post(run(15_500), run(10, failures=9))["decision"] == "accept"


@pytest.mark.parametrize(
    "read_out",
    [
        [failure(168, unit="A", at=at(336), found=True)],
        [run(168, unit="A", at=at(336), failures=1)],
        [run(168, unit="A", at=at(336)), failure(unit="A", at=at(336), found=True)],
        [failure(unit="A", at=at(336), found=True), run(168, unit="A", at=at(336))],
    ],
    ids=["with its time", "as a count", "after the hours", "before the hours"],
)
def test_a_unit_found_dead_counts_its_time_to_the_start_of_the_window(bench, read_out):
    bench.create(replacement=False, started_at=at(0))
    bench.post(run(168, unit="A", at=at(168)), run(336, unit="B", at=at(336)))
    status = bench.post_each(*read_out)
    assert (status["operating_time"], status["units_on_test"], status["doubts"]) == (504, 1, [])
    (row,) = list_failures(bench.monitor, bench.campaign, None, 10)
    assert (row["found"], row["operating_time"], row["unit_window_end"]) == (True, 504, 336)


def test_with_replacement_the_window_counts_whole(bench):
    assert (
        bench.post(run(168, unit="A"), failure(168, unit="A", found=True))["operating_time"] == 336
    )


def test_on_the_clock_the_window_runs_from_the_units_last_event(bench):
    bench.create(accrual="clock", replacement=False)
    start, seen = (
        {"type": k, "unit": "A", "at": at(h)} for k, h in (("start", 0), ("heartbeat", 100))
    )
    status = bench.post(start, seen, failure(unit="A", at=at(268), found=True))
    assert status["operating_time"] == 100


def test_a_ruling_of_found_can_be_withdrawn(bench):
    bench.create(replacement=False)
    bench.post(failure(100, unit="A", id="f"))
    ruling = {"type": "reclassify", "target": "f", "found": True, "id": "r"}
    assert bench.post(ruling)["operating_time"] == 0
    status = bench.post({"type": "void", "target": "r"})
    assert (status["operating_time"], status["failures"]) == (100, 1)


@pytest.mark.parametrize("rule", [{}, {"rule": "standard", "standard_plan": "V-D"}], ids=str)
def test_weekly_read_outs_have_the_true_risks_that_the_planner_gives(rule):
    fields = {"acceptable_mtbf": 5000, "limit_mtbf": 1667, **rule}
    name, tests = rule.get("rule", "truncated_censored"), 1000
    planned = plan(PlanRequest(**fields, readout_every=4200)).rules[name]
    chance = np.random.default_rng(11)
    for mtbf, wrong, risk in (
        (5000, "reject", planned.producer_risk),
        (1667, "accept", planned.consumer_risk),
    ):
        logs = [
            [run(4200, failures=n) for n in weeks]
            for weeks in chance.poisson(4200 / mtbf, (tests, 5)).tolist()
        ]
        share = np.mean([status_after(fields, log)["decision"] == wrong for log in logs])
        assert share == pytest.approx(risk, abs=3 * (risk * (1 - risk) / tests) ** 0.5)
