"""The chart's axes: from operating time and failures to pixels."""

import math
from collections.abc import Iterable
from itertools import groupby

from stopline.web.regions import Point, Window

_PIXELS_A_TIME_TICK, _PIXELS_A_FAILURE_TICK = 80, 34
_PREFIXES = (1e12, "T"), (1e9, "G"), (1e6, "M")


class Frame:
    """Text keeps its size at every width, so a narrow chart has fewer ticks."""

    def __init__(self, window: Window, width: int) -> None:
        self.window = window
        self.left, self.right = 18 + 7 * len(f"{window.failures:,}"), width - 8
        self.top, self.bottom = 30, 30 + min(max(round(0.24 * width), 230), 480)

    def x(self, time: float) -> float:
        return round(self.left + time / self.window.time * (self.right - self.left), 1)

    def y(self, failures: float) -> float:
        return round(self.bottom - failures / self.window.failures * (self.bottom - self.top), 1)

    def place(self, point: Point) -> Point:
        return self.x(point[0]), self.y(point[1])

    def points(self, points: Iterable[Point]) -> str:
        return " ".join(f"{x:g},{y:g}" for (x, y), _ in groupby(map(self.place, points)))

    def shows(self, point: Point) -> bool:
        return point[0] <= self.window.time and point[1] <= self.window.failures

    def time_ticks(self) -> list[tuple[float, str]]:
        room = (self.right - self.left) / _PIXELS_A_TIME_TICK
        # A label on the right edge would be cut in half.
        ticks = [tick for tick in _ticks(self.window.time, room) if self.x(tick) < self.right - 16]
        return [(self.x(tick), _label(tick, ticks[-1])) for tick in ticks]

    def failure_ticks(self) -> list[tuple[float, str]]:
        room = min((self.bottom - self.top) / _PIXELS_A_FAILURE_TICK, self.window.failures)
        return [(self.y(tick), f"{tick:,.0f}") for tick in _ticks(self.window.failures, room)]


def round_ticks(end: float, least_step: float) -> list[float]:
    """From 0 to `end`, in steps of 1, 2 or 5 times a power of ten."""
    magnitude = 10.0 ** math.floor(math.log10(least_step))
    step = next(m * magnitude for m in (1, 2, 5, 10) if m * magnitude >= least_step)
    return [index * step for index in range(math.floor(end / step + 1e-9) + 1)]


def _ticks(end: float, room: float) -> list[float]:
    """About `room` steps at most."""
    return round_ticks(end, end / room / 1.3)


def _label(value: float, greatest: float) -> str:
    for size, prefix in _PREFIXES:
        if value and greatest >= size:
            return f"{value / size:g} {prefix}"
    return f"{value:,g}"
