"""Renders a picture with the parts that all of them share: axes, legend and alternative text."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from stopline.web.pictures.frame import LETTER_WIDTH, Frame
from stopline.web.rendering import render

Legend = Iterable[tuple[str, str]]
"""Pairs of a symbol's name in `symbols.svg`, or "" for plain text, and its meaning."""

_LINE_HEIGHT, _SYMBOL_WIDTH = 20, 24


class _LegendLine(NamedTuple):
    x: float
    y: float
    symbol: str
    text: str


def draw(
    name: str, frame: Frame, legend: Legend, title: str, description: str, **data: object
) -> str:
    """Render the template `plots/{name}.svg` with `data`, and return the SVG.

    Colours are set as attributes, so the file works alone and a page's CSS can still override them.
    """
    legend_lines = list(
        _lay_out_legend(legend, min(frame.left, 40), frame.right, frame.bottom + 64)
    )
    return _render(name, frame.width, legend_lines, title, description, frame=frame, **data)


def draw_notice(width: int, title: str, message: str) -> str:
    """Return an SVG with only a message, for a picture that has no data."""
    return _render(
        "picture",
        width,
        list(_lay_out_legend([("", message)], 0, width, 30)),
        title,
        message,
        frame=None,
    )


def shortened(text: str, letters: int) -> str:
    """Shorten text by cutting out its middle, because names in a series differ at the end."""
    if len(text) <= letters:
        return text
    head = (letters - 1) // 2
    return f"{text[:head]}…{text[head + 1 - letters :]}"


def _render(
    name: str, width: int, legend: list[_LegendLine], title: str, description: str, **data: object
) -> str:
    size = {"width": width, "height": legend[-1].y + 12}
    texts = {"legend": legend, "title": title, "description": description}
    return render(f"plots/{name}.svg", name=name, **size, **texts, **data)


def _lay_out_legend(legend: Legend, left: float, right: float, y: float) -> Iterator[_LegendLine]:
    """Place the legend's entries from left to right, and wrap them at `right`."""
    x = left
    for symbol, text in legend:
        indent = _SYMBOL_WIDTH if symbol else 0
        lines = textwrap.wrap(
            text.replace(" %", "\xa0%"), int((right - left - indent) / LETTER_WIDTH)
        )
        for index, line in enumerate(lines):
            length = indent + len(line) * LETTER_WIDTH
            if x > left and (index or not symbol or x + length > right):
                x, y = left, y + _LINE_HEIGHT
            yield _LegendLine(round(x + indent), y, "" if index else symbol, line)
            x = x + length + 16 if symbol and len(lines) == 1 else right
