"""The outbox and its dispatcher, on both databases, with real receivers on loopback."""

import logging
import threading
import time

import pytest

from stopline.alerts import retries
from stopline.alerts.dispatcher import Dispatcher
from stopline.alerts.leases import Leases
from stopline.alerts.outbox import enqueue
from stopline.alerts.sender import AttemptResult
from stopline.alerts.signing import new_secret
from stopline.campaign.record.instants import HOUR, SECOND
from stopline.campaign.verdict.alert_types import Alert
from stopline.errors import Unavailable
from stopline.monitor.pruning import prune_deliveries
from stopline.settings import Settings
from stopline.store.alerts import deliveries, delivery_queues, webhooks
from tests.support.receiver import Receiver, Reply
from tests.support.server import wait_until

UNUSED_URL = "http://never-sent-to.invalid/"


def subscribe(database, name, url):
    with database.write() as tx:
        hook = webhooks.Webhook(name, None, url, None, None, "standard", new_secret(), {}, 1)
        webhooks.add(tx, hook)


def notices(campaign, numbers):
    return [Alert("failure.recorded", {"campaign": campaign, "n": n}) for n in numbers]


def raise_alerts(database, campaign, numbers):
    with database.write() as tx:
        return enqueue(tx, campaign, notices(campaign, numbers), time.time_ns() // 1000)


def numbers(requests):
    return [request.json["data"]["n"] for request in requests]


def counts(database):
    with database.read() as tx:
        return deliveries.count_by_state(tx)


def history(database, webhook="a"):
    with database.read() as tx:
        return deliveries.page(tx, webhook, None, None, 1000)[::-1]


@pytest.fixture
def database(monitor):
    return monitor.database


@pytest.fixture
def dispatch(database, monkeypatch):
    """Starts dispatchers whose timer and retries run about a hundred times faster."""
    monkeypatch.setattr(retries, "_FIRST_DELAY", 0.03)
    monkeypatch.setattr("stopline.alerts.dispatcher._SHUTDOWN_GRACE_SECONDS", 0.2)
    running, ended = [], threading.Event()

    def start(timeout=20, local=True, **settings):
        settings = Settings(webhook_timeout=timeout, **settings)
        running.append(Dispatcher(database, settings, lambda: local))
        running[-1].start()
        return running[-1]

    def tick():
        while not ended.wait(0.02):
            for dispatcher in running:
                dispatcher.wake()

    threading.Thread(target=tick, daemon=True).start()
    yield start
    ended.set()
    for dispatcher in running:
        dispatcher.stop()


@pytest.fixture
def receiver(database):
    with Receiver() as receiver:
        subscribe(database, "a", receiver.url)
        yield receiver


def test_an_alert_is_undone_with_the_transaction_that_raised_it(database):
    subscribe(database, "a", UNUSED_URL)

    def ingest():
        with database.write() as tx:
            assert enqueue(tx, "lot", notices("lot", [1, 2]), 1) == 2
            raise RuntimeError

    with pytest.raises(RuntimeError):
        ingest()
    assert counts(database) == {"pending": 0, "delivered": 0, "failed": 0}


def test_errors_and_a_hang_are_retried_under_one_id_and_nothing_overtakes(
    database, receiver, dispatch
):
    receiver.replies += [Reply(500), Reply(404), Reply(hang=True)]
    raise_alerts(database, "lot", [1, 2, 3])
    dispatch(timeout=0.5)
    requests = receiver.wait_for(6)
    assert numbers(requests) == [1, 1, 1, 1, 2, 3]
    assert len({(request.id, request.body) for request in requests[:4]}) == 1
    wait_until(lambda: counts(database)["delivered"] == 3)
    assert [delivery.attempts for delivery in history(database)] == [4, 1, 1]


def test_retry_after_pauses_the_whole_webhook(database, receiver, dispatch):
    receiver.replies.append(Reply(429, {"retry-after": "0.4"}))
    raise_alerts(database, "lot", [1])
    dispatch()
    wait_until(lambda: history(database)[0].attempts)
    raise_alerts(database, "other", [2])
    refused, *later = receiver.wait_for(3)
    assert min(request.at for request in later) >= refused.at + 0.4


def test_an_alert_given_up_stays_on_record_and_frees_those_behind_it(
    database, receiver, dispatch, monkeypatch
):
    monkeypatch.setattr(retries, "MAX_ATTEMPTS", 2)
    receiver.replies += [Reply(500), Reply(503)]
    raise_alerts(database, "lot", [1, 2])
    dispatch()
    assert numbers(receiver.wait_for(3)) == [1, 1, 2]
    first = history(database)[0]
    assert (first.state, first.last_status) == ("failed", 503)


def test_a_hanging_receiver_holds_up_no_other(database, receiver, dispatch):
    with Receiver() as hanging:
        hanging.default = Reply(hang=True)
        subscribe(database, "0-hangs", hanging.url)
        dispatch()
        for campaign in range(20):
            raise_alerts(database, f"lot-{campaign}", [campaign])
        assert sorted(numbers(receiver.wait_for(20))) == list(range(20))
        assert len(hanging.wait_for(8)) == 8
        assert not any(delivery.attempts for delivery in history(database, "0-hangs"))


def test_dispatchers_racing_with_ingest_send_each_alert_once_and_in_order(
    database, receiver, dispatch
):
    for _ in range(3):
        dispatch()
    for number in range(20):
        for campaign in "xyz":
            raise_alerts(database, campaign, [number])
    wait_until(lambda: counts(database)["delivered"] == 60)
    for campaign in "xyz":
        own = [each for each in receiver.requests if each.json["data"]["campaign"] == campaign]
        assert numbers(own) == list(range(20))


def test_a_dead_senders_lease_lapses_within_30_s_and_its_late_report_is_ignored(
    database, monkeypatch
):
    subscribe(database, "a", UNUSED_URL)
    raise_alerts(database, "lot", [1])
    clock = [SECOND]
    monkeypatch.setattr("stopline.alerts.leases.wall_clock", lambda: clock[0])
    longest_attempt = 20
    leases = Leases(database, longest_attempt)
    (abandoned,) = leases.take(busy=())
    clock[0] += longest_attempt * SECOND
    assert leases.take(busy=()) == []
    clock[0] += 9 * SECOND
    (taken_over,) = leases.take(busy=())
    assert taken_over.delivery.id == abandoned.delivery.id
    leases.record_attempt(abandoned, AttemptResult(500, "late"), lease_next=False)
    leases.record_attempt(taken_over, AttemptResult(200), lease_next=False)
    assert [(each.state, each.attempts) for each in history(database)] == [("delivered", 1)]


def test_stopping_releases_an_unfinished_attempt_at_once(database, receiver, dispatch):
    receiver.replies.append(Reply(hang=True))
    raise_alerts(database, "lot", [1])
    dispatcher = dispatch()
    (cut_short,) = receiver.wait_for(1)
    dispatcher.stop()
    (lease,) = Leases(database, 20).take(busy=())
    assert lease.delivery.id == cut_short.id


def test_an_outage_of_the_database_neither_loses_nor_repeats_an_alert(
    database, receiver, dispatch, monkeypatch
):
    raise_alerts(database, "lot", [1, 2])
    write, outages = database.write, iter([True, True, False, True, True])

    def flaky_write():
        if next(outages, False):
            raise Unavailable("The database is away.")
        return write()

    monkeypatch.setattr(database, "write", flaky_write)
    dispatch()
    wait_until(lambda: counts(database)["delivered"] == 2)
    assert numbers(receiver.requests) == [1, 2]


def test_with_nothing_due_no_write_lock_is_taken(database, monkeypatch):
    subscribe(database, "a", UNUSED_URL)
    raise_alerts(database, "lot", range(100))
    with database.write() as tx:
        delivery_queues.schedule(tx, delivery_queues.DeliveryQueue("a", "lot"), 2**62)
    monkeypatch.setattr(database, "write", lambda: pytest.fail("A write lock was taken."))
    assert Leases(database, 10).take(busy=()) == []


def test_the_address_is_checked_again_at_each_attempt(database, receiver, dispatch, caplog):
    raise_alerts(database, "lot", [1])
    with caplog.at_level(logging.WARNING):
        strict = dispatch(local=False)
        assert "STOPLINE_WEBHOOK_ALLOW" in wait_until(lambda: history(database)[0].last_error)
        strict.stop()
    assert "STOPLINE_WEBHOOK_ALLOW" in caplog.text
    assert receiver.requests == []
    dispatch(local=False, webhook_allow="127.0.0.1/32")
    assert numbers(receiver.wait_for(1)) == [1]


def test_old_deliveries_are_pruned_in_batches_but_never_a_pending_one(monitor, monkeypatch):
    database, now, day = monitor.database, monitor.clock(), 24 * HOUR
    monkeypatch.setattr("stopline.monitor.pruning._BATCH", 2)
    subscribe(database, "a", UNUSED_URL)
    days_since_tried = [("delivered", 91), ("pending", 99), ("failed", 91), ("delivered", 89)] * 2
    with database.write() as tx:
        enqueue(tx, "lot", notices("lot", range(9)), now - 100 * day)
    *tried, skipped = history(database)
    with database.write() as tx:
        deliveries.set_state(tx, skipped.key, "failed")
        for delivery, (state, days) in zip(tried, days_since_tried, strict=True):
            deliveries.record_attempt(tx, delivery.key, now - days * day, 200, None)
            deliveries.set_state(tx, delivery.key, state)
    with monkeypatch.context() as for_ever:
        for_ever.setattr(monitor, "settings", Settings(keep_deliveries_days=0))
        assert prune_deliveries(monitor, lambda: False) == 0
    assert prune_deliveries(monitor, lambda: False) == 5
    assert [each.key for each in history(database)] == [each.key for each in tried[1::2]]
