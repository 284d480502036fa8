"""Ingests that share one SQLite commit are still each all or nothing."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from stopline.campaign.record.events import parse_events
from stopline.errors import Unavailable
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


def sending(lab, name, **options):
    return partial(ingest, lab.monitor, "lot-42", parse_events([run(1, id=name)]), **options)


def failing(lab, name, error):
    """An ingest that has written everything when it meets the error."""

    def fail():
        with lab.monitor.database.write():
            sending(lab, name)()
            raise error

    return fail


def on_disk(lab):
    assert verify(lab.monitor, "lot-42") == []
    with closing(sqlite3.connect(lab.monitor.database.url.database)) as other:
        return "".join(name for (name,) in other.execute("SELECT id FROM events ORDER BY seq"))


def test_one_that_fails_takes_back_only_its_own_work(lab):
    defect = KeyError("a defect")
    ingests = [sending(lab, "a"), failing(lab, "b", defect), sending(lab, "c", dry_run=True)]
    outcomes = under_one_commit(lab.monitor, [*ingests, sending(lab, "a"), sending(lab, "d")])
    assert (outcomes[1], outcomes[3].duplicates, outcomes[4].status["revision"]) == (defect, 1, 2)
    assert on_disk(lab) == "ad"


def test_a_failure_of_the_database_is_told_to_all(lab):
    full = sqlite3.OperationalError("database or disk is full")
    ingests = [sending(lab, "a"), failing(lab, "b", full), sending(lab, "c")]
    assert [type(each) for each in under_one_commit(lab.monitor, ingests)] == [Unavailable] * 3
    assert on_disk(lab) == ""


def test_what_waits_for_the_commit_sees_all_of_it(lab):
    seen = []

    def watching():
        with lab.monitor.database.write() as tx:
            tx.after_commit(lambda: seen.append(on_disk(lab)))

    under_one_commit(lab.monitor, [sending(lab, "a"), watching, sending(lab, "b")])
    assert seen == ["ab"]


def test_each_of_many_requests_at_once_gets_its_own_answer(client):
    ok(client.post("/v1/campaigns", json=ROUZET))

    def send(number):
        event = run(1, id=str(number)) if number % 3 else {"type": "void", "target": str(-number)}
        reply = client.post(f"{LOT}/events", json=event).json()
        return reply["event_ids"][0] if number % 3 else str(-int(reply["value"]))

    with ThreadPoolExecutor(24) as pool:
        assert list(pool.map(send, range(240))) == [str(number) for number in range(240)]
    assert ok(client.get(f"{LOT}/status"))["operating_time"] == 160
