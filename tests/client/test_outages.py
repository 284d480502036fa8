import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from stopline.client import Backlog, Connection, Rig, sender
from stopline.errors import Unavailable
from tests.support.examples import LOT, ROUZET, ok
from tests.support.server import wait_until


def test_nothing_is_lost_or_doubled_when_the_server_is_killed_and_restarted(
    serve, sqlite_url, spool
):
    server = serve(sqlite_url)
    ok(server.http.post("/v1/campaigns", json=ROUZET))
    receipts, sixty_sent = [], threading.Event()
    with Rig("lot-42", url=server.url, spool=spool, wait=0) as rig:

        def report():
            for count in range(200):
                receipts.append(rig.failure(1) if count % 50 == 0 else rig.operating_time(1))
                if count == 60:
                    wait_until(lambda: rig.receipt(receipts[0].id).state == "acknowledged")
                    sixty_sent.set()
                if count == 150:
                    wait_until(lambda: server.process.poll() is not None)

        reporting = threading.Thread(target=report)
        reporting.start()
        assert sixty_sent.wait(60)
        server.kill()
        reporting.join()
        assert rig.flush(0).spooled >= 49
        server.start()
        assert rig.flush(60) == Backlog()
        status = rig.status()
    log = ok(server.http.get(f"{LOT}/events?limit=1000"))["items"]
    assert [event["id"] for event in log] == [receipt.id for receipt in receipts]
    assert (status.operating_time, status.failures) == (200, 4)


@pytest.mark.parametrize(
    "fault",
    [
        "lose the reply",
        (500, {"detail": "A defect."}),
        (200, "<h1>Sign in to the guest network</h1>"),
        (200, {"event_ids": ["another"]}),
        (302, "", {"Location": "/login"}),
        (400, "Bad request"),
    ],
)
def test_without_an_acknowledgement_an_event_is_sent_again_and_counts_once(
    open_rig, lot, gateway, fault
):
    gateway.faults = [fault]
    rig = open_rig(url=gateway.url)
    receipt = rig.failure()
    assert rig.flush(30) == Backlog()
    assert gateway.bodies[0] == gateway.bodies[1]
    assert lot.ids() == [receipt.id]


def test_a_server_that_hangs_does_not_hold_the_rig(open_rig, lot, gateway):
    gateway.faults = ["hang"]
    rig = open_rig(url=gateway.url, wait=0.05)
    receipts = [rig.heartbeat(), rig.heartbeat()]
    assert rig.flush(0.05).spooled == 2
    assert rig.spooled() == receipts
    gateway.released.set()
    wait_until(lambda: len(lot.ids()) == 2)


def test_not_even_a_flush_comes_back_before_retry_after(open_rig, gateway):
    gateway.faults = [(503, {"detail": "The database is away."}, {"Retry-After": "1"})]
    rig = open_rig(url=gateway.url)
    rig.heartbeat()
    assert rig.flush(30) == Backlog()
    first, second = gateway.arrivals
    assert second - first >= 1


def test_retry_after_may_be_a_date(lot, gateway):
    later = format_datetime(datetime.now(UTC) + timedelta(minutes=10), usegmt=True)
    gateway.faults = [(429, "Slow down", {"Retry-After": later})]
    connection = Connection(lot.id, gateway.url)
    for cause in ("429", "busy"):
        with pytest.raises(Unavailable, match=cause):
            connection.status()
    assert 500 < connection.retry_after() <= 600
    assert len(gateway.arrivals) == 1


@pytest.mark.parametrize(("failures", "longest"), [(1, 0.25), (4, 2), (8, 30), (10**6, 30)])
def test_pauses_double_up_to_half_a_minute(failures, longest):
    assert longest / 2 <= sender.backoff(failures) <= longest


def test_a_wrong_token_or_a_missing_campaign_keeps_the_spool(open_rig, lot, plan_lot):
    later = plan_lot()
    attempts = {"unknown": "wrong", "does not cover": lot.new_token("rig"), later.id: lot.token}
    for count, (cause, token) in enumerate(attempts.items(), 1):
        with open_rig(later.id, token=token) as rig:
            assert rig.failure().state == "spooled"
            left = rig.flush(30)
        assert (left.spooled, left.refused) == (count, 0)
        assert cause in left.problem
    later.create()
    assert open_rig(later.id).status().failures == 3


def test_a_closed_campaign_acknowledges_what_it_has_and_the_rest_is_kept(open_rig, lot, dead_url):
    offline = open_rig(url=dead_url)
    lot.post(offline.failure().event)
    late = offline.failure()
    lot.close()
    rig = open_rig()
    status = rig.status()
    assert (status.verdict, rig.spooled()) == ("undecided", [late])
    assert "closed" in status.backlog.problem


def test_a_backlog_goes_in_order_and_within_the_limits(
    open_rig, lot, gateway, dead_url, monkeypatch
):
    monkeypatch.setattr(sender, "BATCH_EVENTS", 8)
    monkeypatch.setattr(sender, "BATCH_BYTES", 5000)
    offline = open_rig(url=dead_url)
    ids = [offline.heartbeat(note="x" * size).id for size in [1] * 20 + [1000] * 10]
    gateway.max_bytes = 3000
    assert open_rig(url=gateway.url).flush(30) == Backlog()
    assert lot.ids() == ids
    assert max(body.count(b"heartbeat") for body in gateway.bodies) == 8
    assert 3000 < max(map(len, gateway.bodies)) <= 5000
