"""Rigs that post numbered events in threads and retry until each is acknowledged."""

import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx

from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import iter_events, read_status
from stopline.monitor.verification.database_check import verify
from stopline.settings import Settings
from tests.support.examples import LOT, at, failure, run
from tests.support.server import wait_until

_MOST_EVENTS, _MOST_SECONDS = 4000, 150


class Rigs:
    """Each rig takes the addresses in turn, as behind a load balancer. Every event is one hour."""

    def __init__(self, *urls, count=4, headers=None):
        self.acknowledged = []
        self.replies = Counter()
        self._urls, self._count, self._headers = urls, count, headers
        self._stopping = threading.Event()
        self._deadline = time.monotonic() + _MOST_SECONDS

    def __enter__(self):
        self._pool = ThreadPoolExecutor(self._count)
        self._rigs = [self._pool.submit(self._run, str(unit)) for unit in range(self._count)]
        return self

    def __exit__(self, error, *_):
        self._stopping.set()
        if error:
            self._deadline = 0
        self._pool.shutdown()
        for rig in self._rigs if error is None else ():
            rig.result()

    def wait_for_more(self, count):
        goal = len(self.acknowledged) + count
        wait_until(lambda: len(self.acknowledged) >= goal, seconds=60, pause=0.002)

    def _run(self, unit):
        with httpx.Client(headers=self._headers, trust_env=False, timeout=30) as http:
            for hour in range(1, _MOST_EVENTS):
                make = failure if hour % 7 == 0 else run
                event = make(1, id=f"{unit}-{hour}", unit=unit, at=at(hour))
                self._send(http, event, hour)
                self.acknowledged.append(event["id"])
                if self._stopping.is_set():
                    return

    def _send(self, http, event, turn):
        while time.monotonic() < self._deadline:
            turn += 1
            try:
                reply = http.post(f"{self._urls[turn % len(self._urls)]}{LOT}/events", json=event)
            except httpx.TransportError:
                self.replies["no answer"] += 1
            else:
                self.replies[reply.status_code] += 1
                if reply.is_success:
                    return
                assert reply.status_code == 503, reply.text
                assert reply.headers["retry-after"].isdecimal()
            time.sleep(0.02)
        raise TimeoutError(event["id"])


def assert_counted_once(database_url, acknowledged):
    with closing(Monitor(Settings(database_url=database_url))) as monitor:
        assert sorted(e["id"] for e in iter_events(monitor, "lot-42")) == sorted(acknowledged)
        assert read_status(monitor, "lot-42")["operating_time"] == len(acknowledged)
        assert verify(monitor, "lot-42") == []
