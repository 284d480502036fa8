"""Each kind of doubt: what raises it, what it holds, and what ends it."""

import pytest

from stopline.errors import InvalidInput
from stopline.monitor.doubts import list_doubts
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN

DECLARED = {"units": 1, "started_at": at(0), "accept_time": 400, "reject_failures": 2}


def event(kind, unit=None, hour=None, **fields):
    return {"type": kind, "unit": unit, "at": None if hour is None else at(hour), **fields}


def days(*hours, unit="A", first=1):
    return [run(h, unit=unit, at=at(24 * d), id=f"{unit}{d}") for d, h in enumerate(hours, first)]


def verdict(status):
    return status["decision"], status["provisional"]


def doubts(status):
    return [(doubt["code"], doubt["holds"]) for doubt in status["doubts"]]


def test_a_doubt_says_what_looks_wrong_and_the_explanation_says_that_it_holds(bench):
    bench.create(**DECLARED)
    status = bench.post(*days(24, 2400))
    (doubt,) = status["doubts"]
    assert doubt["message"] == (
        "A reported 2,400 h in the 24 h since its last report. Replace A2 with the right figure."
    )
    assert (doubt["unit"], doubt["events"], status["held_by"]) == ("A", ["A2"], [doubt["id"]])
    assert status["explanation"].endswith(f"held by a doubt. {doubt['message']}")


@pytest.mark.parametrize(
    "hours", [(24, 42), (24, 48, 72), (8, 8, 80)], ids=["swapped", "running total", "on shifts"]
)
def test_smaller_slips_are_seen_too(bench, hours):
    bench.create(**DECLARED)
    assert ("impossible_time", "accept") in doubts(bench.post(*days(*hours)))


def test_a_week_of_rounds_typed_in_at_once_and_a_clock_change_raise_no_doubt(bench):
    bench.create(**DECLARED)
    week = [run(24, unit="A", at=at(168 + minute / 60)) for minute in range(7)]
    assert doubts(bench.post(*week, run(25, unit="A", at=at(191)))) == []


def test_an_accept_that_stands_without_the_doubtful_time_becomes_final(bench):
    bench.create(**DECLARED | {"accept_time": 72})
    assert verdict(bench.post(*days(24, 2400, 24))) == ("accept", True)
    status = bench.post(*days(24, first=4))
    assert (verdict(status), status["held_by"], len(status["doubts"])) == (("accept", False), [], 1)
    assert [record["kind"] for record in bench.history()] == ["reached", "confirmed"]


def test_under_wear_out_a_typo_holds_the_accept_that_its_false_age_brought(bench):
    """Two units of 288 h have earned 1,659 h of the 2,185 h needed."""
    target = {"target": {"reliability": 0.9, "at": 100}, "weibull_shape": 2}
    bench.create(**NO_PLAN | target, units=2, started_at=at(0))
    status = bench.post(*days(24, 240, *[24] * 10), *days(*[24] * 12, unit="B"))
    assert verdict(status) == ("accept", True)


def test_undated_reports_are_held_against_their_arrival(bench):
    bench.create(**DECLARED)
    bench.set_clock(48)
    assert doubts(bench.post(run(24), run(24))) == []
    assert verdict(bench.post(run(2400))) == ("accept", True)


def test_a_pool_may_report_what_all_its_units_can_run_and_no_more(bench):
    bench.create(**DECLARED | {"units": 25})
    assert doubts(bench.post(run(4200, at=at(168)))) == []
    assert doubts(bench.post(run(42_000, at=at(336)))) == [("impossible_time", "accept")]


def test_a_rig_that_always_sends_totals_raises_two_doubts_and_they_hold_nothing(bench):
    bench.create(started_at=at(0))
    status = bench.post(*days(*[600] * 30, unit="rack"))
    assert (verdict(status), doubts(status)) == (("accept", False), [("impossible_time", None)] * 2)


def test_a_waiver_needs_a_doubt_and_a_note_and_can_be_voided(bench):
    bench.create(**DECLARED)
    (doubt,) = bench.post(*days(24, 2400))["doubts"]
    waiver = {"type": "waive", "target": doubt["id"], "id": "w"}
    with pytest.raises(InvalidInput, match="needs note"):
        bench.post(waiver | {"note": " "})
    with pytest.raises(InvalidInput, match="no doubt"):
        bench.post(waiver | {"target": "A2", "note": "Fine."})
    assert verdict(bench.post(waiver | {"note": "100 boards."})) == ("accept", False)
    (listed,) = list_doubts(bench.monitor, bench.campaign)
    assert (listed["waived"], listed["waivers"][0]["note"]) == (True, "100 boards.")
    status = bench.post({"type": "void", "target": "w"})
    assert (verdict(status), status["doubts"]) == (("accept", True), [doubt])


