"""The second step of an import: read a file's events by its mapping, without guessing."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from itertools import islice, repeat
from typing import Any, Generic, NamedTuple, cast

from typing_extensions import TypeVar

from stopline.errors import Refusal
from stopline.importing.checks import notes_on_columns, notes_on_remarks, question_totals
from stopline.importing.columns.records import Records
from stopline.importing.description import Description, describe
from stopline.importing.formats.table import Progress
from stopline.importing.ids import IdMaker
from stopline.importing.layouts.rows import LABEL, Event, Layout
from stopline.importing.layouts.table import LAYOUTS
from stopline.importing.limits import MAX_EVENTS, too_many
from stopline.importing.mapping import FileMapping, headings_key
from stopline.importing.options import Destination, ImportOptions
from stopline.importing.problems import bad_row, unanswered
from stopline.importing.proposal import ANY_CAMPAIGN, Proposal, propose
from stopline.importing.spool import BATCH_SIZE, Spool
from stopline.importing.totals import Totals
from stopline.importing.values.time_units import conversion, exactly
from stopline.limits import MAX_UNITS

_INDEXED_FIELD = re.compile(r"\[(\d+)\]\.?(.*)")
_PREVIEW_EVENTS = 5

Events = TypeVar("Events", list[Event], Spool[Event], default=list[Event])
# A row's date as written, if that differs from its event's `at`, and its label. It is None if the
# row has an id of its own.
_RowKey = tuple[str | None, str | None] | None


class SourceEvent(NamedTuple):
    """An event, with what identifies its row. `id` is the row's own, and `date` is as written."""

    row: int
    event: Event
    id: str | None
    unit: str | None
    date: str | None
    label: str | None


@dataclass(frozen=True)
class Reading(Generic[Events]):
    """A file's events. `rows[i]` is the row of `events[i]`, whose times are in `time_unit`.

    Attributes:
        digest: The file's SHA-256.
        headings: A key that files with the same headings share.
        given: The roles that the user gave, if the `columns` option was among them.
        is_one_total: Whether the rows are added up into one event.
    """

    events: Events
    rows: list[int]
    time_unit: str | None
    description: Description
    digest: str | None = None
    headings: str | None = None
    given: Mapping[str, str] = field(default_factory=dict)
    is_export: bool = False
    mapping: FileMapping | None = None
    is_one_total: bool = False
    row_keys: Spool[_RowKey] | None = field(default=None, compare=False, repr=False)

    @property
    def is_row_by_row(self) -> bool:
        """Whether the rows so far keep their events, whatever rows are added below."""
        return LAYOUTS[self.description.layout].row_by_row and not self.is_one_total

    @property
    def counts_items(self) -> bool:
        """Whether the units are items that are numbered down the file."""
        return LAYOUTS[self.description.layout].counts_items

    def source_events(self) -> Iterator[SourceEvent]:
        keys = self.row_keys or repeat(None)
        for row, event, key in zip(self.rows, self.events, keys, strict=False):
            if key:
                date, label = key[0] or event.get("at"), key[1]
                yield SourceEvent(row, event, None, event.get("unit"), date, label)
            else:
                yield SourceEvent(row, event, event.get("id"), event.get("unit"), None, None)

    def describe(self) -> dict[str, Any]:
        return asdict(self.description)

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Name the file's row in a refusal of one event, whose field is like `[3].at`."""
        try:
            yield
        except Refusal as refusal:
            if indexed := _INDEXED_FIELD.fullmatch(refusal.field or ""):
                if int(indexed[1]) < len(self.rows):
                    refusal.params["row"] = row = self.rows[int(indexed[1])]
                    refusal.message = f"Row {row}: {refusal.message}"
                refusal.args, refusal.field = (refusal.message,), indexed[2] or "file"
            raise


StreamedReading = Reading[Spool[Event]]


def count_events(proposal: Proposal) -> int:
    """Return the most events that the file can give, without making them."""
    proposal.raise_questions()
    with proposal.explaining_refusals():
        return LAYOUTS[proposal.mapping.layout].count_events(_records(proposal, None))


