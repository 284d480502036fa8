"""A picture's plotting area: converts values to pixels, and picks the tick labels that fit."""

from collections.abc import Callable, Iterable
from itertools import groupby

from stopline.web.pictures.axes import Axis, Tick

Point = tuple[float, float]

LETTER_WIDTH = 6.8
"""The average width of a letter, in pixels. SVG cannot measure or wrap its own text."""

_TOP = 30
_PIXELS_PER_X_TICK, _PIXELS_PER_Y_TICK = 80, 34
_LABEL_HEIGHT = 17
# The default height: readable on a phone, and short enough to leave the verdict on a large screen.
_HEIGHT_PER_WIDTH, _MIN_HEIGHT, _MAX_HEIGHT = 0.24, 230, 480
# Above the average width, so that a label of digits is never cut off at the picture's edge.
_WIDE_LETTER_WIDTH, _HALF_LETTER_WIDTH = 7.2, 3.8


class Frame:
    """A rectangle with two axes.

    Text keeps its size at every width, so a narrow frame has fewer ticks.
    """

    def __init__(
        self, x_axis: Axis, y_axis: Axis, width: int, height: int | None = None, margin: int = 8
    ) -> None:
        self.x_axis, self.y_axis, self.width = x_axis, y_axis, width
        height = height or min(max(round(_HEIGHT_PER_WIDTH * width), _MIN_HEIGHT), _MAX_HEIGHT)
        self.top, self.bottom = _TOP, _TOP + height
        label_count = (self.bottom - self.top) / _PIXELS_PER_Y_TICK
        self.y_ticks = _without_overlaps(y_axis.ticks(label_count), self.y, lambda _: _LABEL_HEIGHT)
        longest = max((len(label) for _, label in self.y_ticks), default=0)
        self.left, self.right = 18 + round(_WIDE_LETTER_WIDTH * longest), width - margin
        label_count = (self.right - self.left) / _PIXELS_PER_X_TICK
        ticks = _without_overlaps(
            x_axis.ticks(label_count), self.x, lambda label: LETTER_WIDTH * len(label) + 10
        )
        # A label on the right edge would be cut in half.
        self.x_ticks = [
            (x, text) for x, text in ticks if x + _HALF_LETTER_WIDTH * len(text) < width
        ]

    def x(self, value: float) -> float:
        return round(self.left + self.x_axis.position(value) * (self.right - self.left), 1)

    def y(self, value: float) -> float:
        return round(self.bottom - self.y_axis.position(value) * (self.bottom - self.top), 1)

    def place(self, point: Point) -> Point:
        """Convert a point from axis values to pixels."""
        return self.x(point[0]), self.y(point[1])

    def points(self, points: Iterable[Point]) -> str:
        """Format points for an SVG `points` attribute, without consecutive duplicates."""
        return " ".join(f"{x:g},{y:g}" for (x, y), _ in groupby(map(self.place, points)))

    def shows(self, point: Point) -> bool:
        """Return whether a point lies inside the frame."""
        return 0 <= self.x_axis.position(point[0]) <= 1 and 0 <= self.y_axis.position(point[1]) <= 1

    def marks(self, points: Iterable[Point]) -> list[Point]:
        """Convert the points inside the frame to pixels, without duplicates."""
        return sorted({self.place(point) for point in points if self.shows(point)})


def _without_overlaps(
    ticks: list[Tick], pixel: Callable[[float], float], size: Callable[[str], float]
) -> list[Tick]:
    """Convert ticks to pixels, dropping each whose label would overlap an earlier one."""
    kept: list[Tick] = []
    for value, label in ticks:
        at = pixel(value)
        if all(abs(at - other) >= (size(label) + size(text)) / 2 for other, text in kept):
            kept.append((at, label))
    return sorted(kept)
