"""Alarms, acknowledgements, and the late events, corrections and doubts that bear on them."""

import pytest

from stopline.campaign.record.events import RefusedEvent
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN
from tests.support.monitoring import IN_LAB, SLOPE, THRESHOLD, acknowledge


def burst(count, start=0, **fields):
    """Failures 10 h apart, of which the fifth raises an alarm."""
    return [failure(10, id=f"f{start + n}", **fields) for n in range(count)]


def dated_burst(first_hour, count=5):
    return [
        failure(10, id=f"f{first_hour + 10 * n}", at=at(first_hour + 10 * n)) for n in range(count)
    ]


@pytest.fixture
def watch(bench):
    bench.create(**IN_LAB)
    return bench


def test_the_sum_rises_at_failures_falls_with_time_and_never_accepts(watch):
    status = watch.post(run(1e6), failure(100), failure(100), run(300))
    assert status["cusum"]["sum"] == pytest.approx(2 - 400 * SLOPE)
    assert status["cusum"]["threshold"] == pytest.approx(THRESHOLD, abs=1e-5)
    assert (status["cusum"]["rising_since"], status["cusum"]["alarms"]) == (1_000_100, 0)
    status = watch.post(run(1e7))
    assert (status["cusum"]["sum"], status["cusum"]["rising_since"]) == (0, None)
    assert (status["decision"], status["p_accept"], status["to_pass"]) == ("continue", None, None)
    assert status["explanation"].startswith("In control: the sum is 0, and an alarm comes at 4.81")


def test_forecasts_start_from_the_present_sum(watch):
    status = watch.post(failure(500))
    assert list(status["rules"]) == ["cusum"]
    assert status["rules"]["cusum"]["at_acceptable"]["expected_remaining"] == pytest.approx(99_000)
    assert status["rules"]["cusum"]["at_limit"]["expected_remaining"] == pytest.approx(6240.71)
    assert status["expected_remaining"] == pytest.approx(6240.71)


def test_an_alarm_stays_until_it_is_acknowledged_and_then_the_next_can_come(lab):
    lab.create(**IN_LAB)
    assert lab.post_each(*burst(4))["decision"] == "continue"
    status = lab.post_each(*burst(2, start=4), run(1e5))
    assert (status["decision"], status["provisional"], status["p_accept"]) == (
        "reject",
        False,
        None,
    )
    assert status["decided_at"] == {"operating_time": 50, "failures": 5, "at": None}
    assert status["cusum"]["sum"] == pytest.approx(5 - 40 * SLOPE)
    assert status["explanation"].startswith("Alarm: the sum reached 4.94 at 50 h")

    status = lab.post(acknowledge())
    assert (status["decision"], status["cusum"]["sum"]) == ("continue", 0)
    status = lab.post_each(*burst(5, start=10))
    assert (status["cusum"]["alarms"], status["decided_at"]["failures"]) == (2, 11)
    assert [kind for kind, *_ in lab.story()] == ["reached", "acknowledged", "reached"]
    assert lab.history()[1]["cause"]["note"] == "Fan supplier changed"


def test_an_alarm_in_the_same_batch_as_the_acknowledgement_is_a_new_one(watch):
    watch.post(*burst(5))
    assert watch.post(acknowledge(), *burst(5, start=5))["cusum"]["alarms"] == 2
    assert [kind for kind, *_ in watch.story()] == ["reached", "reached"]


@pytest.mark.parametrize(
    ("before", "sent"),
    [
        ([], [acknowledge()]),
        (dated_burst(100, 4), [acknowledge()]),
        (dated_burst(100), [acknowledge(), acknowledge()]),
        ([*dated_burst(100), acknowledge()], [acknowledge()]),
        (dated_burst(100), [acknowledge(at=at(135))]),
        ([*dated_burst(100), acknowledge(at=at(200))], [acknowledge(at=at(150))]),
        ([], [acknowledge(), *burst(5)]),
    ],
    ids=["empty", "in control", "doubled", "twice", "too early", "before the first", "ahead"],
)
def test_an_acknowledgement_with_no_alarm_is_refused(watch, before, sent):
    status = watch.post(*before) if before else watch.status()
    with pytest.raises(RefusedEvent) as refused:
        watch.post(*sent)
    assert refused.value.code == "no_alarm"
    assert watch.status() == status


