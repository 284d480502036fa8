"""The account of how a file was read."""

from dataclasses import asdict, dataclass, field
from typing import Any

from stopline.campaign.wording import amount, count_of, list_names
from stopline.importing.columns.column import ColumnOffer
from stopline.importing.columns.records import Records
from stopline.importing.columns.roles import FAILURE_COUNTS, RUNNING_TIMES
from stopline.importing.formats.sheets import SheetEntry
from stopline.importing.options import LayoutName
from stopline.importing.problems import FileNote
from stopline.importing.proposal import Proposal
from stopline.importing.totals import Totals
from stopline.importing.values.cells import as_text, quoted


@dataclass(frozen=True)
class Description:
    """How a file was read.

    `columns` maps each role to its heading, `mapping` each column to its role, and `words` each
    state to its meaning. `options` is the complete mapping, ready to be sent with the file again.
    `failures` includes the `excused`. `note_details` has the notes with their codes and params.
    """

    format: str
    encoding: str | None
    delimiter: str | None
    sheet: str | None
    header_row: int | None
    layout: LayoutName
    columns: dict[str, str]
    ignored_columns: list[str]
    words: dict[str, str]
    decimal: str
    date_order: str | None
    timezone: str | None
    time_unit: str | None
    rows: int
    events: int
    failures: int
    units: int
    notes: list[str]
    preview: list[dict[str, Any]]
    mapping: dict[str, str] = field(default_factory=dict)
    operating_time: float = 0.0
    summary: str = ""
    all_columns: list[ColumnOffer] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    excused: int = 0
    sheets: list[SheetEntry] = field(default_factory=list)
    note_details: list[FileNote] = field(default_factory=list)

    def add_note(self, added: FileNote) -> None:
        self.notes.append(added["message"])
        self.note_details.append(added)


def describe(
    proposal: Proposal,
    records: Records,
    totals: Totals,
    *,
    events: int,
    preview: list[dict[str, Any]],
    notes: list[FileNote],
) -> Description:
    table, mapping, instants = proposal.table, proposal.mapping, records.instants
    time_unit, time = proposal.time_unit or mapping.time_unit, totals.time
    return Description(
        **asdict(table.source),
        header_row=table.header_row,
        layout=mapping.layout,
        columns={role: column.heading for role, column in records.columns.items()},
        ignored_columns=[column.heading for column in records.having("ignore") if column.heading],
        words={as_text(word).strip(): meant for word, meant in records.vocabulary.seen.items()},
        decimal=records.numbers.mark_name,
        date_order=instants.order,
        timezone=str(instants.zone) if instants.zone else None,
        time_unit=time_unit,
        rows=len(table.rows),
        events=events,
        failures=totals.failures,
        units=totals.unit_count,
        notes=[each["message"] for each in notes],
        preview=preview,
        mapping={column.key: column.role for column in mapping.columns},
        operating_time=time,
        summary=_summary(records, totals, time, time_unit or records.numbers.time_unit),
        all_columns=[column.offer() for column in proposal.columns],
        options=mapping.as_options(),
        excused=totals.excused,
        sheets=table.sheets,
        note_details=notes,
    )


def _summary(records: Records, totals: Totals, time: float, time_unit: str) -> str:
    """Return a line such as "24 units, 3 failures, 18,680 h; hours from 'Total hours'"."""
    failures = count_of(totals.failures, "failure")
    found = [
        count_of(totals.unit_count, "unit") if totals.unit_count else "",
        f"{failures} ({totals.excused:,} excused)" if totals.excused else failures,
        "" if records.destination.on_clock else amount(time, time_unit),
    ]
    times = records.having(*RUNNING_TIMES, "failure_times", "survivor_times")
    sources = []
    if names := [quoted(column.key) for column in times if not column.is_empty]:
        start = f" less {quoted(begun.key)}" if (begun := records.columns.get("start")) else ""
        sources.append(f"{'hours' if time_unit == 'h' else 'time'} from {list_names(names)}{start}")
    outcomes = ("type", *FAILURE_COUNTS, "failure_times", "passed", "last_good")
    if told := next(filter(None, map(records.columns.get, outcomes)), None):
        sources.append(f"failures from {quoted(told.key)}")
    elif totals.failures:
        sources.append("every row a failure")
    return "; ".join(filter(None, (", ".join(filter(None, found)), ", ".join(sources))))
