"""Measures another campaign's longest wait while a long log is tallied again."""

from collections.abc import Iterator
from functools import partial

from benchmarks.figures import Figure
from benchmarks.load import post, rate
from benchmarks.traffic import Traffic
from benchmarks.waits import watch
from tests.support.examples import at
from tests.support.server import Server

EVENTS, BATCH = 300_000, 10_000


def measure(databases: Iterator[str]) -> Iterator[Figure]:
    with Server(next(databases)) as server:
        large = Traffic(server.http, 25, events_per_failure=1999, ratio=1.09)
        events, amend = f"{large.path}/events", f"{large.path}/amend"
        for _ in range(EVENTS // BATCH):
            rate(server.port, [post(events, large.events(BATCH))])
        # Voiding the only event of the log's last day makes the tally start again.
        typo = {"id": "typo", "type": "heartbeat", "unit": "unit-0", "at": at(EVENTS / 1000 + 48)}
        rate(server.port, [post(events, typo)])
        for work, request in {
            "a void that tallies again": post(events, {"type": "void", "target": "typo"}),
            "an amendment of `units`": post(amend, {"changes": {"units": 26}, "note": "One more."}),
            "an amendment that changes every entry": post(
                amend, {"changes": {"deadline": at(0.5)}, "note": "A wrong date."}
            ),
        }.items():
            watched = watch(server, partial(rate, server.port, [request]))
            yield watched.wait_figure(f"{work}, at {EVENTS:,} events")
