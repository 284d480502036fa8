"""A status says what was seen: wear or just a rising rate, and excuses that nobody has reviewed."""

import random

import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.replay import replay
from tests.support.examples import ROUZET, at, failure, run
from tests.support.lab import NO_PLAN, Lab

END = 2000


def warnings(status):
    return {warning["code"]: warning for warning in status["warnings"]}


def status_of_positions(draw_life, positions=10):
    """Replay positions whose units are replaced. `draw_life` takes the hour that a unit starts."""
    events = []
    for unit in map(str, range(positions)):
        hour = 0
        while hour + (life := draw_life(hour)) < END:
            hour += life
            events.append(failure(round(life, 2), unit=unit, at=at(hour)))
        events.append(run(round(END - hour, 2), unit=unit, at=at(END)))
    definition = Definition(**ROUZET, started_at=at(0))
    return replay(definition, parse_events(events), parse_instant(at(END)))


@pytest.mark.parametrize("seed", range(3))
def test_units_that_wear_get_the_warning_wear_out(seed):
    rng = random.Random(seed)
    status = status_of_positions(lambda _: rng.weibullvariate(700, 4))
    assert warnings(status).keys() == {"wear_out"}


@pytest.mark.parametrize("positions", [1, 10])
@pytest.mark.parametrize("seed", range(3))
def test_a_regression_on_one_date_gets_rate_rising(seed, positions):
    rng, changed_at = random.Random(seed), 1400

    def draw_life(hour):
        life = rng.expovariate(1 / (200 * positions))
        if hour + life < changed_at:
            return life
        return max(0, changed_at - hour) + rng.expovariate(1 / (10 * positions))

    status = status_of_positions(draw_life, positions)
    assert warnings(status).keys() == {"rate_rising"}
    assert "bad batch" in status["explanation"]
    assert "wear" not in status["explanation"].lower()


@pytest.mark.parametrize("seed", range(3))
def test_a_bad_batch_of_spares_gets_rate_rising(seed):
    rng = random.Random(seed)
    status = status_of_positions(lambda hour: rng.expovariate(1 / (600 if hour < 1200 else 50)))
    assert warnings(status).keys() == {"rate_rising"}


@pytest.fixture
def lab(monitor):
    """One failure is allowed in 389 h. With none, the lot passes at 389 h too."""
    lab = Lab(monitor)
    lab.create(**NO_PLAN | {"target": {"mtbf": 100}, "allowed_failures": 1, "rule": "truncated"})
    return lab


def test_an_accept_says_that_counting_the_senders_excuses_would_reject(lab):
    status = lab.post(*(failure(50, relevant=False, id=name) for name in "ab"), run(300))
    assert (status["decision"], status["unreviewed_failures"]) == ("accept", 2)
    assert status["explanation"].endswith(
        "The sender excused 2 failures, and nobody has reviewed them. "
        "If they count, the lot is rejected."
    )
    params = warnings(status)["unreviewed_failures"]["params"]
    assert params == {"failures": 2, "decision_if_counted": "reject"}

    status = lab.post({"type": "reclassify", "target": "a", "relevant": False})
    assert status["explanation"].endswith(
        "1 more failure was excused and does not count. The sender excused 1 failure, and nobody "
        "has reviewed it. Counting it would not change the decision."
    )
    assert "unreviewed_failures" not in warnings(status)

    status = lab.post({"type": "reclassify", "target": "b", "relevant": False})
    assert status["explanation"].endswith("2 more failures were excused and do not count.")


def test_excuses_after_the_accept_line_change_nothing(lab):
    status = lab.post(run(400), *[failure(1, relevant=False)] * 3)
    assert status["explanation"].endswith("Counting them would not change the decision.")


def test_an_excuse_that_brought_the_accept_forward_gives_the_time_needed(monitor):
    lab = Lab(monitor)
    lab.create(rule="wald")
    status = lab.post(failure(1000, relevant=False), run(5000))
    # Wald's accept line at one failure: (ln 9 + ln 3) / (6e-4 - 2e-4).
    assert status["decision"] == "accept"
    assert "If it counts, the lot cannot be accepted before 8,239" in status["explanation"]
    assert warnings(status)["unreviewed_failures"]["params"]["decision_if_counted"] == "continue"
    assert "unreviewed_failures" not in warnings(lab.post(run(3000)))
