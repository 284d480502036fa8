"""Watches a server during a long request: another campaign's waits, and the memory in use."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import psutil

from benchmarks.figures import Figure
from benchmarks.load import post, rate
from benchmarks.traffic import Traffic
from tests.support.server import Server

_PAUSE_SECONDS = 0.05


class Watched(NamedTuple):
    """How long an action took, the longest wait meanwhile, and samples of the resident bytes."""

    seconds: float
    longest_wait: float
    resident: list[int]

    def wait_figure(self, work: str) -> Figure:
        name = f"another campaign's longest wait during {work}"
        basis = f"{self.longest_wait:.2f} s of {self.seconds:.1f} s, and no 503"
        return Figure(name, 100 * self.longest_wait / self.seconds, "%", basis, at_most=10)

    def memory_figure(self) -> Figure:
        peak, basis = max(self.resident) / 1e6, f"{self.resident[0] / 1e6:.0f} MB before"
        return Figure("the process at its peak meanwhile", peak, "MB", basis, at_most=300)


def watch(server: Server, action: Callable[[], object]) -> Watched:
    """Post to another campaign for as long as `action` runs. Any refusal stops the run."""
    other, process = Traffic(server.http, 25, 1999, 1.09), psutil.Process(server.process.pid)
    waits, resident, started = [0.0], [process.memory_info().rss], time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(action)
        while not running.done():
            waits.append(1 / rate(server.port, [post(f"{other.path}/events", other.event())]))
            resident.append(process.memory_info().rss)
            time.sleep(_PAUSE_SECONDS)
    running.result()
    return Watched(time.perf_counter() - started, max(waits), resident)
