"""Requests that share a commit get the same answers as alone, and do not wait for others' locks."""

import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from stopline.campaign.record.events import parse_events
from stopline.errors import Conflict, InvalidInput, NotFound, Unavailable
from stopline.monitor import silence
from stopline.monitor.group_commit import IngestRequest, ingest_group
from stopline.monitor.ingest import add_events, ingest
from stopline.monitor.locking import lock_campaign
from stopline.monitor.queries import iter_events
from stopline.monitor.verification.database_check import verify
from tests.support.examples import ROUZET, at, failure, ok, run
from tests.support.lab import Lab
from tests.support.server import wait_until

on_postgres = pytest.mark.parametrize("database_url", ["postgres"], indirect=True)


@pytest.fixture
def lab(monitor):
    lab = Lab(monitor)
    for name in "abc":
        lab.create(id=name, started_at=at(0))
    return lab


def together(lab, *sent):
    requests = [IngestRequest(campaign, parse_events([event]), None) for campaign, event in sent]
    return ingest_group(lab.monitor, requests, wait=False)


def logs(lab):
    assert [verify(lab.monitor, name) for name in "abc"] == [[]] * 3
    return ["".join(event["id"] for event in iter_events(lab.monitor, name)) for name in "abc"]


def test_each_gets_the_answer_that_it_would_get_alone(lab):
    chance, sent = random.Random(1972), []
    for name in "abc":
        lab.create(id=f"alone-{name}", started_at=at(0))
    for number in range(90):
        when = {"unit": chance.choice("xyz"), "at": at(number - chance.choice([0, 0, 0, 30]) + 31)}
        void = {"type": "void", "target": str(chance.randrange(number + 1) - 1)}
        event = chance.choice([run(2, **when), run(2, **when), failure(1, **when), void])
        sent.append((chance.choice("abc"), event | {"id": str(number)}))
        sent += [chance.choice(sent)] * (number % 9 == 0)

    def alone(name, event):
        try:
            return ingest(lab.monitor, f"alone-{name}", parse_events([event]))
        except InvalidInput as refusal:
            return refusal

    def gist(outcome):
        if isinstance(outcome, Exception):
            return str(outcome)
        return outcome.added, outcome.status | {"campaign": None, "digest": None}

    grouped = [each for at_ in range(0, 100, 5) for each in together(lab, *sent[at_ : at_ + 5])]
    assert [*map(gist, grouped)] == [gist(alone(*each)) for each in sent]
    assert all(logs(lab))


def test_a_refusal_or_a_defect_rolls_back_only_its_own_work(lab, monkeypatch):
    def mark_heard(locked, batch, corrected):
        if batch[0].id in "yz":
            raise {"y": KeyError("a defect"), "z": Conflict("after writing")}[batch[0].id]
        return []

    monkeypatch.setattr(silence, "mark_heard", mark_heard)
    first = [("a", run(1, id="1")), ("a", run(2, id="1")), ("?", run(1)), ("b", run(1, id="2"))]
    assert [type(each) for each in together(lab, *first)[1:3]] == [Conflict, NotFound]
    for name, error in (("y", KeyError), ("z", Conflict)):
        outcomes = together(lab, ("b", run(1, id=name)), ("c", run(1, id=name.upper())))
        assert (type(outcomes[0]), outcomes[1].added) == (error, 1)
    assert logs(lab) == ["1", "2", "YZ"]


def test_a_failure_of_the_database_is_reported_to_all(lab, monkeypatch):
    driver = sqlite3 if lab.monitor.database.has_one_writer else psycopg

    def mark_heard(locked, batch, corrected):
        if locked.campaign.id == "b":
            raise driver.OperationalError("the disk is full")
        return []

    monkeypatch.setattr(silence, "mark_heard", mark_heard)
    outcomes = together(lab, *((name, run(1, id="1")) for name in "abc"))
    assert [type(each) for each in outcomes] == [Unavailable] * 3
    assert logs(lab) == [""] * 3


@on_postgres
def test_a_group_makes_as_few_trips_as_one_event(lab, monkeypatch):
    together(lab, *((name, run(1, unit="x", at=at(1))) for name in "abc"))
    trips, execute = [], psycopg.Cursor.execute
    with monkeypatch.context() as counting:
        counting.setattr(psycopg.Cursor, "execute", lambda *a: trips.append(1) or execute(*a))
        together(lab, *((name, run(1, id="1", unit="x", at=at(2))) for name in "abc"))
    assert len(trips) == 4  # begin, lock, read ahead, write; and then the commit


def waiting_for_locks(monitor):
    with monitor.database.engine.connect() as connection:
        return connection.exec_driver_sql(
            "SELECT count(*) FROM pg_locks WHERE NOT granted"
        ).scalar()


@on_postgres
def test_a_retry_that_waited_for_the_lock_sees_the_event_stored_meanwhile(lab):
    retry = IngestRequest("a", parse_events([run(1, id="1", unit="x")]), None)
    with ThreadPoolExecutor(1) as pool:
        with lock_campaign(lab.monitor, "a") as locked:
            add_events(locked, retry.events, None)
            late = pool.submit(ingest_group, lab.monitor, [retry], wait=True)
            wait_until(lambda: waiting_for_locks(lab.monitor))
        assert late.result()[0].duplicates == 1
    assert logs(lab) == ["1", "", ""]


@on_postgres
def test_a_locked_campaign_stalls_no_other_however_many_wait_for_it(client, monitor):
    def send(name):
        return ok(client.post(f"/v1/campaigns/{name}/events", json=run(1)))["revision"]

    for name in ("held", "free"):
        ok(client.post("/v1/campaigns", json=ROUZET | {"id": name}))
    with ThreadPoolExecutor(20) as pool:
        with lock_campaign(monitor, "held"):
            waiting = [pool.submit(send, "held") for _ in range(20)]
            wait_until(lambda: waiting_for_locks(monitor))
            assert [send("free") for _ in range(3)] == [1, 2, 3]
            assert waiting_for_locks(monitor) == 1
            assert not any(each.done() for each in waiting)
        assert sorted(each.result() for each in waiting) == [*range(1, 21)]
