"""Measures a large import and its undo: the rate, the memory, and another campaign's wait."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import httpx

from benchmarks.figures import Figure, compare
from benchmarks.load import post, rate
from benchmarks.traffic import Traffic
from benchmarks.waits import watch
from tests.support.examples import ok
from tests.support.server import Server

ROWS, BATCH, ROUNDS = 300_000, 1000, 3
_LONGEST_IMPORT_SECONDS = 300


def _traffic(server: Server) -> Traffic:
    return Traffic(server.http, 25, events_per_failure=1999, ratio=1.09)


def _send(server: Server, path: str, count_name: str, file: bytes = b"") -> float:
    """Import a file or undo its import, and return the seconds that it took."""
    with httpx.Client(
        base_url=server.url, trust_env=False, timeout=_LONGEST_IMPORT_SECONDS
    ) as http:
        started = time.perf_counter()
        reply = http.post(path, content=file)
        seconds = time.perf_counter() - started
    assert ok(reply)[count_name] == ROWS
    return seconds


def _as_csv(traffic: Traffic) -> bytes:
    events = traffic.events(ROWS)
    lines = [events[0].keys(), *(map(str, event.values()) for event in events)]
    return "\n".join(map(",".join, lines)).encode()


def _import_and_undo(server: Server) -> Iterator[Figure]:
    large = _traffic(server)
    file = _as_csv(large)
    work = f"an import of {ROWS:,} rows and {len(file) / 1e6:.0f} MB"
    yield from _during(server, work, partial(_send, server, f"{large.path}/import", "added", file))
    undo = partial(_send, server, f"{large.path}/imports/1/undo", "voided")
    yield from _during(server, "its undo", undo)


def _during(server: Server, work: str, action: Callable[[], float]) -> Iterator[Figure]:
    """Measure another campaign's longest wait, and peak memory. Any refusal stops the run."""
    watched = watch(server, action)
    yield watched.wait_figure(work)
    yield watched.memory_figure()


def measure(databases: Iterator[str]) -> Iterator[Figure]:
    with Server(next(databases)) as server:

        def as_a_file() -> float:
            traffic = _traffic(server)
            return ROWS / _send(server, f"{traffic.path}/import", "added", _as_csv(traffic))

        def in_batches() -> float:
            traffic = _traffic(server)
            path = f"{traffic.path}/events"
            batches = [post(path, traffic.events(BATCH)) for _ in range(ROWS // BATCH)]
            return BATCH * rate(server.port, batches)

        yield from _import_and_undo(server)
        ratio, file_rate, batch_rate = compare(as_a_file, in_batches, ROUNDS, warm_up=False)
        basis = f"{file_rate:,.0f}/s, against {batch_rate:,.0f}/s in batches of {BATCH:,}"
        yield Figure("the import's rate", ratio, "×", basis, at_least=0.8)
