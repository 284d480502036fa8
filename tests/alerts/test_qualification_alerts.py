"""A qualification's alerts: once for each decision, in the transaction that makes it."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from email import message_from_bytes, policy
from threading import Barrier
from types import SimpleNamespace

from stopline.alerts.channels.mail_message import build_email
from stopline.alerts.formats import render
from stopline.campaign.qualification.definition import QualificationDefinition
from stopline.campaign.record.events import parse_events
from stopline.monitor.group_commit import IngestRequest, ingest_group
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications.actions import create_qualification
from stopline.monitor.verification.qualification_check import verify_qualification
from stopline.store import qualifications
from tests.support.examples import at, ok, run
from tests.support.qualifications import (
    FAIL,
    PASS,
    QUALIFICATION,
    add_campaigns,
    amend,
    qualify,
    send,
    subscribe,
)
from tests.support.server import wait_until


def story(deliveries):
    return [
        (d["type"].removeprefix("qualification."), d["data"]["decision"], d["data"]["provisional"])
        for d in deliveries
    ]


def test_each_change_of_the_decision_is_announced_once(client, receiver):
    add_campaigns(client, "a", "b")
    add_campaigns(client, "c", units=2)
    qualify(client, "a", "b")
    queued = subscribe(client, receiver.url)
    of_one_campaign = subscribe(client, receiver.url, campaign="b")
    send(client, "a", PASS)
    ok(client.post("/v1/campaigns/b/events?dry_run=true", json=FAIL))
    assert queued() == []
    for _ in range(2):
        send(client, "b", FAIL)
    ok(client.post("/v1/campaigns/b/close"))
    ok(amend(client, campaigns=["a", "c"]))
    send(client, "c", run(15500, unit="1", at=at(0)))
    assert ok(client.get(QUALIFICATION))["provisional"]
    ok(client.post("/v1/campaigns/c/close"))
    assert story(queued()) == [
        ("decided", "reject", False),
        ("revised", "continue", False),
        ("decided", "accept", True),
        ("confirmed", "accept", False),
    ]
    wait_until(lambda: len(receiver.requests) == 4)
    assert (of_one_campaign(), queued()[0]["campaign"]) == ([], None)
    assert queued()[-1]["data"]["digest"] == ok(client.get(QUALIFICATION))["digest"]


def test_each_channel_names_the_qualification_and_links_to_its_page(sqlite_client, receiver):
    add_campaigns(sqlite_client, "a")
    send(sqlite_client, "a", PASS)
    subscribe(sqlite_client, receiver.url)
    qualify(sqlite_client, "a", name="LDO-7")
    payload = wait_until(lambda: receiver.requests)[0].body.decode()
    page, site = "https://lab.example/qualifications/q", "https://lab.example"
    for chat in "slack", "teams", "discord":
        body = render(chat, payload, site).decode()
        assert page in body
        assert "LDO-7: Qualified: 1 of 1 test passed." in body
        assert "campaign" not in body
    delivery = SimpleNamespace(
        id="m", webhook="w", type=json.loads(payload)["type"], payload=payload
    )
    email = build_email(delivery, ("", "s@lab.example"), ["a@lab.example"], site)
    parsed = message_from_bytes(email, policy=policy.default)
    assert parsed["Subject"] == "LDO-7 (q): accept - qualification decided"
    assert f"Open the qualification: {page}" in parsed.get_content()


def test_simultaneous_decisions_and_creations_announce_each_qualification_once(
    client, monitor, receiver
):
    """Two shared commits decide two qualifications in opposite orders, while a third is made."""
    queued, barrier, expected = subscribe(client, receiver.url), Barrier(3), []

    def decide(process, ids):
        barrier.wait()
        requests = [IngestRequest(each, parse_events([PASS]), None) for each in ids]
        for request, result in zip(requests, ingest_group(process, requests, wait=False)):  # noqa: B905
            receipt = result or ingest_group(process, [request], wait=True)[0]
            assert receipt.status["decision"] == "accept"

    with closing(Monitor(monitor.settings)) as other, ThreadPoolExecutor(2) as pool:
        for n in range(5):
            a, b, c, d = (f"{letter}{n}" for letter in "abcd")
            add_campaigns(client, a, b, c, d)
            qualify(client, a, d, id=f"p{n}")
            qualify(client, b, c, id=f"q{n}")
            running = [pool.submit(decide, monitor, [a, b]), pool.submit(decide, other, [c, d])]
            barrier.wait()
            create_qualification(other, QualificationDefinition(id=f"r{n}", campaigns=[d, a, c]))
            [each.result() for each in running]
            expected += [f"p{n}", f"q{n}", f"r{n}"]
    assert sorted(each["data"]["qualification"] for each in queued()) == sorted(expected)
    assert not any(verify_qualification(monitor, each) for each in expected)


def test_a_staged_change_announces_the_decision(sqlite_client, receiver, monkeypatch):
    monkeypatch.setattr("stopline.monitor.locking.LONG_CHANGE", 100)
    add_campaigns(sqlite_client, "a")
    qualify(sqlite_client, "a")
    queued = subscribe(sqlite_client, receiver.url)
    send(sqlite_client, "a", [run(40, id=f"r{n}") for n in range(400)])
    assert story(queued()) == [("decided", "accept", False)]


def test_a_dry_run_of_an_amendment_that_would_decide_leaves_no_trace(sqlite_client):
    add_campaigns(sqlite_client, "a", units=2)
    qualify(sqlite_client, "a")
    send(sqlite_client, "a", run(15500, unit="1", at=at(0)))
    for query, changes in ("?dry_run=true", {"units": 1}), ("", {"name": "New"}):
        body = {"changes": changes, "note": "Typo."}
        status = ok(sqlite_client.post(f"/v1/campaigns/a/amend{query}", json=body))
        assert status["provisional"] == (not query)
    document = ok(sqlite_client.get(QUALIFICATION))
    assert (document["campaigns"][0]["name"], document["provisional"]) == ("New", True)


def test_ingest_looks_for_qualifications_only_when_the_verdict_changes(sqlite_client, monkeypatch):
    add_campaigns(sqlite_client, "a")
    asked = []
    monkeypatch.setattr(qualifications, "containing", lambda _, campaign: asked.append(campaign))
    for events, expected in (run(1), []), (PASS, ["a"]), (run(1), ["a"]):
        send(sqlite_client, "a", events)
        assert asked == expected
