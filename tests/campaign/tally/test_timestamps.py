"""Events placed on the clock, and decisions that wait for units."""

import math

import pytest

from stopline.errors import InvalidInput
from tests.support.examples import at, failure, run


@pytest.fixture
def short(lab):
    lab.create(accept_time=100, reject_failures=1, started_at=at(0), units=2)
    return lab


def test_a_failure_falls_at_the_sum_of_all_units_time_at_its_instant(short):
    status = short.post_each(run(40, unit="a", at=at(40)), failure(10, unit="b", at=at(10)))
    assert status["decided_at"] == {"operating_time": 20, "failures": 1, "at": at(10)}


def test_in_a_released_campaign_a_first_report_with_no_start_counts_whole_at_its_instant(lab):
    lab.create_as_released(accept_time=100, reject_failures=1)
    status = lab.post(run(40, unit="a", at=at(40)), failure(10, unit="b", at=at(10)))
    assert status["decided_at"]["operating_time"] == 10


def test_a_first_reading_after_a_baseline_with_no_timestamp_is_spread_from_the_start(short):
    short.post({"type": "start", "unit": "a", "meter": 700})
    short.post({"type": "operating_time", "unit": "a", "meter": 740, "at": at(40)})
    assert short.post(failure(10, unit="b", at=at(10)))["decided_at"]["operating_time"] == 20


def test_reports_of_one_unit_with_equal_timestamps_keep_their_order(short):
    status = short.post_each(failure(30, unit="a", at=at(30)), run(90, unit="a", at=at(30)))
    assert (status["decision"], status["decided_at"]["operating_time"]) == ("reject", 30)


def test_an_accept_waits_until_every_unit_has_accounted_for_its_time(short):
    status = short.post(run(120, unit="a", at=at(120)))
    assert (status["decision"], status["provisional"]) == ("accept", True)
    assert status["waiting_for"] == ["1 unit not yet heard from"]

    status = short.post(run(20, unit="b", at=at(20)))
    assert (status["waiting_for"], status["decided_at"]["at"]) == (["b"], at(80))
    assert "waiting for b" in status["explanation"]

    status = short.post({"type": "heartbeat", "unit": "b", "at": at(90)})
    assert status["provisional"]

    status = short.post(run(80, unit="b", at=at(100)))
    assert (status["provisional"], status["decided_at"]["at"]) == (False, at(50))
    assert [kind for kind, *_ in short.story()] == ["reached", "revised", "confirmed"]


def test_a_failure_still_on_its_way_undoes_a_provisional_accept(short):
    short.post(run(120, unit="a", at=at(120)))
    status = short.post(failure(30, unit="b", at=at(30), id="late"))
    assert (status["decision"], status["provisional"]) == ("reject", False)
    record = short.history()[-1]
    assert (record["kind"], record["previous_decision"]) == ("revised", "accept")
    assert (record["cause"]["event"], record["cause"]["late"]) == ("late", True)


def test_a_stopped_unit_is_not_waited_for(short):
    short.post(run(5, unit="b", at=at(5)), run(120, unit="a", at=at(120)))
    assert not short.post({"type": "stop", "unit": "b", "at": at(5)})["provisional"]


def test_hours_reported_at_the_instant_of_a_stop_do_not_restart_the_unit(short):
    short.post({"type": "stop", "unit": "b", "at": at(5)}, run(5, unit="b", at=at(5)))
    assert short.post(run(120, unit="a", at=at(120)))["waiting_for"] == []
    assert short.post(run(1, unit="b", at=at(6)))["waiting_for"] == ["b"]


def test_without_replacement_a_failed_unit_has_stopped(lab):
    lab.create(accept_time=100, reject_failures=2, started_at=at(0), units=2, replacement=False)
    lab.post(failure(unit="b", at=at(5), id="f"), run(5, unit="b", at=at(6)))
    assert not lab.post(run(120, unit="a", at=at(120)))["provisional"]
    status = lab.post({"type": "reclassify", "target": "f", "relevant": False})
    assert status["waiting_for"] == ["b"]


def test_a_late_meter_reading_splits_the_interval_it_falls_in(lab):
    lab.create(accept_time=100, reject_failures=1)
    lab.post(*[{"type": "operating_time", "meter": m, "at": at(h)} for m, h in [(7, 0), (47, 40)]])
    assert lab.post(failure(at=at(10)))["decided_at"]["operating_time"] == 10
    status = lab.post({"type": "operating_time", "meter": 11, "at": at(20)})
    assert (status["operating_time"], status["decided_at"]["operating_time"]) == (40, 2)


def test_a_timestamp_from_the_future_is_refused(lab):
    lab.post(run(1, at=at(5000 + 4 / 60)))
    with pytest.raises(InvalidInput, match="LabVIEW"):
        lab.post(run(1, at="2092-03-02T08:00:00Z"))


def test_the_expected_end_of_the_worked_example(lab):
    lab.create(units=25, started_at=at(0), deadline=at(672))
    lab.post(*[run(240, unit=str(unit), at=at(240)) for unit in range(25)])
    status = lab.post(failure(unit="1", at=at(100)), failure(unit="2", at=at(200)))
    assert status["expected_remaining"] == pytest.approx(8178.9107)
    assert (status["expected_end"], status["warnings"]) == ("2026-03-25T23:09:00Z", [])


def test_the_expected_end_follows_the_recent_pace_and_warns_of_the_deadline(lab):
    lab.create(rule="truncated", started_at=at(0), deadline=at(4000))
    lab.post(*[run(240, at=at(24 * day)) for day in range(1, 11)])
    status = lab.post(*[run(48, at=at(24 * day)) for day in range(11, 16)])
    assert status["expected_end"] == at(360 + (15_500 - 2640) / 2)
    assert status["warnings"][-1]["code"] == "deadline_too_near"


def test_units_that_drop_out_put_the_expected_end_later(lab):
    ends = []
    for replacement in (True, False):
        lab.create(rule="truncated", units=25, started_at=at(0), replacement=replacement)
        ends.append(lab.status()["expected_end"])
    # 25·(1 − e^(−λt))/λ = 15,500 h at λ = √(2e-4 · 6e-4) gives t. The forecast is a little later,
    # because it also allows for the spread in how many units are lost.
    rate = math.sqrt(2e-4 * 6e-4)
    hours = -math.log(1 - 15_500 * rate / 25) / rate
    assert ends[0] == at(620)
    assert at(round(hours)) <= ends[1] <= at(round(1.05 * hours))


def test_a_campaign_with_no_unit_left_says_so(lab):
    lab.create(units=2, replacement=False)
    assert lab.status()["warnings"][-1]["code"] == "too_few_units"
    status = lab.post(failure(10, unit="a"), failure(20, unit="b"))
    assert (status["warnings"][-1]["code"], status["expected_end"]) == ("no_unit_left", None)
