"""Every acknowledged event is counted once, even if the service or database dies under load."""

import json
import random
from contextlib import ExitStack

from tests.support.examples import LOT, ROUZET, at, ok
from tests.support.load import Rigs, assert_counted_once
from tests.support.postgres import Postgres
from tests.support.server import Server

CAMPAIGN = ROUZET | {"started_at": at(0)}
KILLS = 8


def test_kill_9_many_times_under_concurrent_ingest(serve, database_url):
    server, pauses = serve(database_url), random.Random(9)
    ok(server.http.post("/v1/campaigns", json=CAMPAIGN))
    with Rigs(server.url) as rigs:
        for _ in range(KILLS):
            rigs.wait_for_more(pauses.randint(5, 40))
            server.kill()
            server.start()
    assert rigs.replies["no answer"] >= KILLS
    assert_counted_once(database_url, rigs.acknowledged)


def test_postgresql_crashing_and_coming_back_under_load(serve):
    postgres = Postgres()
    try:
        database_url = postgres.new_database()
        server = serve(database_url)
        ok(server.http.post("/v1/campaigns", json=CAMPAIGN))
        with Rigs(server.url) as rigs:
            for _ in range(2):
                rigs.wait_for_more(40)
                postgres.crash()
                try:
                    for path in ("/readyz", f"{LOT}/status", "/v1/campaigns"):
                        away = server.http.get(path)
                        assert (away.status_code, away.headers["retry-after"]) == (503, "2")
                    assert server.http.get("/healthz").is_success
                finally:
                    postgres.start()
            rigs.wait_for_more(40)
        assert rigs.replies.keys() == {200, 503}
        assert server.http.get("/readyz").is_success
        assert_counted_once(database_url, rigs.acknowledged)
    finally:
        postgres.remove()


def test_two_replicas_start_together_share_the_load_and_outlive_each_other(database_url):
    first, second = Server(database_url).start(wait=False), Server(database_url).start(wait=False)
    with first, second:
        first.wait_until_up()
        second.wait_until_up()
        ok(first.http.post("/v1/campaigns", json=CAMPAIGN))
        with Rigs(first.url, second.url) as rigs:
            rigs.wait_for_more(100)
            assert rigs.replies.keys() == {200}
            first.kill()
            rigs.wait_for_more(50)
    assert_counted_once(database_url, rigs.acknowledged)


def test_a_terminated_service_finishes_its_requests_and_logs_json(serve, database_url):
    server, successor = serve(database_url, workers=2), Server(database_url)
    ok(server.http.post("/v1/campaigns", json=CAMPAIGN))
    with ExitStack() as running, Rigs(server.url, successor.url) as rigs:
        rigs.wait_for_more(50)
        server.http.get("/v1/campaigns/absent")
        assert server.stop() == 0
        log = server.log() + running.enter_context(successor).log()
    lines = [json.loads(line) for line in log.splitlines()]
    assert {line["level"] for line in lines} == {"info"}
    assert [line["status"] for line in lines if "status" in line] == [404]
    assert_counted_once(database_url, rigs.acknowledged)
