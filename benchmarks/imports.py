"""Measures a large import: its rate, its memory, and how long another campaign must wait."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil

from benchmarks.figures import Figure, compare
from benchmarks.load import post, rate
from benchmarks.traffic import Traffic
from tests.support.examples import ok
from tests.support.server import Server

ROWS, BATCH, ROUNDS = 300_000, 1000, 3
_LONGEST_IMPORT_SECONDS = 300
_PAUSE_SECONDS = 0.05


def _traffic(server: Server) -> Traffic:
    return Traffic(server.http, 25, events_per_failure=1999, ratio=1.09)


def _import(server: Server, traffic: Traffic, file: bytes) -> float:
    """Import the file, and return the seconds that it took."""
    with httpx.Client(
        base_url=server.url, trust_env=False, timeout=_LONGEST_IMPORT_SECONDS
    ) as http:
        started = time.perf_counter()
        reply = http.post(f"{traffic.path}/import", content=file)
        seconds = time.perf_counter() - started
    assert ok(reply)["added"] == ROWS
    return seconds


def _as_csv(traffic: Traffic) -> bytes:
    events = traffic.events(ROWS)
    lines = [events[0].keys(), *(map(str, event.values()) for event in events)]
    return "\n".join(map(",".join, lines)).encode()


def _during_an_import(server: Server) -> Iterator[Figure]:
    """Measure another campaign's longest wait, and peak memory. Any refusal stops the run."""
    large, other = _traffic(server), _traffic(server)
    file, process = _as_csv(large), psutil.Process(server.process.pid)
    waits, resident = [0.0], [process.memory_info().rss]
    with ThreadPoolExecutor(1) as pool:
        importing = pool.submit(_import, server, large, file)
        while not importing.done():
            waits.append(1 / rate(server.port, [post(f"{other.path}/events", other.event())]))
            resident.append(process.memory_info().rss)
            time.sleep(_PAUSE_SECONDS)
    wait, seconds = max(waits), importing.result()
    work = f"another campaign's longest wait during an import of {ROWS:,} rows"
    basis = f"{wait:.2f} s of {seconds:.1f} s, and no 503"
    yield Figure(work, 100 * wait / seconds, "%", basis, at_most=10)
    basis = f"{resident[0] / 1e6:.0f} MB before; the file has {len(file) / 1e6:.0f} MB"
    yield Figure("the process at that import's peak", max(resident) / 1e6, "MB", basis, at_most=300)


def measure(databases: Iterator[str]) -> Iterator[Figure]:
    with Server(next(databases)) as server:

        def as_a_file() -> float:
            traffic = _traffic(server)
            return ROWS / _import(server, traffic, _as_csv(traffic))

        def in_batches() -> float:
            traffic = _traffic(server)
            path = f"{traffic.path}/events"
            batches = [post(path, traffic.events(BATCH)) for _ in range(ROWS // BATCH)]
            return BATCH * rate(server.port, batches)

        yield from _during_an_import(server)
        ratio, file_rate, batch_rate = compare(as_a_file, in_batches, ROUNDS, warm_up=False)
        basis = f"{file_rate:,.0f}/s, against {batch_rate:,.0f}/s in batches of {BATCH:,}"
        yield Figure("that import's rate", ratio, "×", basis, at_least=0.8)
