"""The one place where a file that has been read becomes stored events."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from typing_extensions import TypedDict

from stopline.campaign.record.event_ids import assign_ids, drop_retries
from stopline.campaign.record.events import Event, RefusedEvent, parse_events
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import count_of
from stopline.errors import Conflict
from stopline.importing import Description, Reading, check_continues
from stopline.importing.changes import ROWS_SHOWN, ChangedRow
from stopline.limits import ALL_ROWS
from stopline.monitor.imports.comparing import Comparison
from stopline.monitor.imports.withdrawals import CORRECTED, Corrector, next_id
from stopline.monitor.ingest import add_events
from stopline.monitor.locking import LockedCampaign, lock_campaign
from stopline.monitor.metrics import EVENTS
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import event_document
from stopline.store.record import events as stored_events
from stopline.store.record import imports
from stopline.store.record.imports import StoredImport
from stopline.validation import quote

OnChange = Literal["apply", "add"]

_ROWS_IN_A_MESSAGE = 5

Changes = TypedDict(
    "Changes",
    {"import": int | None, "file_name": str | None, "total": int, "rows": list[ChangedRow]},
)
_Numbered = TypedDict("_Numbered", {"import": int | None})


class ImportReply(Status, _Numbered):
    """The status, how many of the file's events were new, and how the file was read.

    `import` is the import's id, or null if nothing was stored. `changes` is how the file differs
    from an earlier one that it corrects.
    """

    dry_run: bool
    added: int
    duplicates: int
    file: Description
    summary: str
    changes: Changes | None


def import_reading(
    monitor: Monitor,
    campaign_id: str,
    reading: Reading,
    *,
    dry_run: bool = False,
    sent_by: str | None = None,
    permit: Callable[[list[Event]], None] = lambda events: None,
    file_name: str | None = None,
    on_change: OnChange | None = None,
    note: str | None = None,
) -> ImportReply:
    """Store all of a file's events or none. `permit` may refuse them on the sender's account."""
    number = None
    with reading.naming_rows():
        events = parse_events(reading.events)
        permit(events)
        if not all(event.id for event in events):
            events = assign_ids(events)
        with lock_campaign(monitor, campaign_id, dry_run=dry_run, size=len(events)) as held:
            comparison = Comparison(held.tx, held.key, reading, events)
            changes = _changes(comparison, reading)
            if changes and on_change is None:
                raise _corrected(changes)
            batch, added = _batch(held, comparison, reading, changes and on_change, file_name)
            if batch:
                sending = {"file_name": file_name, "sent_by": sent_by, "note": note or None}
                facts = _facts(held, reading, comparison, batch, added) | sending
                number = _record(held, reading, comparison, len(batch), facts)
            status = _take(held, batch, comparison.events, sent_by) if batch else held.status()
            if not dry_run:
                held.tx.after_commit(partial(EVENTS.inc, len(batch)))
    if comparison.outdone_by:
        reading.description.notes.append(
            f"This file was imported before, and import {comparison.outdone_by[-1]} has added to "
            "it since. Those rows stand; to take them back, undo that import."
        )
    return {
        **status,
        "dry_run": dry_run,
        "added": added,
        "duplicates": len(events) - added,
        "file": reading.description,
        "summary": reading.description.summary,
        "import": None if dry_run else number,
        "changes": changes,
    }


def _changes(comparison: Comparison, reading: Reading) -> Changes | None:
    if not comparison.difference.is_correction:
        return None
    rows = comparison.difference.by_row(comparison.events, reading.rows)
    last = comparison.earlier[-1] if comparison.earlier else None
    return {
        "import": last.number if last else None,
        "file_name": last.facts.get("file_name") if last else None,
        "total": len(rows),
        "rows": rows[:ROWS_SHOWN],
    }


def _corrected(changes: Changes) -> Conflict:
    earlier = f"import {changes['import']}" if changes["import"] else "events that the log holds"
    name = f" ({quote(changes['file_name'])})" if changes["file_name"] else ""
    shown = " ".join(row["message"] for row in changes["rows"][:_ROWS_IN_A_MESSAGE])
    refusal = Conflict(
        f"The file looks like a corrected copy of {earlier}{name}, with "
        f"{count_of(changes['total'], 'difference')}. {shown} Nothing was stored. An admin can "
        "apply the differences with on_change=apply; if these are further rows and the earlier "
        "ones stand, set on_change=add.",
        code="file_changed",
        params={
            "import": changes["import"],
            "file_name": changes["file_name"],
            "differences": changes["total"],
        },
        field="on_change",
    )
    refusal.more["changes"] = changes
    return refusal


def _batch(
    held: LockedCampaign,
    comparison: Comparison,
    reading: Reading,
    way: OnChange | None,
    name: str | None,
) -> tuple[list[Event], int]:
    """The events to store, and how many of the file's rows they add."""
    events, difference = comparison.events, comparison.difference
    disputed = (*difference.edited, *difference.ruled) if way == "add" else ()
    if way == "add" and reading.description.layout == "life_table":
        log = map(event_document, stored_events.whole_log(held.tx, held.key))
        check_continues(reading.events, log)
    if not comparison.held:
        new = drop_retries(events, {})
    else:
        # Whatever is held and not disputed counts as a retry, as it was sent or as it was ruled.
        as_sent = {i: e._replace(event=events[i]) for i, e in comparison.held.items()}
        as_sent |= {i: comparison.held[i] for i in disputed}
        new = drop_retries(events, {each.id: each for each in as_sent.values()})
    if way != "apply":
        return new, len(new)
    corrector = Corrector(CORRECTED, f"Corrected by the import of {name or 'a later file'}.")
    return _correction(comparison, corrector), len(new) + len(difference.edited)


