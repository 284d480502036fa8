import csv
import json
import math

import numpy as np
import pytest
from fastapi.testclient import TestClient

from stopline.api.app import create_app
from stopline.monitor.estimates.query import estimate_campaign
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.examples import LOT, ROUZET, at, failure, ok, run
from tests.support.shared import shared_file


@pytest.fixture(scope="module")
def app_client(tmp_path_factory):
    """One application for the module, so that its worker process starts once."""
    url = f"sqlite:///{tmp_path_factory.mktemp('estimates') / 'stopline.db'}"
    app = create_app(Monitor(Settings(database_url=url)))
    with TestClient(app, base_url="http://127.0.0.1") as started:
        yield started


class Lot:
    def __init__(self, client, events=(), **definition):
        self.client = client
        created = ok(client.post("/v1/campaigns", json=ROUZET | {"id": None} | definition))
        self.id = created["id"]
        self.post(list(events))

    def post(self, events):
        for first in range(0, len(events), 10_000):
            batch = events[first : first + 10_000]
            ok(self.client.post(f"/v1/campaigns/{self.id}/events", json=batch))

    def get(self, **query):
        return self.client.get(f"/v1/campaigns/{self.id}/estimates", params=query)

    def estimates(self, **query):
        reply = self.get(**query)
        assert reply.status_code == 200, reply.text
        return json.loads(reply.text, parse_constant=pytest.fail)


@pytest.fixture
def lot(app_client):
    return lambda *arguments, **definition: Lot(app_client, *arguments, **definition)


def notes(estimates):
    return [note["code"] for note in estimates["notes"]]


def bounds(interval):
    return interval["lower"], interval["upper"]


def test_the_reply_says_how_the_data_ended_and_bounds_them_accordingly(lot):
    campaign = lot(failure(gap) for gap in (90, 200, 30, 160, 70, 120, 150))
    on_failure = campaign.estimates(confidence=0.8)
    assert (on_failure["ended_on"], on_failure["degrees_of_freedom"]) == ("failure", 14)
    assert bounds(on_failure["mtbf"]) == pytest.approx((77.86, 210.54), abs=0.005)
    assert campaign.estimates(ended_on="time")["degrees_of_freedom"] == 16

    campaign.post([run(100)])
    on_time = campaign.estimates(confidence=0.8)
    assert (on_time["ended_on"], on_time["degrees_of_freedom"]) == ("time", 16)
    assert bounds(on_time["mtbf"]) == pytest.approx((78.16, 236.21), abs=0.005)
    assert on_time["rate"]["classical"]["upper"] == pytest.approx(1 / 78.16, rel=1e-4)
    assert notes(on_time) == ["weak_point_estimate"]


def test_no_failure_gives_null_and_never_zero(lot):
    shown = lot([run(1e6)]).estimates()
    assert shown["mtbf"]["lower_one_sided"] == pytest.approx(434_294, abs=0.5)
    for interval in (shown["mtbf"], shown["at_decision"]):
        assert (interval["point"], interval["upper"]) == (None, None)
    assert shown["anytime"]["upper"] is None
    assert (shown["finding"], notes(shown)) == ("too_few_failures", ["no_failure"])


def test_a_running_test_has_anytime_bounds_and_none_at_a_decision(lot):
    shown = lot([failure(2000), failure(3000), run(1000)]).estimates()
    assert (shown["at_decision"], shown["stop"]) == (None, None)
    assert shown["anytime"]["lower"] < shown["mtbf"]["lower"]
    assert shown["anytime"]["upper"] > shown["mtbf"]["upper"]
    assert "undecided" in notes(shown)


def test_the_prediction_touches_no_bound(lot):
    events = [failure(2000), run(20_000)]
    plain, hopeful = lot(events).estimates(), lot(events, predicted_mtbf=90_000).estimates()
    assert plain | {"campaign": ""} == hopeful | {"campaign": ""}