def test_a_failed_unit_may_report_the_time_before_its_failure_and_no_more(bench):
    bench.create(replacement=False, started_at=at(0))
    bench.post(*days(24), failure(unit="A", at=at(34)))
    assert doubts(bench.post(run(24, unit="A", at=at(48), id="all"))) == [
        ("time_after_failure", "accept")
    ]
    assert doubts(bench.post({"type": "void", "target": "all"}, run(10, unit="A", at=at(48)))) == []
    assert doubts(bench.post(event("start", "A", 60), run(12, unit="A", at=at(72)))) == []


def test_with_no_dates_a_failed_unit_has_one_last_report(bench):
    bench.create(replacement=False, time_unit="cycles")
    assert doubts(bench.post(failure(unit="A"), run(900, unit="A"), failure(5, unit="B"))) == []
    status = bench.post(run(900, unit="A"), run(900, unit="B"))
    assert doubts(status) == [("time_after_failure", "accept")] * 2


def test_a_silence_on_the_clock_ends_with_the_stop_and_start_that_were_missing(bench):
    bench.create(accrual="clock", silent_after=7200, accept_time=100, reject_failures=1)
    bench.set_clock(120)
    assert verdict(bench.post(event("start", "A", 0), event("heartbeat", "A", 120))) == (
        "accept",
        True,
    )
    status = bench.post(event("stop", "A", 1), event("start", "A", 119))
    assert (status["decision"], status["operating_time"], doubts(status)) == ("continue", 2, [])


def test_a_stop_that_names_no_unit_is_doubted_only_while_a_named_one_runs_on(bench):
    bench.create(accrual="clock")
    bench.set_clock(50)
    status = bench.post(event("start", "A", 0), event("start", hour=0), event("stop", hour=20))
    assert doubts(status) == [("unobserved_time", "accept")]
    assert doubts(bench.post(event("stop", "A", 20))) == []


def test_a_failure_before_the_start_holds_only_a_reject_that_needs_it(bench):
    bench.create(started_at=at(0), accept_time=400, reject_failures=2)
    status = bench.post(failure(2, unit="A", at=at(-9)), failure(9, unit="A", at=at(9)))
    assert verdict(status) == ("reject", True)
    assert ("outside_test", "reject") in doubts(status)
    assert verdict(bench.post(failure(9, unit="A", at=at(18)))) == ("reject", False)


def test_events_after_the_deadline_are_listed_once_for_each_unit(bench):
    bench.create(started_at=at(0), deadline=at(30))
    assert doubts(bench.post(*days(24, 24, 24))) == [("outside_test", None)]


def test_parts_dead_when_the_oven_is_opened_hold_the_accept_until_they_are_ruled_found(bench):
    bench.create(accept_time=76_000, reject_failures=1, units=77, replacement=False)
    dead = [failure(unit=f"p{n}", age=1000, id=f"f{n}") for n in range(3)]
    status = bench.post(*dead, *[event("stop", f"p{n}", age=1000) for n in range(3, 77)])
    assert (verdict(status), status["doubts"][0]["events"]) == (
        ("accept", True),
        ["f0", "f1", "f2"],
    )
    status = bench.post(
        *[{"type": "reclassify", "target": f"f{n}", "found": True} for n in range(3)]
    )
    assert (verdict(status), status["operating_time"]) == (("reject", False), 74_000)


def test_failures_named_by_serial_after_a_round_may_lie_anywhere_in_that_round(bench):
    bench.create(accept_time=1000, reject_failures=2)
    bench.post(*[run(168, unit=f"slot {n}") for _ in range(2) for n in range(4)])
    assert verdict(bench.post(failure(unit="SN1"))) == ("accept", False)
    assert verdict(bench.post(failure(unit="SN2"))) == ("accept", True)


def test_failures_after_a_later_report_leave_an_accept_alone(bench):
    status = bench.post(run(16_000), run(100), *[failure() for _ in range(10)])
    assert (verdict(status), doubts(status)) == (("accept", False), [])


