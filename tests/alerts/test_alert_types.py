"""Each type of alert and each filter, from a posted event to what a real receiver got."""

import re
from datetime import UTC, datetime, timedelta
from typing import get_args

import pytest
from standardwebhooks import Webhook

from stopline.campaign.verdict.alert_types import AlertType
from tests.support.examples import LOT, ROUZET, at, failure, ok, run
from tests.support.server import wait_until
from tests.support.shared import CHECKOUT

DECISIONS = ["decision.reached", "decision.confirmed", "decision.revised"]


class Lab:
    def __init__(self, client, receiver):
        self.client, self.receiver = client, receiver

    def open(self, **fields):
        ok(self.client.post("/v1/campaigns", json=ROUZET | {"name": "Lot 42"} | fields))

    def subscribe(self, path="", **fields):
        return ok(self.client.post("/v1/webhooks", json={"url": self.receiver.url + path} | fields))

    def send(self, *events, lot=LOT):
        return ok(self.client.post(f"{lot}/events", json=list(events)))

    def received(self, webhook, path=""):
        """The bodies, verified by standardwebhooks, once nothing is pending."""
        pending = f"/v1/webhooks/{webhook['id']}/deliveries?state=pending"
        wait_until(lambda: not ok(self.client.get(pending))["items"])
        verify = Webhook(webhook["secret"]).verify
        own = [each for each in self.receiver.requests if each.path == f"/hook{path}"]
        return [verify(request.body, request.headers) for request in own]


@pytest.fixture
def lab(sqlite_client, receiver):
    return Lab(sqlite_client, receiver)


def told(alerts, *fields):
    return [(alert["type"], *(alert["data"][field] for field in fields)) for alert in alerts]


def test_a_failure_and_the_acceptance_arrive_signed_once_and_in_order(client, receiver):
    lab = Lab(client, receiver)
    lab.open()
    webhook = lab.subscribe()
    for _ in range(2):  # the second round is a rig's retry
        lab.send(failure(2000, id="f", unit="A7", note="Seal leak"))
        lab.send(run(14000, id="t"))
    failed, accepted = lab.received(webhook)
    assert told([failed], "unit", "note", "failure_operating_time") == [
        ("failure.recorded", "A7", "Seal leak", 2000)
    ]
    assert set(accepted) == {"type", "timestamp", "data"}
    assert datetime.fromisoformat(accepted["timestamp"]).tzinfo == UTC
    assert told([accepted], "campaign", "decision", "provisional") == [
        ("decision.reached", "lot-42", "accept", False)
    ]
    assert accepted["data"]["decided_at"]["operating_time"] == 15500


def test_a_failures_alert_has_its_record(lab):
    lab.open()
    webhook = lab.subscribe(events=["failure.recorded"])
    lab.send(failure(20, mode="Seal leak", severity="major", reference="FR-7", pending=True))
    (alert,) = lab.received(webhook)
    assert told([alert], "mode", "reference", "action", "pending", "pending_failures") == [
        ("failure.recorded", "Seal leak", "FR-7", None, True, 1)
    ]
    assert "Mode: Seal leak. Severity: major. A review is pending." in alert["data"]["message"]


def test_a_refused_batch_raises_no_alert(lab):
    lab.open()
    webhook = lab.subscribe()
    batch = [failure(100), {"type": "void", "target": "no-such-event"}]
    assert lab.client.post(f"{LOT}/events", json=batch).is_client_error
    assert lab.received(webhook) == []


def test_a_provisional_decision_says_so_and_is_confirmed_when_the_last_unit_reports(lab):
    lab.open(units=2, started_at=at(0), checks="warn")  # 16,000 h in 10 h is in doubt
    webhook = lab.subscribe(events=DECISIONS)
    lab.send(run(16000, unit="A", at=at(10)))
    lab.send(run(10, unit="B", at=at(10)))
    assert told(lab.received(webhook), "decision", "provisional") == [
        ("decision.reached", "accept", True),
        ("decision.confirmed", "accept", False),
    ]


