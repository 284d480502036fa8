"""The calendar forecast. START is a Monday at 08:00.

The `truncated` rule makes the time to go a known amount.
"""

import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import HOUR, parse_instant
from stopline.campaign.replay import replay
from tests.support.examples import ROUZET, at, failure, run

UNITS = [f"U{number}" for number in range(10)]
WEEKDAYS = [day for day in range(700) if day % 7 < 5]


def status(events, now, **fields):
    definition = ROUZET | {"rule": "truncated", "units": len(UNITS)} | fields
    return replay(Definition(**definition), parse_events(events), parse_instant(at(now)))


def hours_of(timestamp):
    return (parse_instant(timestamp) - parse_instant(at(0))) / HOUR


def codes(found):
    return [warning["code"] for warning in found["warnings"]]


def true_end(total, shift=8):
    days, rest = divmod(total / len(UNITS) - 1e-9, shift)
    return 24 * WEEKDAYS[int(days)] + rest


def daily(day):
    return [run(8, unit=unit, at=at(24 * day + 8)) for unit in UNITS] if day % 7 < 5 else []


def with_zeros(day):
    return daily(day) or [run(0, unit=unit, at=at(24 * day + 8)) for unit in UNITS]


def weekly(day):
    return [run(40, unit=unit, at=at(24 * day + 8)) for unit in UNITS] if day % 7 == 4 else []


def switched(day, meter=False):
    return [
        {"type": kind, "unit": unit, "at": at(24 * day + hours)}
        | ({"meter": 8 * WEEKDAYS.index(day) + hours} if meter else {})
        for unit in (UNITS if day % 7 < 5 else [])
        for kind, hours in (("start", 0), ("stop", 8))
    ]


def log(habit, days):
    return [event for day in range(days) for event in habit(day)]


HABITS = {
    "daily": (daily, {"started_at": at(0)}),
    "daily, no start given": (daily, {}),
    "zeros at weekends": (with_zeros, {}),
    "weekly": (weekly, {"started_at": at(0)}),
    "weekly, no start given": (weekly, {}),
    "meters at each start and stop": (lambda day: switched(day, meter=True), {}),
    "on the clock": (switched, {"accrual": "clock"}),
}


@pytest.mark.parametrize("name", HABITS)
def test_weekday_shifts_are_forecast_within_15_percent_on_any_day_after_two_weeks(name):
    habit, fields = HABITS[name]
    for days in (12, 13, 14, 15, 16, 17, 18, 19, 31):
        now = 24 * days - 12
        found = status(log(habit, days), now, accept_time=4000, **fields)
        assert hours_of(found["expected_end"]) - now == pytest.approx(
            true_end(4000) - now, rel=0.15
        )
        assert not {"stalled", "no_unit_left"} & set(codes(found))


@pytest.mark.parametrize("days", [(5, 11), (4, 12), (4, 12, 18), (4, 11, 19), (5, 12, 18, 25)])
def test_a_weekly_round_that_is_a_day_late_is_no_change_of_pace(days):
    events = [run(40, unit=unit, at=at(24 * day + 8)) for day in days for unit in UNITS]
    now = 24 * days[-1] + 9
    found = status(events, now, accept_time=4000)
    assert hours_of(found["expected_end"]) - now == pytest.approx(true_end(4000) - now, rel=0.2)


def test_a_short_remainder_waits_for_the_weekend_to_pass():
    found = status(log(daily, 12), 24 * 11 + 9, accept_time=960)
    assert hours_of(found["expected_end"]) == pytest.approx(true_end(960), abs=12)


def test_accelerated_time_is_run_at_the_pace_of_the_rig():
    found = status(log(daily, 19), 24 * 18 + 9, accept_time=80_000, acceleration={"factor": 20})
    assert hours_of(found["expected_end"]) == pytest.approx(true_end(4000), abs=24)


@pytest.mark.parametrize(("habit", "day"), [(daily, 21), (daily, 23), (weekly, 18), (weekly, 25)])
def test_the_end_stays_put_while_a_round_is_typed_in(habit, day):
    before, round_ = log(habit, day), habit(day)
    ends = [status(before + round_[:n], 24 * day + 9)["expected_end"] for n in (0, 1, 5, 9, 10)]
    assert max(map(hours_of, ends)) - min(map(hours_of, ends)) < 24


def test_the_end_stays_put_while_the_first_round_is_typed_in():
    round_ = [run(168, unit=unit, at=at(168)) for unit in UNITS]
    ends = {status(round_[:n], 169, started_at=at(0))["expected_end"] for n in (0, 2, 5, 10)}
    assert ends == {at(1550)}


