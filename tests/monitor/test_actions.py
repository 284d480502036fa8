"""Amending, reopening, archiving and restoring, and the audit of them."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.monitor.actions.amend import amend_campaign
from stopline.monitor.actions.audit import list_acts
from stopline.monitor.actions.create import create_campaign
from stopline.monitor.actions.reopen import reopen_campaign
from stopline.monitor.ingest import ingest
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import iter_events, read_status
from stopline.monitor.verification.database_check import verify
from stopline.settings import Settings
from tests.support.examples import LOT, ROUZET, at, failure, ok, run
from tests.support.lab import Lab
from tests.support.receiver import Receiver
from tests.support.server import wait_until

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
RELEASED = Path(__file__).parents[1] / "store/released/0002.db"


@pytest.fixture
def lab(monitor):
    return Lab(monitor)


def checked(lab, status):
    assert verify(lab.monitor, lab.campaign) == []
    assert status == lab.status()
    return status


def amend(lab, **changes):
    return checked(lab, amend_campaign(lab.monitor, lab.campaign, changes, "why"))


def reopen(lab):
    return checked(lab, reopen_campaign(lab.monitor, lab.campaign, "why"))


def test_every_action_is_audited_with_who_and_why_and_a_retry_changes_nothing(client):
    made = ok(client.post("/v1/tokens", json={"name": "Quality office", "role": "admin"}))
    client.headers["Authorization"] = f"Bearer {made['token']}"
    ok(client.post("/v1/campaigns", json=ROUZET | {"details": {"item": "Pump"}}))
    changes = {"name": "Lot 42", "details": {"customer": "ACME"}}
    acts = [
        ("amend", {"changes": changes, "note": "named"}),
        ("close", {"note": "rig needed"}),
        ("archive", None),
        ("restore", {}),
        ("reopen", {"note": "wrong lot"}),
        ("close", None),
    ]
    statuses = [ok(client.post(f"{LOT}/events", json=run(5)))]
    for action, body in acts:
        statuses.append(ok(client.post(f"{LOT}/{action}", json=body)))
        assert ok(client.post(f"{LOT}/{action}", json=body)) == statuses[-1]
        assert ok(client.get(f"{LOT}/status")) == statuses[-1]
    assert [status["revision"] for status in statuses] == [1, 2, 3, 4, 5, 6, 7]
    assert len({status["digest"] for status in statuses}) == 7
    assert [status["archived"] for status in statuses].count(True) == 1

    audit = ok(client.get(f"{LOT}/audit"))["items"]
    assert [(act["action"], act["note"]) for act in audit] == [
        ("create", None),
        *((action, (body or {}).get("note")) for action, body in acts),
    ]
    assert {(act["by"], act["token"]) for act in audit} == {("Quality office", made["id"])}
    details = {"customer": "ACME", "item": "Pump"}
    assert audit[1]["changes"] == changes | {"details": details}
    assert audit[1]["previous"] == {"name": None, "details": {"item": "Pump"}}
    assert ok(client.get(LOT))["definition"]["details"] == details
    newest = ok(client.get(f"{LOT}/audit?order=desc&limit=2&cursor=6"))
    assert (newest["items"], newest["next_cursor"]) == (audit[4:2:-1], "4")

    history = ok(client.get(f"{LOT}/decisions"))["items"]
    assert [record["kind"] for record in history] == ["closed", "reopened", "closed"]
    assert history[0]["cause"]["sent_by_name"] == "Quality office"
    assert ok(client.get(f"{LOT}/events"))["items"][0]["sent_by_name"] == "Quality office"
    assert verify(client.app.state.monitor, "lot-42") == []


def test_each_action_sends_an_alert(sqlite_client):
    with Receiver() as receiver:
        ok(sqlite_client.post("/v1/webhooks", json={"url": receiver.url}))
        ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
        ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"units": 24}, "note": "DOA"}))
        for action in ("close", "archive", "restore", "reopen"):
            last = ok(sqlite_client.post(f"{LOT}/{action}", json={"note": "why"}))
        wait_until(lambda: len(receiver.requests) == 5)
    alerts = [json.loads(request.body) for request in receiver.requests]
    told = ["amended", "closed", "archived", "restored", "reopened"]
    assert [alert["type"] for alert in alerts] == [f"campaign.{each}" for each in told]
    assert alerts[0]["data"]["message"] == "lot-42: Changed units from none to 24. Note: DOA"
    assert (alerts[-1]["data"]["digest"], alerts[-1]["data"]["revision"]) == (last["digest"], 5)


def test_what_cannot_be_done_is_refused_and_leaves_no_trace(sqlite_client):
    def refusal(action, body=None):
        reply = sqlite_client.post(f"{LOT}/{action}", json=body)
        return reply.status_code, reply.json().get("field")

    def amending(**changes):
        return refusal("amend", {"changes": changes, "note": "why"})

    ok(sqlite_client.post("/v1/campaigns", json=ROUZET | {"started_at": at(0)}))
    for name in ("limit_mtbf", "rule", "acceleration", "replacement", "id", "nmae"):
        assert amending(name="New", **{name: 1}) == (422, f"changes.{name}")
    assert amending() == (422, "changes")
    assert amending(units=0) == (422, "changes.units")
    assert amending(checks=None) == (422, "changes.checks")
    assert amending(deadline=at(-1)) == (422, "changes.deadline")
    assert amending(details={"client": "ACME"}) == (422, "changes.details.client")
    assert amending(details={"item": "a\0"}) == (422, "changes.details.item")
    assert refusal("amend", {"changes": {"units": 2}}) == (422, "note")
    assert refusal("archive") == (409, None)
    assert refusal("close", {"note": 5}) == (422, "note")
    preview = {"changes": {"units": 7}, "note": "try"}
    assert ok(sqlite_client.post(f"{LOT}/amend?dry_run=true", json=preview))["units_on_test"] == 7
    assert ok(sqlite_client.post(f"{LOT}/events?dry_run=1", json=failure(1)))["failures"] == 1
    assert refusal("events?dry_run=perhaps", failure(1)) == (422, "dry_run")
    ok(sqlite_client.post(f"{LOT}/close"))
    assert amending(name="New", units=2) == (409, "changes.units")
    assert refusal("reopen", {"note": " "}) == (422, "note")
    status = ok(sqlite_client.get(f"{LOT}/status"))
    assert (status["revision"], status["units_on_test"], status["failures"]) == (1, None, 0)
    ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"name": "New"}, "note": "why"}))
    assert len(ok(sqlite_client.get(f"{LOT}/decisions"))["items"]) == 1


def test_an_amendment_reaches_another_process_and_moves_the_decision_in_the_history(lab):
    lab.create(id="lot-42", units=3, started_at=at(-5000))
    with closing(Monitor(lab.monitor.settings)) as other:
        other.clock = lab.monitor.clock
        reports = [run(8000, unit=unit, at=at(3000)) for unit in "ab"]
        assert ingest(other, "lot-42", parse_events(reports)).status["provisional"]
        assert not amend(lab, units=2)["provisional"]
        assert read_status(other, "lot-42") == lab.status()
        # From 8,000 h before the reports to 10,000 h before: 15,500 of 16,000 h fall at 2,687.5.
        assert amend(lab, started_at=at(-7000))["decided_at"]["at"] == at(2687.5)
        late = ingest(other, "lot-42", parse_events([run(1, unit="a", at=at(3001))]))
        checked(lab, late.status)
    story = [(record["kind"], record["cause"]["type"]) for record in lab.history()]
    assert story == [("reached", "operating_time"), ("confirmed", "amend"), ("revised", "amend")]


def test_the_creating_body_is_still_taken_after_an_amendment(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET | {"units": 25}))
    ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"units": 24}, "note": "why"}))
    replies = [sqlite_client.post("/v1/campaigns", json=ROUZET | {"units": n}) for n in (25, 24, 3)]
    assert [reply.status_code for reply in replies] == [200, 200, 409]
    assert replies[0].json()["units"] == 24


@on_sqlite
def test_silence_is_detected_after_an_amendment_but_not_while_closed(lab):
    lab.post(run(1, unit="a"))
    amend(lab, silent_after=3600)
    assert lab.tick_at(5002)["silent_units"] == ["a"]
    assert amend(lab, units=1)["silent_units"] == ["a"]
    lab.close()
    lab.set_clock(6000)
    reopen(lab)
    assert lab.tick_at(6000.5)["silent_units"] == []
    assert lab.tick_at(6002)["silent_units"] == ["a"]
    assert amend(lab, silent_after=None)["silent_units"] == []


def test_the_clock_adds_no_time_while_a_campaign_is_closed(lab):
    lab.set_clock(0)
    lab.create(accrual="clock")
    lab.post({"type": "start", "unit": "a"}, {"type": "start", "unit": "b"})
    lab.set_clock(100)
    lab.post({"type": "stop", "unit": "b"})
    lab.close()
    lab.set_clock(20_000)
    assert (reopen(lab)["operating_time"], lab.status()["decision"]) == (200, "continue")
    assert lab.tick_at(20_010)["operating_time"] == 210
    *_, stop, start = iter_events(lab.monitor, lab.campaign)
    assert (stop["at"], start["at"], stop["sent_by_name"]) == (at(100), at(20_000), "Stopline")
    assert lab.post({"type": "void", "target": stop["id"]})["operating_time"] == 20_110


@on_sqlite
@pytest.mark.parametrize("accrual", ["reported", "clock"])
def test_a_decision_that_only_the_close_made_final_is_provisional_again(lab, accrual):
    lab.set_clock(0)
    lab.create(accrual=accrual, started_at=at(0))
    lab.post(*({"type": "start", "unit": unit, "at": at(0)} for unit in "ab"))
    lab.set_clock(16_000)
    word = run(16_000) if accrual == "reported" else {"type": "heartbeat"}
    assert lab.post(word | {"unit": "a", "at": at(16_000)})["waiting_for"] == ["b"]
    assert not lab.close()["provisional"]
    lab.set_clock(16_001)
    assert reopen(lab)["waiting_for"] == ["b"]
    assert lab.story()[-2:] == [("confirmed", "accept", False), ("revised", "accept", True)]


def test_a_released_campaign_says_when_its_chain_began_and_is_otherwise_unchanged(tmp_path):
    url = str(shutil.copy(RELEASED, tmp_path))
    with closing(Monitor(Settings(database_url=url))) as monitor:
        acts = list_acts(monitor, "ages", None, 10)
        assert [act["action"] for act in acts] == ["create", "close", "start_chain"]
        assert not create_campaign(monitor, Definition(**ROUZET))[1]
        before = read_status(monitor, "meters")
        after = amend_campaign(monitor, "meters", {"checks": "hold", "deadline": None}, "why")
        assert after["decided_at"] == before["decided_at"]
        assert after["revision"] == before["revision"] + 1
        assert not reopen_campaign(monitor, "ages", "why")["closed"]
        assert verify(monitor, "ages") == verify(monitor, "meters") == []
    with closing(Monitor(Settings(database_url=url))) as monitor:
        definition = monitor.find("meters")[1].definition
        assert (definition.checks, definition.placed_as_in_1_0) == ("hold", True)
