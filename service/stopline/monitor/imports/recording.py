"""Records an import in the list of imports and in the audit."""

from collections.abc import Iterable, Mapping
from typing import Any

from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.importing import StreamedReading
from stopline.monitor.imports.stored_sources import StoredSources
from stopline.monitor.locking import LockedCampaign
from stopline.store.record import import_rows, imports
from stopline.store.record.import_rows import Kind, StoredRow
from stopline.store.record.imports import StoredImport

_IN_THE_AUDIT = ("source", "options", "added", "replaced", "withdrawn")


def record_import(
    locked: LockedCampaign,
    stored: StoredSources,
    facts: Mapping[str, Any],
    rows: dict[Kind, Iterable[StoredRow]],
    *,
    summary: str,
    size: int = 0,
    reading: StreamedReading | None = None,
) -> int:
    """Store an import with its rows and its audit entry, and return its number.

    Args:
        locked: The campaign, whose next `size` events the caller must then store.
        stored: Its imports so far.
        facts: What the list of imports shows, and what later imports need.
        rows: What it changes in the rows of its source.
        summary: The sentence for the audit.
        size: How many events it stores.
        reading: The file, if there is one.
    """
    number, earlier = stored.next_number, stored.imports_of.get(facts["source"])
    checksum = import_rows.add(locked.tx, locked.key, number, rows)
    made = StoredImport(
        number=number,
        first_seq=locked.state.events + 1,
        last_seq=locked.state.events + size,
        family=earlier[0].family if earlier else number,
        digest=reading.digest if reading else None,
        headings=reading.headings if reading else None,
        roles=dict(reading.given) or None if reading else None,
        facts={**facts, "received_at": locked.now, "rows_checksum": checksum},
        undone=None,
    )
    imports.add(locked.tx, locked.key, made)
    locked.add_audit_entry(
        "import",
        facts["sent_by"],
        facts.get("note"),
        summary=summary,
        import_id=number,
        file=facts.get("file_name"),
        sha256=made.digest,
        **{name: facts.get(name) for name in _IN_THE_AUDIT},
        first_seq=made.first_seq,
        last_seq=made.last_seq,
        row_checksum=imports.checksum(made),
    )
    return number


def save_without_events(locked: LockedCampaign) -> Status:
    """Save a campaign whose audit has grown but whose log has not, and return its status."""
    announcer = Announcer(locked.campaign, locked.status())
    locked.save(announcer)
    return announcer.status
