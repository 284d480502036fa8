"""The chart of a specification test: how far each lot has run, and its result at each read-out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stopline.campaign.record.instants import parse_instant
from stopline.campaign.spec.replies import LotResult, LotStatus
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import amount
from stopline.monitor.logbook import NoteRow, notes_in
from stopline.monitor.snapshot import Snapshot
from stopline.web.labels import with_unit
from stopline.web.pictures.axes import Axis, RowAxis
from stopline.web.pictures.drawing import draw, shortened
from stopline.web.pictures.frame import LETTER_WIDTH, Frame
from stopline.web.pictures.notes import note_legend, note_marks

_ROW_HEIGHT = 46
_MAX_LABEL_LETTERS = 16
_ROOM_AFTER_LAST_AGE = 1.07
"""The axis runs this far past the last age, so that the result above it is not cut off."""


@dataclass(frozen=True)
class LotsChart:
    """The data for `draw_lots`. A note's `operating_time` is the age of the parts then."""

    status: Status
    notes: list[NoteRow]


class _Label(NamedTuple):
    x: float
    y: float
    text: str
    has_failures: bool


def read_lots(snapshot: Snapshot) -> LotsChart:
    """Read the chart's data."""
    definition = snapshot.campaign.definition
    assert definition.spec is not None
    per_age = definition.spec.parts * definition.factor()
    notes = notes_in(snapshot)
    for note in notes:
        age = _age_on(snapshot.status, definition.start, parse_instant(note["at"]))
        note["operating_time"] = note["operating_time"] / per_age if age is None else age
    return LotsChart(snapshot.status, sorted(notes, key=lambda note: note["operating_time"]))


def _age_on(status: Status, start: int | None, instant: int) -> float | None:
    """Return the oldest lot's age on a date, between its dated results. None if none has a date."""
    assert status["spec"] is not None
    ages = []
    for lot in status["spec"]["lots"]:
        dated = [(parse_instant(r["at"]), r["age"]) for r in lot["results"] if r["at"]]
        if dated:
            points = np.array(sorted(dated if start is None else [(start, 0.0), *dated]))
            ages.append(float(np.interp(instant, points[:, 0], points[:, 1])))
    return max(ages, default=None)


def result_text(result: LotResult) -> str:
    """Format a result as customers read it: failures over parts on test, as in "0/77"."""
    return f"{result['failures']}/{result['on_test']}"


def draw_lots(chart: LotsChart, width: int) -> str:
    """Draw the chart as SVG."""
    status, spec = chart.status, chart.status["spec"]
    assert spec is not None
    lots, unit, duration = spec["lots"], status["time_unit"], spec["duration"]
    end = max(duration, *spec["ages"], *(lot["age"] for lot in lots))
    names = tuple(shortened(_row_name(lot), _MAX_LABEL_LETTERS) for lot in lots)
    frame = Frame(
        Axis(with_unit("Time on test", unit), 0, end * _ROOM_AFTER_LAST_AGE),
        RowAxis("", len(lots) - 0.5, -0.7, names=names),
        width,
        _ROW_HEIGHT * len(lots) + _ROW_HEIGHT // 2,
    )
    results = [(row, result) for row, lot in enumerate(lots) for result in lot["results"]]
    marks = {
        "found": frame.marks((r["age"], row) for row, r in results if r["failures"]),
        "set_aside": frame.marks(
            (r["age"], row) for row, r in results if r["excused"] and not r["failures"]
        ),
    }
    legend = [
        ("on_test", "Time run, with failures/parts at each read-out"),
        ("acceptable", f"Duration: {amount(duration, unit)}"),
        *([("found", "Failure")] if marks["found"] else []),
        *([("set_aside", "Not counted")] if marks["set_aside"] else []),
        *note_legend(chart.notes, frame),
    ]
    return draw(
        "lots",
        frame,
        legend,
        "Each lot's time on test, and its results.",
        status["explanation"],
        bars=[(frame.x(lot["age"]), frame.y(row)) for row, lot in enumerate(lots)],
        readouts=frame.marks((result["age"], row) for row, result in results),
        labels_of_results=[
            label for row, lot in enumerate(lots) for label in _result_labels(frame, row, lot)
        ],
        duration=frame.x(duration),
        marks=marks,
        notes=note_marks(chart.notes, frame),
    )


def _row_name(lot: LotStatus) -> str:
    return lot["lot"] or ("Lot" if lot["reports"] else "No result")


def _result_labels(frame: Frame, row: int, lot: LotStatus) -> list[_Label]:
    """Place a lot's results. Where two would overlap, keep the one with failures, or the later."""
    kept: list[_Label] = []
    for result in sorted(lot["results"], key=lambda r: (not r["failures"], -r["age"])):
        x, text = frame.x(result["age"]), result_text(result)
        if all(abs(x - each.x) > LETTER_WIDTH * max(len(text), len(each.text)) for each in kept):
            kept.append(_Label(x, frame.y(row), text, bool(result["failures"])))
    return kept
