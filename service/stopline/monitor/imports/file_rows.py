"""Turns a reading into validated rows, a chunk at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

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
    numbers: list[int] = []
    with reading.naming_rows():
        version = Version(_without_repeats(reading, _rows(reading, permit), numbers))
    return replace(reading, rows=numbers), version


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


def _without_repeats(
    reading: StreamedReading, rows: Iterable[SourceRow], numbers: list[int]
) -> Iterator[SourceRow]:
    """Yield the first row with each id, and add its number in the file to `numbers`."""
    # Hashes take a fifth of the memory that the ids and events would.
    seen: dict[int, int] = {}
    for index, (row, number) in enumerate(zip(rows, reading.rows, strict=True)):
        if row.has_own_id:
            key, fingerprint = hash(row.event.id), hash(row.event)
            if key in seen:
                if seen[key] == fingerprint:
                    continue
                (first,) = parse_events(
                    [next(e for e in reading.events if e["id"] == row.event.id)]
                )
                raise id_conflict(first, row.event, index)
            seen[key] = fingerprint
        numbers.append(number)
        yield row