def test_failures_with_no_time_at_all_reject_for_good_only_once_some_is_reported(bench):
    assert verdict(bench.post(*[failure() for _ in range(6)])) == ("reject", True)
    assert verdict(bench.post(run(500))) == ("reject", False)


def test_a_short_unit_is_no_doubt_before_an_accept_or_once_it_is_off_test(bench):
    bench.create(accept_time=100, reject_failures=1, min_time_per_unit=40, units=3)
    assert doubts(bench.post(run(50, unit="A"), run(2, unit="B"))) == []
    assert doubts(bench.post(run(50, unit="A"))) == [("unit_short", "accept")] * 2
    assert verdict(bench.post(event("stop", "B"), run(40, unit="C"))) == ("accept", False)


@pytest.mark.parametrize(
    ("names", "is_doubted"),
    [
        (("SN-007", "sn 7"), True),
        (("Ａ1", "A01"), True),
        (("1-11", "11-1"), False),
        (("A10", "A1"), False),
    ],
)
def test_names_that_look_alike_are_listed_until_one_is_withdrawn(bench, names, is_doubted):
    status = bench.post(run(1, unit=names[0]), run(1, unit=names[1], id="second"))
    assert doubts(status) == [("unit_names", None)] * is_doubted
    assert doubts(bench.post({"type": "void", "target": "second"})) == []


def test_an_excused_failure_is_in_the_headline_and_doubted_until_an_admin_agrees(bench):
    status = bench.post(failure(10, relevant=False, id="f"), run(16_000))
    assert doubts(status) == [("unreviewed_failure", None)]
    status = bench.post({"type": "reclassify", "target": "f", "relevant": False})
    assert (doubts(status), status["excused_failures"]) == ([], 1)
    assert "1 more failure was excused" in status["explanation"]


def test_closing_while_a_unit_owes_time_leaves_its_mark(bench):
    bench.create(**DECLARED | {"units": 2, "accept_time": 40})
    bench.post(*days(24, 24))
    status = bench.close()
    assert verdict(status) == ("accept", False)
    assert "closed in doubt: the accept waited for 1 unit not yet heard" in status["explanation"]


def test_a_released_campaign_lists_its_doubts_and_waits_for_nothing_new(bench):
    bench.create_as_released(**DECLARED | {"units": 10})
    bench.set_clock(24)
    status = bench.post(run(None, unit="A", age=2400))
    assert (verdict(status), doubts(status)) == (("accept", False), [("impossible_time", None)])


def test_declared_units_are_waited_for_until_their_ages_pass_the_crossing(bench):
    bench.create(accept_time=1000, reject_failures=1, units=2)
    assert bench.post(run(None, unit="A", age=1000), run(None, unit="B", age=100))[
        "waiting_for"
    ] == ["B"]
    assert verdict(bench.post(run(None, unit="B", age=500))) == ("accept", False)


@pytest.mark.parametrize(
    "fields", [{}, DECLARED, {"replacement": False, "time_unit": "d"}], ids=str
)
def test_the_largest_figure_is_stored_like_any_other(bench, fields):
    bench.create(**fields)
    log = [run(1e15, unit="A", at=at(1)), failure(1e15, unit="A", at=at(2)), run(1e15, unit="A")]
    assert bench.post_each(*log)["operating_time"] == 3e15


def test_a_doubts_params_have_the_values_in_its_message(bench):
    bench.create(**DECLARED)
    (doubt,) = bench.post(*days(24, 2400))["doubts"]
    assert doubt["params"] == {
        "unit": "A",
        "event": "A2",
        "reason": "exceeds_gap",
        "reported": 2400,
        "time_unit": "h",
        "elapsed_hours": 24,
        "finding": "A reported 2,400 h in the 24 h since its last report.",
    }


def test_look_alike_names_are_in_the_params_unquoted_and_sorted(bench):
    status = bench.post(run(1, unit="four d'essai 01"), run(1, unit="Four d'essai 1"))
    (doubt,) = status["doubts"]
    assert doubt["params"]["units"] == ["Four d'essai 1", "four d'essai 01"]


def test_a_falling_meter_is_refused_with_both_readings_in_the_params(bench):
    bench.post(run(None, unit="A", meter=50, id="first"))
    with pytest.raises(InvalidInput) as refusal:
        bench.post(run(None, unit="A", meter=40, id="second"))
    expected = {"unit": "A", "earlier_reading": 50, "later_reading": 40, "earlier_event": "first"}
    assert refusal.value.code == "meter_fell"
    assert refusal.value.params.items() >= expected.items()