def test_a_rejection_undone_by_failure_review_is_announced_as_revised(lab):
    lab.open()
    webhook = lab.subscribe(events=DECISIONS)
    lab.send(*(failure(100, id=f"f{number}") for number in range(6)))
    lab.send({"type": "reclassify", "target": "f2", "relevant": False, "note": "Rig fault"})
    reached, revised = lab.received(webhook)
    assert told([reached, revised], "previous_decision", "decision") == [
        ("decision.reached", "continue", "reject"),
        ("decision.revised", "reject", "continue"),
    ]
    assert revised["data"]["cause"]["target"] == "f2"


def test_each_webhook_gets_only_its_campaign_and_its_types(lab):
    lab.open()
    lab.open(id="other")
    filters = {
        "/all": {},
        "/lot": {"campaign": "lot-42"},
        "/type": {"events": ["failure.recorded"]},
        "/both": {"campaign": "other", "events": ["decision.reached"]},
    }
    webhooks = {path: lab.subscribe(path, **fields) for path, fields in filters.items()}
    for lot in (LOT, "/v1/campaigns/other"):
        lab.send(failure(5000), run(11000), lot=lot)
    got = {
        path: sorted(told(lab.received(webhook, path), "campaign"))
        for path, webhook in webhooks.items()
    }
    assert len(got["/all"]) == 4
    assert got["/lot"] == [("decision.reached", "lot-42"), ("failure.recorded", "lot-42")]
    assert got["/type"] == [("failure.recorded", "lot-42"), ("failure.recorded", "other")]
    assert got["/both"] == [("decision.reached", "other")]


def test_a_low_chance_of_acceptance_is_announced_once_an_episode(lab):
    lab.open(at_risk_below=0.4)
    webhook = lab.subscribe(events=["campaign.at_risk"])
    chance = lab.send(failure(500), failure(500))["p_accept"]
    assert chance < 0.4
    while chance < 0.4:
        chance = lab.send(run(200))["p_accept"]
    assert lab.send(failure())["p_accept"] < 0.4  # just over the threshold and back: no news
    assert len(lab.received(webhook)) == 1
    assert lab.send(run(8000))["p_accept"] > 0.6
    assert lab.send(failure(), failure())["p_accept"] < 0.4
    assert told(lab.received(webhook), "reason", "failures") == [
        ("campaign.at_risk", "p_accept", 2),
        ("campaign.at_risk", "p_accept", 5),
    ]


def test_an_expected_end_past_the_deadline_is_announced_once(lab):
    # Ten units need about two months for 15,500 h.
    lab.open(units=10, deadline=(datetime.now(UTC) + timedelta(days=7)).isoformat())
    webhook = lab.subscribe(events=["campaign.at_risk"])
    for _ in range(3):
        lab.send(run(10))
    assert told(lab.received(webhook), "reason") == [("campaign.at_risk", "deadline")]


def test_a_running_unit_is_announced_silent_once_and_then_resumed(client, receiver):
    lab = Lab(client, receiver)
    lab.open(silent_after=0.2)
    webhook = lab.subscribe()
    lab.send(run(1, unit="A"), run(1, unit="B"), {"type": "stop", "unit": "B"})
    receiver.wait_for(1)
    lab.send(run(1, unit="A"), {"type": "stop", "unit": "A"})
    assert told(lab.received(webhook), "unit") == [("unit.silent", "A"), ("unit.resumed", "A")]


@pytest.mark.parametrize(
    ("body_format", "key"), [("slack", "text"), ("teams", "attachments"), ("discord", "content")]
)
def test_a_chat_gets_a_sentence_that_says_what_to_do(lab, body_format, key):
    lab.open(name="Lot 42 @everyone")
    webhook = lab.subscribe(format=body_format)
    lab.send(run(16000))
    (body,) = lab.received(webhook)
    assert "Lot 42" in str(body[key])
    assert "The test can stop." in str(body[key])
    assert "@everyone" not in str(body)


def test_the_docs_list_every_type():
    table = (CHECKOUT / "docs/alerts.md").read_text().split("| Type |")[1].split("\n\n")[0]
    first_column = " ".join(re.findall(r"^\|([^|]*)", table, re.M))
    assert set(re.findall(r"`([\w.]+)`", first_column)) == set(get_args(AlertType))