def read(proposal: Proposal, progress: Progress | None = None) -> StreamedReading:
    """Read every row by the proposal's mapping, keeping the events in little memory.

    Raises the proposal's questions, and refuses any cell that does not fit its role. Unless the
    user gave a complete mapping, it also raises questions about totals that look wrong.
    """
    proposal.raise_questions()
    layout, records = LAYOUTS[proposal.mapping.layout], _records(proposal, progress)
    totals = Totals(replacement=proposal.destination.replacement)
    with proposal.explaining_refusals():
        events, rows, keys = _read_rows(records, layout, _time_factor(proposal), totals)
        records.numbers.check_units_were_clear()
        is_checked = not (proposal.is_complete or records.is_export)
        if is_checked and (questions := list(question_totals(proposal, records, layout, totals))):
            raise unanswered(*questions)
    notes = [
        *proposal.notes,
        *records.notes(),
        *notes_on_columns(proposal, records, layout, totals),
        *notes_on_remarks(proposal, zip(rows, events, strict=True)),
    ]
    first = zip(rows, islice(events, _PREVIEW_EVENTS), strict=False)
    preview = [{"row": row, **event} for row, event in first]
    description = describe(
        proposal, records, totals, events=len(rows), preview=preview, notes=notes
    )
    return Reading(
        events=events,
        rows=rows,
        time_unit=description.time_unit,
        description=description,
        digest=proposal.digest,
        headings=headings_key(proposal.table.headings),
        given=proposal.given,
        is_export=records.is_export,
        mapping=proposal.mapping,
        is_one_total=layout.is_one_total(records),
        row_keys=keys,
    )


def read_events(
    data: bytes,
    options: ImportOptions,
    *,
    time_unit: str | None,
    progress: Progress | None = None,
    destination: Destination = ANY_CAMPAIGN,
) -> Reading:
    """Propose and read in one step, with the events as a list. See `propose` and `read`."""
    proposal = propose(
        data, options, time_unit=time_unit, destination=destination, progress=progress
    )
    reading: Any = read(proposal, progress)
    return cast(Reading, replace(reading, events=list(reading.events)))


def _records(proposal: Proposal, progress: Progress | None) -> Records:
    table, mapping, destination = proposal.table, proposal.mapping, proposal.destination
    return Records(table, mapping, destination, proposal.time_unit, progress=progress)


def _time_factor(proposal: Proposal) -> Fraction | None:
    """Return the factor from the file's unit of time to the campaign's, unless it is 1."""
    theirs, ours = proposal.mapping.time_unit, proposal.time_unit
    factor = conversion(theirs, ours) if theirs and ours else None
    return None if factor == 1 else factor


def _read_rows(
    records: Records, layout: Layout, factor: Fraction | None, totals: Totals
) -> tuple[Spool[Event], list[int], Spool[_RowKey]]:
    """Give each event its id and its converted times, and add it to the totals."""
    events: Spool[Event] = Spool()
    keys: Spool[_RowKey] = Spool()
    rows: list[int] = []
    ids, dates = IdMaker(), records.columns.get("at")
    numbered = layout.read(records)
    while chunk := list(islice(numbered, BATCH_SIZE)):
        chunk_keys: list[_RowKey] = []
        for row, event in chunk:
            label = event.pop(LABEL, None)
            if "id" in event:
                chunk_keys.append(None)
            else:
                # Ids are made from the times as they are written, whatever the campaign's unit.
                event["id"] = ids.next_id(event, label)
                is_as_written = not dates or row[1][dates.position] == event.get("at")
                chunk_keys.append((None if is_as_written else records.date_as_written(row), label))
            if factor:
                _convert_times(row[0], event, factor)
        keys.extend(chunk_keys)
        events.extend(chunk_events := [event for _, event in chunk])
        totals.add(chunk_events)
        rows += [row[0] for row, _ in chunk]
        if len(rows) > MAX_EVENTS:
            raise too_many(MAX_EVENTS, "events")
        if totals.unit_count > MAX_UNITS:
            raise too_many(MAX_UNITS, "units")
    return events, rows, keys


def _convert_times(row: int, event: Event, factor: Fraction) -> None:
    try:
        for name in event.keys() & {"duration", "meter", "age"}:
            event[name] = float(exactly(event[name]) * factor)
    except OverflowError:
        message = "the time is too large to convert. Check the file's numbers."
        raise bad_row(row, "number_out_of_range", message) from None