def test_bounds_at_the_decision_ignore_what_came_after_it(lot):
    shown = lot([run(9000), failure(), failure(10)], rule="wald").estimates()
    accepted_at = math.log(9) / 4e-4
    assert (shown["failures"], shown["stop"]["failures"]) == (2, 0)
    assert shown["at_decision"]["lower_one_sided"] == pytest.approx(accepted_at / math.log(10))


def test_a_failure_ruled_out_leaves_the_estimates_at_once(lot):
    campaign = lot([failure(1000, id="rig-fault"), failure(1000), run(1000)])
    assert campaign.estimates()["mtbf"]["point"] == 1500
    campaign.post([{"type": "reclassify", "target": "rig-fault", "relevant": False, "note": "Rig"}])
    assert campaign.estimates()["mtbf"]["point"] == 3000


def test_a_provisional_decision_is_flagged(lot):
    events = [{"type": "start", "unit": unit, "at": at(0)} for unit in "AB"]
    shown = lot([*events, run(20_000, unit="A", at=at(10))], units=2).estimates()
    assert shown["stop"]["provisional"]
    assert "provisional" in notes(shown)


def test_polling_an_unchanged_campaign_computes_nothing(lot, app_client):
    campaign, monitor = lot([failure(100)]), app_client.app.state.monitor
    assert estimate_campaign(monitor, campaign.id) is estimate_campaign(monitor, campaign.id)


def test_missions_quantiles_and_the_test_follow_the_query(lot):
    campaign = lot([failure(500), run(1500)])
    shown = campaign.estimates(mission_time=100, share_failed=[0.05, 0.2], test_mtbf=500)
    assert shown["mission"]["reliability"]["point"] == pytest.approx(math.exp(-0.05))
    lives = [quantile["life"]["point"] for quantile in shown["life_quantiles"]]
    assert lives == pytest.approx([-2000 * math.log(0.95), -2000 * math.log(0.8)])
    assert shown["demonstration"]["p_value"] == pytest.approx(5 * math.exp(-4))
    assert shown["demonstration"]["demonstrated"]


@pytest.mark.parametrize("named", [True, False])
def test_rouzets_hundred_units_get_his_bias_and_a_count_only_interval(lot, named):
    events = [failure(3000), failure(3960), run(2940)]
    if named:
        events = [failure(30, unit="0"), failure(70, unit="1")]
        events += [run(100, unit=str(unit)) for unit in range(2, 100)]
    rates = {"acceptable_rate": 1 / 20_000, "limit_rate": 1 / 2000}
    shown = lot(events, units=100, replacement=False, **rates).estimates()
    assert (shown["count_only"]["units"], shown["count_only"]["duration"]) == (100, 100)
    assert shown["count_only"]["mtbf"]["point"] == pytest.approx(-100 / math.log(0.98))
    assert shown["bias"]["at_acceptable"] == pytest.approx(0.4375 - 1, abs=1e-4)
    assert shown["bias"]["at_limit"] == pytest.approx(0.2880, abs=1e-4)


def test_failures_in_bursts_are_noted_though_there_is_no_trend(lot):
    rng = np.random.default_rng(1)
    gaps = [gap for _ in range(12) for gap in (1000, *rng.uniform(0, 5, 4).tolist())]
    shown = lot([*map(failure, gaps), run(500)], units=5).estimates()
    assert (shown["finding"], notes(shown)) == ("consistent", ["not_poisson"])


