"""Measures how long `stopline status` takes, against the start of a bare interpreter."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, compare
from tests.support.examples import LOT, ROUZET, ok, run
from tests.support.server import Server


def _milliseconds(*command: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    return 1000 * (time.perf_counter() - started)


def measure(databases: Iterator[str]) -> Iterator[Figure]:
    with Server(next(databases)) as server:
        ok(server.http.post("/v1/campaigns", json=ROUZET))
        ok(server.http.post(f"{LOT}/events", json=run(16_000)))
        stopline = str(Path(sys.executable).with_name("stopline"))
        ratio, ours, bare = compare(
            partial(_milliseconds, stopline, "status", ROUZET["id"], "--url", server.url),
            partial(_milliseconds, sys.executable, "-c", "pass"),
        )
    yield Figure(
        "`stopline status`", ratio, "×", f"{ours:.0f} ms, a bare interpreter {bare:.0f} ms"
    )
