"""The contract of the campaign, event, status and decision routes."""

import csv
import math
from collections import defaultdict

import pytest

from tests.support import oracle
from tests.support.examples import LOT, ROUZET, at, failure, ok, run
from tests.support.shared import shared_file


@pytest.fixture
def lot(client):
    ok(client.post("/v1/campaigns", json=ROUZET))
    return client


def every_item(client, path, **query):
    items = []
    while True:
        page = ok(client.get(path, params={"limit": 2} | query))
        items += page["items"]
        if page["next_cursor"] is None:
            return items
        query["cursor"] = page["next_cursor"]


def test_the_same_campaign_again_is_no_error_but_another_under_its_id_is(client):
    first = client.post("/v1/campaigns", json=ROUZET)
    again = client.post("/v1/campaigns", json=ROUZET | {"producer_risk": 0.1})
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json() == again.json() == ok(client.get(first.headers["location"]))
    other = client.post("/v1/campaigns", json=ROUZET | {"units": 3})
    assert other.status_code == 409
    assert "units" in other.json()["detail"]


def test_two_mtbfs_are_enough_and_the_default_plan_keeps_both_risks(client):
    made = ok(client.post("/v1/campaigns", json={"acceptable_mtbf": 5000, "limit_mtbf": 5000 / 3}))
    assert (made["accept_time"], made["reject_failures"]) == (pytest.approx(15_759.49), 6)
    assert made["plan"]["producer_risk"] == pytest.approx(0.1)
    assert made["plan"]["consumer_risk"] < 0.1
    assert ok(client.get(f"/v1/campaigns/{made['id']}/status"))["decision"] == "continue"


def test_a_campaign_shows_the_true_risks_of_every_rule(lot):
    rules = ok(lot.get(LOT))["rules"]
    assert rules["truncated_censored"]["producer_risk"] == pytest.approx(1 - 0.905666, abs=1e-6)
    assert rules["wald"]["consumer_risk"] == pytest.approx(0.103475, abs=1e-6)
    assert rules["wald"]["max_time"] is None
    assert [row["accept_at"] for row in rules["truncated_censored"]["boundary"]] == [15_500] * 6


def test_the_status_of_the_worked_example_after_two_failures(lot):
    reply = ok(lot.post(f"{LOT}/events", json=[failure(2000), failure(3000), run(1000)]))
    status = ok(lot.get(f"{LOT}/status"))
    assert status.items() <= reply.items()
    assert (reply["added"], reply["duplicates"], len(set(reply["event_ids"]))) == (3, 0, 3)
    assert (status["operating_time"], status["failures"], status["revision"]) == (6000, 2, 3)
    assert (status["p_accept"], status["expected_remaining"]) == pytest.approx(
        (0.61556334, 8178.9107)
    )
    assert list(status["rules"]) == ["truncated_censored", "truncated", "censored", "wald"]
    assert status["rules"]["truncated_censored"]["at_limit"] == pytest.approx(
        {"p_accept": 0.18004807, "expected_remaining": 6195.6914}
    )
    assert status["explanation"] == (
        "Continue: 2 failures in 6,000 h; with no further failure the lot is accepted at "
        "15,500 h, 9,500 h from now."
    )


@pytest.mark.parametrize(
    ("rule", "events", "sentence"),
    [
        ("wald", [failure(10)] * 2, "and a failure now would reject it."),
        ("wald", [failure(10)] * 3, "Reject: the 3rd failure fell at 30 h, inside the reject line"),
        ("truncated", [failure(10)] * 6, "that is too many, but this rule rejects only at 15,500"),
        (
            "truncated",
            [run(2e4)],
            "Accept: the test ran its 15,500 h with 0 failures, and allows 5",
        ),
        ("censored", [run(2e4)], "the 6th failure will accept if it falls at or after 15,500 h"),
        ("censored", [failure(10)] * 6, "the 6th failure fell at 60 h, before the 15,500 h"),
        ("truncated_censored", [failure(10)] * 6, "the plan allows no more than 5."),
    ],
)
def test_the_status_says_why(sqlite_client, rule, events, sentence):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET | {"rule": rule}))
    assert sentence in ok(sqlite_client.post(f"{LOT}/events", json=events))["explanation"]


def test_a_poll_gets_304_until_something_changes(lot):
    known = {"If-None-Match": lot.get(f"{LOT}/status").headers["etag"]}
    unchanged = lot.get(f"{LOT}/status", headers=known)
    assert (unchanged.status_code, unchanged.content) == (304, b"")
    ok(lot.post(f"{LOT}/events", json=run(1)))
    assert lot.get(f"{LOT}/status", headers=known).status_code == 200


