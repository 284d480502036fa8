"""The routes of qualifications: the decision, amendments, refusals and who may read."""

from itertools import product

import pytest

from stopline.campaign.qualification.verdict import combine
from stopline.campaign.record.instants import parse_instant
from tests.support.examples import at, ok, run
from tests.support.qualifications import (
    FAIL,
    PASS,
    QUALIFICATION,
    add_campaigns,
    amend,
    qualify,
    send,
)

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
STATES = {
    "-": ("continue", False),
    "a": ("accept", True),
    "A": ("accept", False),
    "r": ("reject", True),
    "R": ("reject", False),
}


def verdict(http):
    document = ok(http.get(QUALIFICATION))
    return document["decision"], document["provisional"]


def test_two_campaigns_combine_as_this_table_says():
    table = ["---rR", "-aarR", "-aArR", "rrrrR", "RRRRR"]
    for (row, first), (column, second) in product(enumerate(STATES), repeat=2):
        assert combine([STATES[first], STATES[second]]) == STATES[table[row][column]]


def test_it_accepts_when_all_accept_and_rejects_when_one_rejects(client):
    add_campaigns(client, "a", "b", "c")
    assert qualify(client, "b", "a")["explanation"].startswith("No decision yet: 0 of 2 tests")
    digest = send(client, "a", PASS)["digest"]
    rows = ok(client.get(QUALIFICATION))["campaigns"]
    assert [(row["id"], row["decision"]) for row in rows] == [("b", "continue"), ("a", "accept")]
    assert (rows[1]["digest"], verdict(client)) == (digest, ("continue", False))
    send(client, "b", PASS)
    assert verdict(client) == ("accept", False)
    send(client, "c", FAIL)
    assert ok(amend(client, campaigns=["a", "b", "c"]))["explanation"] == "Not qualified: c failed."
    assert ok(client.get("/v1/qualifications"))["items"] == [ok(client.get(QUALIFICATION))]


def test_a_removed_campaign_stays_listed_with_its_verdict_then_and_now(sqlite_client):
    http = sqlite_client
    add_campaigns(http, "a", "b")
    qualify(http, "a", "b")
    send(http, "a", PASS)
    ok(amend(http, note="Wrong lot.", campaigns=["a"]))
    send(http, "b", FAIL)
    document = ok(http.get(QUALIFICATION))
    (removed,) = document["removed"]
    assert (removed["id"], removed["outcome"], removed["note"]) == ("b", "running", "Wrong lot.")
    assert removed["current"]["outcome"] == "rejected"
    assert document["explanation"] == "Qualified: 1 of 1 test passed. 1 failed test was removed."
    assert len(ok(amend(http, campaigns=["a", "b"]))["removed"]) == 1
    audit = ok(http.get(f"{QUALIFICATION}/audit"))["items"]
    assert [e["action"] for e in audit] == ["create", "amend", "decide", "amend", "decide"]
    assert (audit[1]["summary"], audit[3]["summary"]) == ("Removed b.", "Added b.")


def test_a_campaign_closed_without_a_decision_is_named(sqlite_client):
    add_campaigns(sqlite_client, "a")
    ok(sqlite_client.post("/v1/campaigns/a/close"))
    document = qualify(sqlite_client, "a")
    assert document["decision"] == "continue"
    assert "Closed without a decision (reopen or replace): a." in document["explanation"]


@on_sqlite
def test_a_poll_sees_a_decision_of_the_clock_in_the_same_minute(client, monitor):
    monitor.clock = lambda: parse_instant(at(0))
    add_campaigns(client, "a", accrual="clock", started_at=at(0))
    send(client, "a", {"type": "start", "unit": "1", "at": at(0.005)})
    qualify(client, "a")
    for hours, decision in (15500.001, "continue"), (15500.01, "accept"):
        monitor.clock = lambda hours=hours: parse_instant(at(hours))
        assert verdict(client)[0] == decision


def test_campaigns_of_every_kind_can_be_in_one(sqlite_client):
    oven = {"model": "arrhenius", "activation_energy": 0.7}
    oven |= {"use_temperature": 55, "test_temperature": 125}
    kinds = {
        "htol": {"spec": {"units": 77, "duration": 1000}, "acceleration": oven},
        "drop": {
            "kind": "trials",
            "target": {"reliability": 0.9},
            "details": {"conditions": "1.5 m"},
        },
        "ort": {"rule": "cusum", "acceptable_mtbf": 2000, "limit_mtbf": 1000},
    }
    for name, fields in kinds.items():
        ok(sqlite_client.post("/v1/campaigns", json={"id": name, **fields}))
    document = qualify(sqlite_client, *kinds)
    assert [row["condition"] for row in document["campaigns"]] == ["125 °C", "1.5 m", None]
    assert document["explanation"].endswith("never passes: ort.")
    send(sqlite_client, "ort", [{"type": "failure", "duration": 1}] * 30)
    assert verdict(sqlite_client) == ("reject", False)
    actions = [each["action"] for each in ok(sqlite_client.get(f"{QUALIFICATION}/audit"))["items"]]
    assert actions == ["create", "decide"]


