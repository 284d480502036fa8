"""Ingests that share one SQLite commit are still each all or nothing."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from stopline.campaign.record.events import parse_events
from stopline.errors import Unavailable
from stopline.monitor import silence
from stopline.monitor.group_commit import IngestRequest, ingest_group
from stopline.monitor.ingest import ingest, under_one_commit
from stopline.monitor.verification.database_check import verify
from tests.support.examples import LOT, ROUZET, ok, run
from tests.support.lab import Lab

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def lab(monitor):
    lab = Lab(monitor)
    lab.create(id="lot-42")
    return lab


def on_disk(lab):
    assert verify(lab.monitor, "lot-42") == []
    with closing(sqlite3.connect(lab.monitor.database.url.database)) as other:
        return "".join(name for (name,) in other.execute("SELECT id FROM events ORDER BY seq"))


def send_as_group(lab, names):
    requests = [IngestRequest("lot-42", parse_events([run(1, id=name)]), None) for name in names]
    return ingest_group(lab.monitor, requests, wait=False)


@pytest.fixture
def after_writing(monkeypatch):
    """`after_writing(id, action)` calls `action(tx)` once that event's rows are written."""
    actions = {}

    def mark_heard(locked, batch, corrected):
        if action := actions.get(batch[0].id):
            action(locked.tx)
        return []

    monkeypatch.setattr(silence, "mark_heard", mark_heard)
    return actions.__setitem__


def raising(error):
    def action(_):
        raise error

    return action


def test_a_request_that_fails_after_writing_rolls_back_only_itself(lab, after_writing):
    defect = KeyError("a defect")
    after_writing("b", raising(defect))
    results = send_as_group(lab, "abad")
    assert (results[1], results[2].duplicates, results[3].status["revision"]) == (defect, 1, 2)
    assert on_disk(lab) == "ad"


def test_a_database_failure_is_reported_to_every_request(lab, after_writing):
    after_writing("b", raising(sqlite3.OperationalError("database or disk is full")))
    assert [type(each) for each in send_as_group(lab, "abc")] == [Unavailable] * 3
    assert on_disk(lab) == ""


def test_an_after_commit_action_sees_the_whole_group(lab, after_writing):
    seen = []
    after_writing("a", lambda tx: tx.after_commit(lambda: seen.append(on_disk(lab))))
    send_as_group(lab, "ab")
    assert seen == ["ab"]


def test_the_released_under_one_commit_still_works(lab, after_writing):
    def call(name, **options):
        return partial(ingest, lab.monitor, "lot-42", parse_events([run(1, id=name)]), **options)

    defect = KeyError("a defect")
    after_writing("b", raising(defect))
    after_writing("f", raising(sqlite3.OperationalError("database or disk is full")))
    calls = [call("a"), call("b"), call("c", dry_run=True), call("a"), call("d")]
    results = under_one_commit(lab.monitor, calls)
    assert (results[1], results[3].duplicates, results[4].status["revision"]) == (defect, 1, 2)
    failed = under_one_commit(lab.monitor, [call("e"), call("f")])
    assert [type(each) for each in failed] == [Unavailable] * 2
    assert on_disk(lab) == "ad"


def test_each_of_many_requests_at_once_gets_its_own_answer(client):
    ok(client.post("/v1/campaigns", json=ROUZET))

    def send(number):
        event = run(1, id=str(number)) if number % 3 else {"type": "void", "target": str(-number)}
        reply = client.post(f"{LOT}/events", json=event).json()
        return reply["event_ids"][0] if number % 3 else str(-int(reply["value"]))

    with ThreadPoolExecutor(24) as pool:
        assert list(pool.map(send, range(240))) == [str(number) for number in range(240)]
    assert ok(client.get(f"{LOT}/status"))["operating_time"] == 160
