"""Measures events and polls per second, against the bare routes of `floor.py`."""

import sys
from collections.abc import Iterator

from benchmarks.figures import Figure, compare
from benchmarks.load import get, post, rate
from benchmarks.traffic import Traffic
from tests.support.server import Server

FLOOR = [sys.executable, "-m", "uvicorn", "benchmarks.floor:application", "--factory"]
CLIENTS, CAMPAIGNS, UNITS, BATCH = 32, 100, 25, 1000


def measure(databases: Iterator[str]) -> Iterator[Figure]:
    floor_command = [*FLOOR, "--no-access-log"]
    url = next(databases)
    with (
        Server(url) as service,
        Server(next(databases), command=floor_command) as floor,
    ):
        one = Traffic(service.http, UNITS, events_per_failure=200)
        many = [Traffic(service.http, UNITS, events_per_failure=50) for _ in range(CAMPAIGNS)]
        bulk = Traffic(service.http, UNITS, events_per_failure=3000)
        insert = post("/events", Traffic(service.http, UNITS, 200).event())

        def singly(traffic: Traffic, count: int) -> list[bytes]:
            return [post(f"{traffic.path}/events", event) for event in traffic.events(count)]

        def in_parallel() -> float:
            clients = [
                [
                    request
                    for _ in range(15)
                    for own in many[c::CLIENTS]
                    for request in singly(own, 1)
                ]
                for c in range(CLIENTS)
            ]
            return rate(service.port, *clients)

        def in_batches() -> float:
            batches = [post(f"{bulk.path}/events", bulk.events(BATCH)) for _ in range(10)]
            return BATCH * rate(service.port, batches)

        def floor_alone() -> float:
            return rate(floor.port, [insert] * 500)

        cases = {
            ("one event, 1 client", 0.65): (
                lambda: rate(service.port, singly(one, 500)),
                floor_alone,
            ),
            (
                f"one event, {CLIENTS} clients over {CAMPAIGNS} campaigns",
                1 if url.startswith("sqlite") else 0.8,
            ): (
                in_parallel,
                lambda: rate(floor.port, *[[insert] * 47] * CLIENTS),
            ),
            (f"batches of {BATCH:,} events", 30): (in_batches, floor_alone),
            ("status poll", 0.5): (
                lambda: rate(service.port, [get(f"{one.path}/status")] * 1000),
                lambda: rate(floor.port, [get("/rows/1")] * 1000),
            ),
        }
        for (work, target), (ours, theirs) in cases.items():
            ratio, our_rate, their_rate = compare(ours, theirs)
            basis = f"{our_rate:,.0f}/s, floor {their_rate:,.0f}/s"
            yield Figure(work, ratio, "×", basis, at_least=target)
        for traffic in (one, bulk, *many):
            traffic.check()