def test_another_rule_has_no_alarm_to_acknowledge(bench):
    assert bench.post(*burst(6))["decision"] == "reject"
    with pytest.raises(RefusedEvent) as refused:
        bench.post(acknowledge())
    assert (refused.value.code, refused.value.params["rule"]) == ("no_alarm", "truncated_censored")


def test_voiding_an_acknowledgement_brings_its_alarm_back(watch):
    alarm = watch.post(*burst(5))
    watch.post_each(acknowledge(id="seen"), *burst(6, start=5))
    status = watch.post({"type": "void", "target": "seen"})
    assert (status["cusum"], status["decided_at"]) == (alarm["cusum"], alarm["decided_at"])


def test_an_acknowledgement_still_resets_the_sum_when_its_alarm_is_withdrawn(watch):
    log = [*burst(5), acknowledge(), failure(10), {"type": "void", "target": "f4"}]
    status = watch.post_each(*log)
    assert (status["cusum"]["alarms"], status["cusum"]["sum"]) == (0, 1)
    watch.create(**IN_LAB)
    assert watch.post(*log)["cusum"] == status["cusum"]


def test_a_dated_acknowledgement_in_an_undated_log_does_not_hide_later_failures(watch):
    assert watch.post_each(*burst(5), acknowledge(at=at(0)), failure(10))["cusum"]["sum"] == 1


def test_a_late_failure_moves_the_alarm_and_late_time_withdraws_it(watch):
    assert watch.post(*dated_burst(100))["decided_at"]["at"] == at(140)
    assert watch.post(failure(at=at(105)))["decided_at"]["at"] == at(130)
    late_units = [run(50, unit=f"U{n}", at=at(140)) for n in range(30)]
    status = watch.post(*late_units)
    assert (status["decision"], status["cusum"]["alarms"]) == ("continue", 0)
    assert [kind for kind, *_ in watch.story()] == ["reached", "revised", "revised"]


def test_a_late_failure_from_before_the_acknowledgement_is_not_in_the_new_sum(watch):
    watch.post(*dated_burst(100), acknowledge(at=at(200)))
    assert watch.post(failure(at=at(190)))["cusum"]["sum"] == 0
    assert watch.post(failure(at=at(210)))["cusum"]["sum"] == 1


@pytest.mark.parametrize(
    "correction",
    [
        {"type": "void", "target": "f2"},
        {"type": "reclassify", "target": "f2", "relevant": False},
        failure(500, replaces="f2"),
    ],
)
def test_a_correction_withdraws_an_alarm(watch, correction):
    assert watch.post(*burst(5))["decision"] == "reject"
    status = watch.post(correction)
    assert (status["decision"], status["cusum"]["alarms"]) == ("continue", 0)


def test_units_that_are_read_together_add_their_failures_at_the_start(watch):
    expected = 0.0
    for week, found in enumerate([0, 3, 1, 0, 2, 0, 0, 0, 1], 1):
        reports = [
            run(168, unit=f"U{n}", at=at(168 * week), failures=int(n < found)) for n in range(5)
        ]
        expected = max(0, expected + found - SLOPE * 840)
        assert watch.post_each(*reports)["cusum"]["sum"] == pytest.approx(expected)


def test_found_failures_are_judged_at_the_end_of_their_window(watch):
    assert watch.post(run(1000, failures=6))["decision"] == "continue"
    status = watch.post(run(1000, failures=2))
    assert (status["decided_at"]["operating_time"], status["cusum"]["rising_since"]) == (2000, 0)


def test_a_window_that_spans_the_acknowledgement_counts_from_it(watch):
    watch.post(run(100, at=at(100), failures=6), acknowledge(at=at(150)))
    status = watch.post(run(100, at=at(200), failures=2))
    assert status["cusum"]["sum"] == pytest.approx(2 - 50 * SLOPE)
    assert status["cusum"]["rising"]["at"] == at(150)


def test_a_unit_that_joins_late_is_not_taken_to_have_run_since_the_start(bench):
    bench.create(**IN_LAB, started_at=at(0))
    bench.post(run(4000, unit="old", at=at(4000)))
    status = bench.post(run(100, unit="new", at=at(4000), failures=1))
    assert status["cusum"]["sum"] == pytest.approx(1 - 200 * SLOPE)


def test_a_failure_found_on_a_unit_that_never_reports_enters_one_read_out_back(bench):
    bench.create(**IN_LAB, readout_every=200)
    status = bench.post(run(1e5), failure(unit="SN-9", found=True))
    assert status["cusum"]["sum"] == pytest.approx(1 - 200 * SLOPE)