def test_a_retry_is_acknowledged_even_after_closing_but_a_new_event_is_not(lot):
    event = failure(10, id="a", at="2026-03-02T09:00:00+01:00")
    ok(lot.post(f"{LOT}/events", json=event))
    assert lot.post(f"{LOT}/events", json=event | {"unit": "other"}).status_code == 409
    assert ok(lot.post(f"{LOT}/close"))["closed"]
    retry = ok(lot.post(f"{LOT}/events", json=event | {"at": "2026-03-02T08:00:00Z"}))
    assert (retry["added"], retry["duplicates"], retry["failures"]) == (0, 1, 1)
    assert lot.post(f"{LOT}/events", json=run(1)).status_code == 409


def test_every_list_can_be_paged_to_its_end(lot):
    names = ["é", "B", "a b", "<i>", "Z'; --"]
    ok(lot.post(f"{LOT}/events", json=[failure(1, unit=name, id=name) for name in names]))
    for _ in range(2):
        ok(lot.post(f"{LOT}/events", json=failure(1)))
        ruling = {"type": "reclassify", "target": "B", "relevant": False, "note": "rig\0fault"}
        ok(lot.post(f"{LOT}/events", json=ruling))
    for other in ("b", "a", "Z"):
        ok(lot.post("/v1/campaigns", json=ROUZET | {"id": other}))
    ok(lot.post("/v1/campaigns/a/close"))

    assert [e["seq"] for e in every_item(lot, f"{LOT}/events")] == list(range(1, 10))
    assert [e["seq"] for e in every_item(lot, f"{LOT}/events", order="desc")] == list(
        range(9, 0, -1)
    )
    assert [u["unit"] for u in every_item(lot, f"{LOT}/units")] == [None, *sorted(names)]
    failures = every_item(lot, f"{LOT}/failures")
    assert [each["operating_time"] for each in failures] == [1, 2, 3, 4, 5, 6, 7]
    assert [review["note"] for review in failures[1]["reviews"]] == ["rig\0fault"] * 2
    decisions = every_item(lot, f"{LOT}/decisions")
    assert [record["decision"] for record in decisions] == ["reject", "continue", "reject"]
    rows = every_item(lot, "/v1/campaigns", closed=False)
    assert [row["id"] for row in rows] == ["Z", "b", "lot-42"]
    assert not any(isinstance(value, dict | list) for value in rows[-1].values())


def test_a_failure_knows_its_own_units_time_too(lot):
    starts = [{"type": "start", "unit": unit, "at": at(0)} for unit in "ab"]
    for event in [*starts, failure(unit="a", at=at(5)), run(40, unit="b", at=at(10))]:
        ok(lot.post(f"{LOT}/events", json=event))
    ok(lot.post(f"{LOT}/events", json=run(10, unit="a", at=at(10))))
    (row,) = ok(lot.get(f"{LOT}/failures"))["items"]
    assert (row["operating_time"], row["unit_operating_time"]) == (25, 5)


def test_the_docs_page_loads_nothing_from_elsewhere(sqlite_client):
    page = sqlite_client.get("/docs").text
    assert "://" not in page
    assert sqlite_client.get("/static-offline-docs/swagger-ui-bundle.js").is_success
    post = ok(sqlite_client.get("/openapi.json"))["paths"]["/v1/campaigns/{campaign_id}/events"][
        "post"
    ]
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    for example in post["requestBody"]["content"]["application/json"]["examples"].values():
        ok(sqlite_client.post(f"{LOT}/events", json=example["value"]))


def test_each_of_proschans_aircraft_gets_the_decisions_of_a_plain_loop(serve, database_url):
    gaps = defaultdict(list)
    with shared_file("data/proschan_boeing720.csv").open() as file:
        for aircraft, hours in list(csv.reader(file))[1:]:
            gaps[aircraft].append(float(hours))
    assert (len(gaps), sum(map(sum, gaps.values()))) == (13, 19_839)
    # The χ² table gives R = 15 for a ratio of 2 at risks of 0.1, and χ²(0.1; 30) = 20.599.
    http, verdicts = serve(database_url).http, set()
    for aircraft, own in gaps.items():
        definition = {"id": aircraft, "acceptable_mtbf": 120, "limit_mtbf": 60}
        made = ok(http.post("/v1/campaigns", json=definition))
        plan = {name: made[name] for name in ("accept_time", "reject_failures")}
        assert math.isclose(plan["accept_time"], 60 * 20.599, rel_tol=1e-4)
        assert plan["reject_failures"] == 15
        failures = []
        for gap in own:
            failures.append(gap + (failures[-1] if failures else 0))
            status = ok(http.post(f"/v1/campaigns/{aircraft}/events", json=failure(gap)))
            expected = oracle.decide(failures[-1], failures, acceptable=120, limit=60, **plan)
            oracle.assert_decisions(status, expected)
        verdicts.add(status["decision"])
    assert verdicts == {"accept", "reject", "continue"}
