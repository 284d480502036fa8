"""Turns a reading into validated rows, a chunk at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from stopline.campaign.record.event_ids import assign_ids, id_conflict
from stopline.campaign.record.events import Event, parse_events
from stopline.errors import Refusal
from stopline.importing import StreamedReading
from stopline.importing.layouts.rows import ITEM_PREFIX
from stopline.importing.sources.versions import SourceRow, Version
from stopline.importing.spool import CHUNK_SIZE

Permit = Callable[[list[Event]], None]
"""Refuses events that the sender may not send."""


def validated(reading: StreamedReading, permit: Permit) -> tuple[StreamedReading, Version]:
    """Validate a file's events, and leave out each row that repeats an earlier row and its id.

    Returns:
        The reading, with only the numbers of the rows that remain in `rows`, and those rows.
    """
    with reading.naming_rows():
        version = Version(_rows(reading, permit))
        repeats = _find_repeats(version) if version.has_own_ids else set()
    if not repeats:
        return reading, version
    numbers = [number for index, number in enumerate(reading.rows) if index not in repeats]
    remaining = Version(row for index, row in enumerate(version) if index not in repeats)
    return replace(reading, rows=numbers), remaining


def with_unit_prefix(version: Version, prefix: str) -> Version:
    """Return the rows with `prefix` before the name of each counted item."""

    def renamed(row: SourceRow) -> SourceRow:
        if not row.event.unit.startswith(ITEM_PREFIX):
            return row
        return row._replace(event=row.event._replace(unit=prefix + row.event.unit))

    return Version(map(renamed, version)) if prefix else version


def _rows(reading: StreamedReading, permit: Permit) -> Iterator[SourceRow]:
    remaining, done = reading.source_events(), 0
    while chunk := list(islice(remaining, CHUNK_SIZE)):
        try:
            events = parse_events([each.event for each in chunk])
            permit(events)
        except Refusal as refusal:
            _shift_index(refusal, done)
            raise
        if not all(event.id for event in events):
            events = assign_ids(events)
        for event, each in zip(events, chunk, strict=True):
            yield SourceRow(event, each.id is not None, each.date, each.label)
        done += len(chunk)


def _shift_index(refusal: Refusal, offset: int) -> None:
    """Change the index of a refused event from that in its chunk to that in the file."""
    index = refusal.params.get("index")
    if isinstance(index, int) and refusal.field:
        refusal.params["index"] = index + offset
        refusal.field = refusal.field.replace(f"[{index}]", f"[{index + offset}]", 1)


def _find_repeats(version: Version) -> set[int]:
    """Return the indexes of the rows that repeat an earlier row and its id.

    Raises `Conflict` if an id is used again for another event.
    """
    # Sorted hashes take a small part of the memory that a set of the ids would.
    hashes = np.fromiter((hash(key[0]) for key in version.keys), np.int64, len(version))
    values, counts = np.unique(hashes, return_counts=True)
    shared = set(np.flatnonzero(np.isin(hashes, values[counts > 1])).tolist())
    first: dict[str | None, Event] = {}
    repeats = set()
    for index, row in version.select(shared):
        earlier = first.setdefault(row.event.id, row.event)
        if earlier != row.event:
            raise id_conflict(earlier, row.event, index)
        if earlier is not row.event:
            repeats.add(index)
    return repeats
