"""The lists of a campaign's imports and sources."""

from typing import cast

from typing_extensions import TypedDict

from stopline.campaign.record.instants import format_instant
from stopline.limits import ALL_ROWS
from stopline.monitor.imports.stored_sources import StoredSources
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.store.record.imports import StoredImport
from stopline.store.transaction import Transaction


class Undone(TypedDict):
    at: str
    by: str | None
    by_name: str | None
    note: str | None


class ImportRecord(TypedDict):
    """The totals are the whole file's. Release 1.0 kept only an import's events and sender."""

    id: int
    source: str
    file_name: str | None
    digest: str | None
    sent_by: str | None
    sent_by_name: str | None
    received_at: str
    note: str | None
    layout: str | None
    summary: str
    rows: int | None
    events: int
    added: int
    duplicates: int
    replaced: int
    withdrawn: int
    moved: int
    voided: int
    failures: int
    operating_time: float | None
    units: int | None
    undone: Undone | None


class SourceRecord(TypedDict):
    """A log or sheet that has been imported, with what is known of its latest file.

    `options` are its stored mapping and options. Releases 1.0 and 1.1 did not store them.
    """

    name: str
    imports: list[int]
    file_name: str | None
    sheet: str | None
    layout: str | None
    options: dict[str, str] | None
    summary: str
    updated_at: str


def list_imports(
    monitor: Monitor, campaign_id: str, cursor: int | None, limit: int, newest_first: bool = False
) -> list[ImportRecord]:
    """Return up to `limit` imports beyond the one whose `id` is the cursor."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.snapshot() as tx:
        stored = StoredSources(tx, key)
        if newest_first:
            page = [each for each in stored.imports[::-1] if each.number < (cursor or ALL_ROWS)]
        else:
            page = [each for each in stored.imports if each.number > (cursor or 0)]
        return _import_records(tx, stored, page[:limit])


def imports_in(tx: Transaction, key: int) -> list[ImportRecord]:
    """Return all of a campaign's imports, oldest first."""
    stored = StoredSources(tx, key)
    return _import_records(tx, stored, stored.imports)


def list_sources(monitor: Monitor, campaign_id: str) -> list[SourceRecord]:
    """Return a campaign's sources, in order of name."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.read() as tx:
        return sources_in(tx, key)


def sources_in(tx: Transaction, key: int) -> list[SourceRecord]:
    """Return the sources that have an import which is not undone, in order of name."""
    stored, records = StoredSources(tx, key), []
    for name, source in sorted(stored.sources.items()):
        file, made = source.last_file, stored.imports_of[name]
        layouts = [each.facts["layout"] for each in made if each.facts.get("layout")]
        records.append(
            SourceRecord(
                name=name,
                imports=list(source.files),
                file_name=file.name,
                sheet=file.sheet,
                layout=layouts[-1] if layouts else None,
                options=None if file.options is None else dict(file.options),
                summary=file.summary,
                updated_at=format_instant(made[-1].facts["received_at"]),
            )
        )
    return records


def _import_records(
    tx: Transaction, stored: StoredSources, page: list[StoredImport]
) -> list[ImportRecord]:
    names, records = SenderNames(tx), []
    for each in page:
        # Release 1.1 corrected a row by a void and a new event.
        facts = {"replaced": 0, "withdrawn": each.facts["voided"], "moved": 0} | each.facts
        how = each.undone
        record = {name: facts.get(name) for name in ImportRecord.__annotations__} | {
            "id": each.number,
            "source": stored.source_names[each.number],
            "digest": each.digest,
            "sent_by_name": names(facts["sent_by"]),
            "received_at": format_instant(facts["received_at"]),
            "undone": how
            and Undone(
                at=format_instant(how["at"]),
                by=how["by"],
                by_name=names(how["by"]),
                note=how["note"],
            ),
        }
        records.append(cast(ImportRecord, record))
    return records
