"""The list of a campaign's imports."""

from typing import cast

from typing_extensions import TypedDict

from stopline.campaign.record.instants import format_instant
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.store.record import imports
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
    voided: int
    failures: int
    operating_time: float | None
    units: int | None
    undone: Undone | None


def list_imports(
    monitor: Monitor, campaign_id: str, cursor: int | None, limit: int, newest_first: bool = False
) -> list[ImportRecord]:
    """Imports beyond the one whose `id` is the cursor."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.read() as tx:
        if newest_first:
            return _records(tx, imports.before(tx, key, cursor or ALL_ROWS, limit))
        return _records(tx, imports.after(tx, key, cursor or 0, limit))


def imports_in(tx: Transaction, key: int) -> list[ImportRecord]:
    """All of them, oldest first."""
    return _records(tx, imports.after(tx, key, 0, ALL_ROWS))


def _records(tx: Transaction, stored: list[StoredImport]) -> list[ImportRecord]:
    names, records = SenderNames(tx), []
    for each in stored:
        facts, how = each.facts, each.undone
        record = {name: facts.get(name) for name in ImportRecord.__annotations__} | {
            "id": each.number,
            "digest": each.digest,
            "sent_by_name": names(facts["sent_by"]),
            "received_at": format_instant(facts["received_at"]),
            "undone": how and how | {"at": format_instant(how["at"]), "by_name": names(how["by"])},
        }
        records.append(cast(ImportRecord, record))
    return records