def _correction(comparison: Comparison, corrector: Corrector) -> list[Event]:
    difference, fates = comparison.difference, comparison.fates
    batch = [corrector.void(logged.id) for logged in difference.removed]
    new_ids: set[str | None] = set()
    is_reordered = False
    for index, event in enumerate(comparison.events):
        logged = comparison.held.get(index)
        # With no date or age, events count in the order sent: those after a new one follow it.
        in_ledger = event.at is None and event.age is None and event.target is None
        if logged is None:
            batch += [event] * (event.id not in new_ids)
            new_ids.add(event.id)
            is_reordered |= in_ledger
            continue
        target = logged.id
        if index in difference.edited:
            batch += [corrector.void(target), event._replace(id=next_id(target))]
            is_reordered |= in_ledger
        elif is_reordered and in_ledger and not fates.is_void(target):
            batch += [corrector.void(target), *fates.sent_again(logged, target := next_id(target))]
        if index in difference.ruled:
            batch.append(corrector.rule(target, event))
    return batch


def _facts(
    held: LockedCampaign, reading: Reading, comparison: Comparison, batch: list[Event], added: int
) -> dict[str, Any]:
    file = reading.description
    totals = ("layout", "summary", "rows", "events", "failures", "operating_time", "units")
    return {name: getattr(file, name) for name in totals} | {
        "received_at": held.now,
        "added": added,
        "duplicates": file.events - added,
        "voided": sum(event.type == "void" for event in batch),
        "has_ages": any(event.age is not None for event in batch),
        "is_one_total": reading.is_one_total,
        "corrects": len(batch) != added and comparison.difference.is_correction,
    }


def _record(
    held: LockedCampaign, reading: Reading, comparison: Comparison, size: int, facts: dict[str, Any]
) -> int:
    latest = imports.before(held.tx, held.key, ALL_ROWS, 1)
    number = latest[0].number + 1 if latest else 1
    family = min((each.family for each in comparison.earlier), default=number)
    seqs = held.state.events + 1, held.state.events + size
    file = reading.digest, reading.headings
    made = StoredImport(number, *seqs, family, *file, dict(reading.given) or None, facts, None)
    imports.add(held.tx, held.key, made)
    doing = "Applied the corrections in" if facts["corrects"] else "Imported"
    held.add_audit_entry(
        "import",
        facts["sent_by"],
        facts["note"],
        summary=f"{doing} {facts['file_name'] or 'a file'}: {facts['summary']}.",
        import_id=number,
        file=facts["file_name"],
        sha256=reading.digest,
        added=facts["added"],
        first_seq=seqs[0],
        last_seq=seqs[1],
        row_checksum=imports.checksum(made),
    )
    return number


def _take(
    held: LockedCampaign, batch: list[Event], events: list[Event], sent_by: str | None
) -> Status:
    try:
        return add_events(held, batch, sent_by)
    except RefusedEvent as refusal:
        if refusal.event in events:
            refusal.field = f"[{events.index(refusal.event)}].{refusal.field}"
        raise