def test_trials_follow_their_own_slope(bench):
    bench.create(**NO_PLAN, rule="cusum", acceptable_reliability=0.99, limit_reliability=0.95)
    one_failed = {"type": "trials", "failed": 1}
    status = bench.post_each({"type": "trials", "passed": 500}, one_failed, one_failed)
    assert status["cusum"]["sum"] == pytest.approx(2 - 2 * 0.0249854)
    status = bench.post({"type": "trials", "passed": 8, "failed": 2})
    assert status["decided_at"] == {"operating_time": 512, "failures": 4, "at": None}


def test_groups_drain_the_sum_by_their_time_in_use(bench):
    groups = {name: {"acceleration": {"factor": n}} for name, n in (("hot", 10), ("warm", 2))}
    bench.create(**IN_LAB, groups=groups)
    status = bench.post(
        failure(5, unit="A", group="hot"), run(20, unit="A"), run(50, unit="B", group="warm")
    )
    assert status["cusum"]["sum"] == pytest.approx(1 - 300 * SLOPE)


def test_the_sum_falls_by_the_clock_and_an_acknowledgement_counts_from_its_arrival(bench):
    bench.create(**IN_LAB, accrual="clock")
    bench.set_clock(100)
    bench.post({"type": "start", "at": at(0)}, *(failure(at=at(90 + n)) for n in range(5)))
    bench.set_clock(200)
    bench.post_each(acknowledge(), failure(at=at(150)))
    bench.set_clock(210)
    bench.post(failure())
    assert bench.tick_at(310)["cusum"]["sum"] == pytest.approx(1 - 100 * SLOPE)


def test_an_alarm_waits_for_units_that_have_not_reported(watch):
    watch.post(run(50, unit="B", at=at(50)))
    status = watch.post(*dated_burst(100))
    assert (status["provisional"], status["waiting_for"]) == (True, ["B"])
    assert status["explanation"].startswith("Provisional alarm")
    assert watch.post(run(90, unit="B", at=at(140)))["provisional"] is False


@pytest.mark.parametrize("earlier_alarms", [0, 2])
def test_a_pending_review_holds_an_alarm_that_needs_it(watch, earlier_alarms):
    for number in range(earlier_alarms):
        watch.post(*burst(5, start=100 + 5 * number, pending=True), acknowledge())
    quiet = [failure(3000) for _ in range(50)]
    status = watch.post(*quiet, run(3000), *burst(4), failure(10, id="F", pending=True))
    assert (status["decision"], status["provisional"]) == ("reject", True)
    assert len(status["held_by"]) == 1
    assert "Alarm if F counts; in control if it is excused." in status["explanation"]
    assert watch.post(failure(10))["provisional"] is False


def test_a_pending_failure_from_before_the_rise_holds_nothing(watch):
    status = watch.post(failure(10, pending=True), run(5000), *burst(5))
    assert (status["decision"], status["held_by"]) == ("reject", [])


def test_a_doubt_holds_an_alarm_until_it_is_waived(bench):
    bench.create(**IN_LAB, replacement=False)
    status = bench.post(*(failure(10, unit=unit) for unit in "ABCD"), failure(0, unit="D"))
    assert [doubt["code"] for doubt in status["doubts"]] == ["failed_twice"]
    assert (status["decision"], status["provisional"]) == ("reject", True)
    assert bench.waive("failed_twice")["provisional"] is False


def test_an_unreviewed_excuse_that_hides_an_alarm_gets_a_warning(watch):
    status = watch.post(*burst(4), failure(10, relevant=False))
    assert [warning["code"] for warning in status["warnings"]] == ["unreviewed_failures"]
    assert status["explanation"].endswith("If it counts, there is an alarm.")


def test_a_silent_unit_is_noticed_during_an_alarm(bench):
    bench.create(**IN_LAB, silent_after=3600)
    assert bench.post(*burst(5, unit="A"))["outcome"] == "rejected"
    assert bench.tick_at(5002)["silent_units"] == ["A"]


def test_ages_get_a_warning(watch):
    status = watch.post({"type": "operating_time", "unit": "A", "age": 100})
    assert [warning["code"] for warning in status["warnings"]] == ["ages_in_monitoring"]


def test_closing_ends_the_forecasts(watch):
    watch.post(failure(10))
    status = watch.close()
    assert (status["outcome"], status["expected_remaining"]) == ("undecided", None)
    assert status["explanation"].startswith("Closed in control")
