"""Under wear-out, earned time follows the age curve inside a report."""

import pytest

from stopline.campaign.tally.age_curve import TOLERANCE
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN


def wearing(lab, shape, **fields):
    lab.create(**NO_PLAN | {"target": {"b10": 100}, "weibull_shape": shape} | fields)


@pytest.mark.parametrize("shape", [0.5, 1.5, 3, 8])
@pytest.mark.parametrize("style", ["dated", "ages"])
@pytest.mark.parametrize("hour", [71.3, 100.7])
def test_a_failure_falls_at_what_all_units_had_earned_by_then(bench, shape, style, hour):
    def until(end, start=0):
        return {"at": at(end), "duration": end - start} if style == "dated" else {"age": end}

    wearing(bench, shape, replacement=False, started_at=at(0))
    bench.post(*(run(None, unit=unit) | until(50) for unit in "BC"))
    bench.post(*(run(None, unit=unit) | until(168, 50) for unit in "BC"))
    status = bench.post(failure(unit="A") | until(hour))
    expected = 3 * 100 * (hour / 100) ** shape
    assert status["decided_at"]["operating_time"] == pytest.approx(expected, rel=2 * TOLERANCE)


@pytest.mark.parametrize("style", ["dated", "ages"])
def test_a_replaced_unit_starts_its_curve_again(bench, style):
    wearing(bench, 3, allowed_failures=1, started_at=at(0))
    if style == "dated":
        bench.post(failure(unit="A", at=at(60)), run(168, unit="A", at=at(168)))
        status = bench.post(failure(130, unit="B", at=at(130)))
    else:
        bench.post(failure(unit="A", age=60), run(None, unit="A", age=168))
        status = bench.post(failure(unit="B", age=130))
    expected = 100 * (0.6**3 + 0.7**3 + 1.3**3)
    assert status["decided_at"]["operating_time"] == pytest.approx(expected, rel=2 * TOLERANCE)