def test_a_holiday_is_no_change_of_pace_but_a_second_shift_is():
    def two_shifts(day):
        return [event | {"duration": 16} for event in daily(day)] if day >= 21 else daily(day)

    holiday = log(lambda day: [] if day == 21 else daily(day), 23)
    assert hours_of(status(holiday, 540)["expected_end"]) == pytest.approx(
        true_end(15_500), rel=0.15
    )
    to_go = (15_500 - 1200 - 640) / 800 * 168
    found = status(log(two_shifts, 25), 590)
    assert hours_of(found["expected_end"]) - 590 == pytest.approx(to_go, rel=0.15)


def test_failed_units_that_are_not_replaced_no_longer_set_the_pace():
    lost = [failure(unit=unit, at=at(24 * 18 + 8)) for unit in UNITS[:5]]
    plan = {"acceptable_rate": 1e-7, "limit_rate": 3e-7, "accept_time": 4000, "replacement": False}
    found = status(log(daily, 19) + lost, 24 * 18 + 9, **plan)
    assert hours_of(found["expected_end"]) - 440 == pytest.approx(2800 / 200 * 168, rel=0.03)


def test_a_unit_that_went_quiet_long_ago_does_not_hold_the_forecast_back():
    events = log(lambda day: daily(day)[: 10 if day < 5 else 5], 40)
    found = status(events, 24 * 39 + 9, accept_time=4000)
    assert hours_of(found["expected_end"]) - 944 == pytest.approx(2600 / 200 * 168, rel=0.03)


@pytest.mark.parametrize(("habit", "fine", "stalled"), [(daily, 5, 8), (weekly, 11, 14)])
def test_a_test_stalls_when_its_reports_are_clearly_overdue(habit, fine, stalled):
    events, last = log(habit, 19), 24 * 18 + 8
    waiting = status(events, last + 24 * fine, accept_time=1300)
    assert "stalled" not in codes(waiting)
    assert hours_of(waiting["expected_end"]) > last + 24 * fine
    found = status(events, last + 24 * stalled, accept_time=4000, deadline=at(true_end(4000) + 48))
    assert codes(found)[-2:] == ["stalled", "deadline_too_near"]
    assert "since 2026-03-20" in found["warnings"][-2]["message"]
    to_go = hours_of(found["expected_end"]) - last - 24 * stalled
    assert to_go == pytest.approx(true_end(4000) - last, rel=0.1)


def test_a_stall_is_dated_as_a_last_report_at_midnight_is():
    found = status([run(16, unit="U0", at="2026-03-03T00:00:00Z")], 24 * 30, accept_time=4000)
    assert "since 2026-03-03" in found["warnings"][codes(found).index("stalled")]["message"]


@pytest.mark.parametrize("days", [30, 60])
def test_reports_of_no_time_do_not_hide_a_stall(days):
    idle = [run(0, unit="U0", at=at(24 * day)) for day in range(19, days)]
    assert "stalled" in codes(status(log(daily, 19) + idle, 24 * days))


def test_a_test_that_ended_long_before_it_was_entered_is_not_called_stalled():
    found = status(log(daily, 19), 9000, accept_time=4000, deadline=at(2000))
    assert "stalled" not in codes(found)
    assert hours_of(found["expected_end"]) == pytest.approx(true_end(4000), abs=24)
    assert found["test_time_left_per_unit"] == {"expected": 280, "max": 280}


@pytest.mark.parametrize("fields", [{}, {"accrual": "clock"}, {"replacement": False}])
def test_a_deadline_out_of_reach_is_warned_of_from_creation(fields):
    plan = {"rule": "wald_truncated", "started_at": at(0), **fields}
    assert "deadline_too_near" not in codes(status([], 0, deadline=at(5000), **plan))
    # An early rejection is likely enough to bring the expected end before this deadline.
    plan["rule"] = "truncated_censored"
    warnings = {
        w["code"]: w["message"] for w in status([], 0, deadline=at(1500), **plan)["warnings"]
    }
    assert "non-stop, 10 units" in warnings["deadline_too_near"]
    assert "1,550 h more on each" in warnings["deadline_too_near"]


def test_an_undated_ledger_goes_by_when_it_arrives(lab):
    lab.set_clock(0)
    lab.create(rule="truncated", units=10, accept_time=4000)
    for day in WEEKDAYS[:10]:
        lab.set_clock(24 * day + 8)
        found = lab.post(run(80))
    assert hours_of(found["expected_end"]) == pytest.approx(true_end(4000), rel=0.2)
    lab.set_clock(24 * 30)
    assert "stalled" in codes(lab.status())


def test_polls_see_a_stall_begin_and_otherwise_get_the_same_status(lab):
    lab.set_clock(450)
    lab.create(rule="truncated")
    fresh = lab.post(*log(daily, 19))
    lab.set_clock(500)
    assert lab.status() == fresh
    lab.set_clock(700.1)
    stalled = lab.status()
    lab.set_clock(700.9)
    assert (lab.status(), codes(stalled)) == (stalled, ["stalled"])