def test_sending_a_creation_or_an_amendment_twice_changes_nothing(client):
    add_campaigns(client, "a", "b")
    body = {"id": "q", "name": "LDO", "details": {"customer": "ACME"}, "campaigns": ["a"]}
    replies = [client.post("/v1/qualifications", json=body) for _ in range(2)]
    assert [reply.status_code for reply in replies] == [201, 200]
    assert replies[0].headers["location"] == QUALIFICATION
    first, second = (ok(amend(client, campaigns=["b"], details={"item": "X"})) for _ in range(2))
    assert (first["revision"], first["digest"]) == (2, second["digest"])
    assert first["details"] == {"customer": "ACME", "item": "X"}
    assert client.post("/v1/qualifications", json=body).status_code == 200
    other = client.post("/v1/qualifications", json=body | {"name": "Other"})
    assert (other.status_code, other.json()["code"]) == (409, "qualification_exists")


def test_an_amendment_made_from_an_old_list_is_refused(sqlite_client):
    add_campaigns(sqlite_client, "a", "b", "c")
    body = {"note": "More.", "digest": qualify(sqlite_client, "a")["digest"]}
    send(sqlite_client, "a", PASS)
    replies = [
        sqlite_client.post(f"{QUALIFICATION}/amend", json=body | {"changes": {"campaigns": ids}})
        for ids in (["a", "b"], ["a", "b"], ["a", "c"])
    ]
    assert [reply.status_code for reply in replies] == [200, 200, 409]
    assert replies[2].json()["code"] == "record_changed"


@on_sqlite
def test_bad_input_is_refused_by_its_field_and_stores_nothing(client):
    add_campaigns(client, "a")
    before = qualify(client, "a")
    for fields, status, code, field in [
        ({"campaigns": []}, 422, "no_campaigns", "campaigns"),
        ({"campaigns": None}, 422, "invalid_value", "campaigns"),
        ({"campaigns": "a"}, 422, "invalid_value", "campaigns"),
        ({"campaigns": ["a", "a"]}, 422, "campaign_repeated", "campaigns"),
        ({"campaigns": ["a", "typo"]}, 404, "campaign_not_found", "campaigns[1]"),
        ({"campaigns": ["a"], "nme": "x"}, 422, "unknown_field", "nme"),
    ]:
        created = client.post("/v1/qualifications", json=fields)
        for reply, prefix in (created, ""), (amend(client, **fields), "changes."):
            problem = reply.json()
            assert (reply.status_code, problem["code"]) == (status, code), fields
            assert problem["field"] == prefix + field
    assert amend(client).json()["code"] == "no_changes"
    assert amend(client, id="r").json()["code"] == "field_not_amendable"
    assert amend(client, note=" ", name="x").json()["field"] == "note"
    assert client.get("/v1/qualifications/r%00").json()["code"] == "qualification_not_found"
    assert ok(client.get("/v1/qualifications"))["items"] == [before]


def test_a_token_sees_a_qualification_only_if_it_covers_all_of_its_campaigns(sqlite_client):
    http = sqlite_client
    add_campaigns(http, "a", "b")
    send(http, "a", run(5))
    for name, ids in ("p", "a"), ("q", "ab"), ("r", "a"):
        qualify(http, *ids, id=name, name=f"Part {name.upper()}1")

    def listed(query):
        return [each["id"] for each in ok(http.get(f"/v1/qualifications?{query}"))["items"]]

    assert (listed("campaign=b"), listed("search=r1+part")) == (["q"], ["r"])
    for token in {"role": "admin"}, {"role": "viewer", "campaigns": ["a"]}:
        made = ok(http.post("/v1/tokens", json={"name": "Customer"} | token))
        http.headers["Authorization"] = f"Bearer {made['token']}"
    assert (listed("limit=1"), listed("cursor=p")) == (["p"], ["r"])
    ok(http.get("/v1/qualifications/p"))
    for path in "q", "q/audit", "unknown":
        problem = http.get(f"/v1/qualifications/{path}").json()
        assert (problem["status"], problem["code"]) == (403, "qualification_not_covered")
