"""`reported_time`: what a report loses when a failure is found in it, and the doubt if unstated."""

import pytest

from stopline.monitor.actions.amend import amend_campaign
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN

SEVEN = {"target": {"mtbf": 1000}, "allowed_failures": 3, "units": 7}
"""It accepts at 6,681 h."""


def found(**fields):
    return failure(found=True, **fields)


def codes(status, kind):
    return [each["code"] for each in status[kind]]


LOGS = {
    "a total": ({}, [run(700, failures=2)], 500),
    "totals with replacement": ({}, [run(700, failures=2), run(700, failures=1)], 500 + 600),
    "totals of fewer and fewer units": (
        {"replacement": False},
        [run(700, failures=2), run(500, failures=1), failure(40), run(300, failures=1)],
        500 + 400 + 40 + 200,
    ),
    "failures after their total": ({}, [run(700), found(), found()], 500),
    "failures before their total": (
        {"replacement": False},
        [run(70, at=at(10)), found(at=at(110)), found(at=at(110)), run(700, at=at(110))],
        70 + 500,
    ),
    "more failures than units": ({}, [run(700, failures=9)], 0),
    "an accelerated total": ({"acceleration": {"factor": 3}}, [run(700), found()], 1800),
    "a named unit": ({}, [run(50, unit="A"), run(100, unit="A", failures=1), run(7, unit="A")], 57),
    "two failures after one report": (
        {},
        [run(50, unit="A"), run(100, unit="A"), found(unit="A"), found(unit="A")],
        50,
    ),
    "a failure before its report": (
        {},
        [run(50, unit="A", at=at(50)), found(unit="A", at=at(150)), run(100, unit="A", at=at(150))],
        50,
    ),
    "a failure before the first report": (
        {},
        [found(unit="A", at=at(50)), run(50, unit="A", at=at(50)), run(9, unit="A", at=at(59))],
        9,
    ),
    "a failure that was seen": ({}, [failure(100, unit="A")], 100),
    "the clock": (
        {"accrual": "clock"},
        [
            {"type": "start", "unit": "A", "at": at(0)},
            {"type": "heartbeat", "unit": "A", "at": at(50)},
            *[found(unit="A", at=at(150))] * 2,
            {"type": "stop", "unit": "A", "at": at(160)},
        ],
        60,
    ),
}


@pytest.mark.parametrize(("fields", "events", "expected"), LOGS.values(), ids=LOGS)
def test_elapsed_time_counts_only_what_the_units_surely_ran(bench, fields, events, expected):
    bench.create(**NO_PLAN | SEVEN | fields, reported_time="elapsed")
    assert bench.post_each(*events)["operating_time"] == expected


def test_trials_lose_nothing(bench):
    fields = {"kind": "trials", "target": {"reliability": 0.9}, "allowed_failures": 2}
    bench.create(**NO_PLAN | fields, reported_time="elapsed")
    status = bench.post({"type": "trials", "passed": 60, "failed": 1})
    assert (status["operating_time"], status["decision"]) == (61, "accept")
    assert status["warnings"] == status["doubts"] == []


def test_stating_the_kind_of_time_ends_the_doubt(lab):
    lab.create(**NO_PLAN | SEVEN, replacement=False)
    (doubt,) = lab.post(run(7000, failures=3))["doubts"]
    assert (doubt["code"], doubt["params"]["dead_time"]) == ("time_while_failed", 3000)
    for kind, expected in {"elapsed": ("continue", 4000), "running": ("accept", 7000)}.items():
        status = amend_campaign(lab.monitor, lab.campaign, {"reported_time": kind}, "Asked.")
        assert (status["decision"], status["operating_time"]) == expected
        assert (status["provisional"], status["doubts"]) == (False, [])


def test_the_doubt_stays_if_a_later_failure_would_reject_and_can_be_waived(bench):
    bench.create(**NO_PLAN | SEVEN, replacement=False)
    status = bench.post_each(run(7000, failures=3), run(2000), run(4000, failures=1))
    assert (status["decision"], status["provisional"]) == ("accept", True)
    assert not bench.waive("time_while_failed")["provisional"]


def test_with_replacement_it_is_a_warning_until_the_time_is_made_up(bench):
    bench.create(**NO_PLAN | SEVEN)
    status = bench.post(run(7000, failures=1))
    assert (status["provisional"], codes(status, "warnings")) == (False, ["time_while_failed"])
    assert bench.post(run(700))["warnings"] == []


def test_totals_need_the_number_of_units(bench):
    bench.create(**NO_PLAN | SEVEN | {"units": None}, replacement=False)
    status = bench.post(run(7000, failures=3))
    assert (status["provisional"], status["doubts"]) == (False, [])
    assert [w["params"]["reason"] for w in status["warnings"]] == ["units_unknown"]
    status = amend_campaign(bench.monitor, bench.campaign, {"reported_time": "elapsed"}, "Asked.")
    assert (status["operating_time"], codes(status, "warnings")[0]) == (0, "units_needed")


def test_a_named_failure_in_elapsed_totals_holds_an_accept_that_needs_its_share(bench):
    bench.create(**NO_PLAN | SEVEN, reported_time="elapsed")
    (doubt,) = bench.post(run(7000), found(unit="A"))["doubts"]
    assert (doubt["params"]["reason"], doubt["params"]["dead_time"]) == ("not_in_total", 1000)


def test_a_dated_total_of_a_stated_kind_waits_for_no_unit(bench):
    bench.create(**NO_PLAN | SEVEN, reported_time="elapsed", started_at=at(0))
    status = bench.post(run(7000, at=at(1000)))
    assert (status["decision"], status["provisional"]) == ("accept", False)
