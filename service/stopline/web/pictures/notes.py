"""Marks the logbook's notes on a chart whose x axis is operating time or the calendar."""

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import NamedTuple

from stopline.monitor.logbook import NoteRow
from stopline.web.pictures.frame import LETTER_WIDTH, Frame

_MIN_PIXELS_BETWEEN_MARKS = 36
"""Closer notes share a line, because their labels would overlap."""
_MAX_NOTES_IN_LEGEND = 3
"""The legend gives the latest notes only, so that it leaves room for the chart."""
_LEGEND_INDENT = 90

Position = Callable[[NoteRow], float]
"""Returns a note's value on the x axis."""
_OPERATING_TIME: Position = itemgetter("operating_time")


class NoteMark(NamedTuple):
    """A vertical line at the pixel `x`. `label` has the numbers of its notes, as in "2–4"."""

    x: float
    label: str
    text: str


def note_marks(
    notes: list[NoteRow], frame: Frame, x_of: Position = _OPERATING_TIME
) -> list[NoteMark]:
    """Return the lines for the notes that lie inside the frame."""
    groups: dict[float, list[NoteRow]] = {}
    x = float("-inf")
    for note in _inside(notes, frame, x_of):
        if frame.x(x_of(note)) - x >= _MIN_PIXELS_BETWEEN_MARKS:
            x = frame.x(x_of(note))
        groups.setdefault(x, []).append(note)
    return [
        NoteMark(
            x,
            "–".join(str(n) for n in sorted({group[0]["number"], group[-1]["number"]})),
            "\n".join(f"{n['number']}: {n['note']}" for n in group[-_MAX_NOTES_IN_LEGEND:]),
        )
        for x, group in groups.items()
    ]


def note_legend(
    notes: list[NoteRow], frame: Frame, x_of: Position = _OPERATING_TIME
) -> Iterator[tuple[str, str]]:
    """Yield a legend entry of one line for each of the latest notes inside the frame."""
    letters = int((frame.right - _LEGEND_INDENT) / LETTER_WIDTH)
    for note in _inside(notes, frame, x_of)[-_MAX_NOTES_IN_LEGEND:]:
        text = f"Note {note['number']}: {' '.join(note['note'].split())}"
        yield "note", text if len(text) <= letters else f"{text[: letters - 1]}…"


def _inside(notes: list[NoteRow], frame: Frame, x_of: Position) -> list[NoteRow]:
    return [note for note in notes if 0 <= frame.x_axis.position(x_of(note)) <= 1]