def read_rows(name):
    with shared_file(f"data/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_halfbeak_is_found_wearing_out_from_its_trend(lot):
    types = {"Start": "start", "report": "failure", "End": "operating_time"}
    shown = lot(
        {"type": types[row["event"]], "unit": row["unit"], "meter": float(row["hours"])}
        for row in read_rows("halfbeak")
    ).estimates()
    assert (shown["failures"], shown["finding"]) == (71, "wearing_out")
    assert shown["constant_rate"]["decided_by"] in ("laplace", "power_law")
    assert "rate_not_constant" in notes(shown)


@pytest.mark.parametrize("replacement", [True, False])
def test_the_fans_get_nelsons_fit_whatever_the_order_of_rows(lot, replacement):
    rows = [row for row in read_rows("fan") for _ in range(int(float(row["count"])))]
    events = [
        (failure if row["event"] == "Fail" else run)(float(row["hours"]), unit=f"fan-{number}")
        for number, row in enumerate(rows)
    ]
    shown = lot(events, replacement=replacement).estimates()
    weibull = next(fit for fit in shown["lifetimes"]["fits"] if fit["law"] == "weibull")
    assert weibull["parameters"]["shape"]["value"] == pytest.approx(1.06, abs=0.005)
    assert weibull["parameters"]["scale"]["value"] == pytest.approx(26_300, abs=50)
    assert (shown["finding"], shown["count_only"]) == ("consistent", None)


AWKWARD = {
    "nothing yet": [],
    "failures and no time": [failure()] * 7,
    "failures at zero": [*[failure()] * 7, run(100)],
    "failures at the end": [run(100), *[failure()] * 50],
    "clockwork": [failure(10)] * 50,
    "far apart": [failure(1e-30), failure(1e-9), failure(1), failure(1e9), failure(1e12)],
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize(
    ("definition", "confidence"),
    [({"rule": "wald"}, 0.999999999), ({"units": 3, "replacement": False}, 1e-9)],
)
def test_awkward_campaigns_get_an_answer(lot, name, definition, confidence):
    shown = lot(AWKWARD[name], **definition).estimates(confidence=confidence, mission_time=1)
    assert shown["failures"] == sum(event["type"] == "failure" for event in AWKWARD[name])
    assert (shown["mtbf"]["lower"] is None) == (shown["operating_time"] == 0)
    assert 0 not in shown["mtbf"].values()


def test_the_reply_stays_small_however_many_failures_there_are(lot):
    gaps = np.random.default_rng(6).exponential(100, 20_000)
    reply = lot(map(failure, gaps.tolist())).get()
    assert len(reply.content) < 50_000
    assert ok(reply)["mtbf"]["point"] == pytest.approx(gaps.mean())
    assert ok(reply)["finding"] == "consistent"


@pytest.mark.parametrize(
    ("field", "value", "mend"),
    [
        ("confidence", "90", "0.9 for 90 %"),
        ("confidence", "0", "greater than"),
        ("confidence", "1", "less than"),
        ("confidence", "nan", "finite"),
        ("mission_time", "-1", "greater than 0"),
        ("test_mtbf", "inf", "finite"),
        ("share_failed", "10", "0.9 for 90 %"),
        ("ended_on", "tuesday", "'time' or 'failure'"),
        ("confidense", "0.8", "not a known field"),
    ],
)
def test_a_bad_query_is_refused_with_advice(lot, field, value, mend):
    reply = lot().get(**{field: value})
    assert reply.status_code == 422
    assert reply.json()["field"].startswith(field)
    assert mend in reply.json()["detail"]


def test_the_reply_to_a_creation_warns_of_a_deadline_out_of_reach(app_client):
    plan = ROUZET | {"id": None, "units": 10, "started_at": at(0), "deadline": at(1500)}
    created = ok(app_client.post("/v1/campaigns", json=plan))
    assert [warning["code"] for warning in created["warnings"]] == ["deadline_too_near"]


def test_an_unknown_campaign_is_not_found(app_client):
    assert app_client.get(f"{LOT}/estimates").status_code == 404


def test_both_databases_give_the_same_estimates(client):
    shown = Lot(client, [failure(100, unit="A"), run(300, unit="B")]).estimates()
    assert shown["mtbf"]["point"] == 400
    assert (shown["lifetimes"]["failures"], shown["lifetimes"]["censored"]) == (1, 1)
