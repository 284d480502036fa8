"""Verifies a qualification's audit against its digest chain, and its state against the audit."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import reduce

import orjson

from stopline.campaign.qualification.record import Qualification, entry_digest
from stopline.errors import Conflict
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications.decisions import (
    add_audit_entry,
    record_decision,
    recorded_decision,
)
from stopline.monitor.qualifications.queries import no_qualification
from stopline.monitor.verification.database_check import DAMAGED_ROW_ERRORS
from stopline.store import qualifications
from stopline.store.qualifications import StoredEntry
from stopline.store.transaction import Transaction


def qualification_ids(monitor: Monitor) -> list[str]:
    """Return the id of every qualification, even one that has lost some of its rows."""
    with monitor.database.read() as tx:
        return qualifications.all_ids(tx)


def verify_qualification(monitor: Monitor, qualification_id: str) -> list[str]:
    """Return a message for each problem with the qualification, or an empty list."""
    with monitor.database.snapshot() as tx:
        if qualification_id not in qualifications.all_ids(tx):
            raise no_qualification(qualification_id)
        try:
            return _find_tampering(tx, qualification_id) or [
                *_derived_differences(tx, _rebuild(tx, qualification_id))
            ]
        except DAMAGED_ROW_ERRORS as error:
            return [f"its rows cannot be read or replayed: {error}"]


def entries_covered_by(monitor: Monitor, qualification_id: str, prefix: str) -> tuple[int, int]:
    """Return how many audit entries a printed digest covers (0 if none), and how many there are."""
    with monitor.database.read() as tx:
        entries = qualifications.entries(tx, qualification_id)
    digest = ""
    for count, entry in enumerate(entries, 1):
        digest = entry_digest(digest, str(entry.body))
        if digest.startswith(prefix):
            return count, len(entries)
    return 0, len(entries)


def repair_qualification(monitor: Monitor, qualification_id: str, by: str | None = None) -> None:
    """Rebuild the derived rows from the audit. Raise `Conflict` if the audit itself was changed."""
    with monitor.database.write() as tx:
        qualifications.lock(tx)
        if found := _find_tampering(tx, qualification_id):
            raise Conflict(
                f"The record of {qualification_id} fails its digest check: {found[0]}. A repair "
                "would hide that, so nothing was changed. Restore the database from a backup.",
                code="record_tampered",
                params={"qualification": qualification_id, "cause": found[0]},
            )
        rebuilt, now = _rebuild(tx, qualification_id), monitor.clock()
        summary = "Rebuilt the derived rows from the audit."
        repaired = add_audit_entry(tx, rebuilt, "repair", now, by, summary=summary)
        record_decision(tx, repaired, monitor.with_amendments, now)


def _rebuild(tx: Transaction, qualification_id: str) -> Qualification:
    bodies = (entry.body for entry in qualifications.entries(tx, qualification_id))
    return reduce(Qualification.after, bodies, Qualification(qualification_id))


def _find_tampering(tx: Transaction, qualification_id: str) -> list[str]:
    """Return a message for each change made to the audit outside the service."""
    entries = qualifications.entries(tx, qualification_id)
    if found := [*_chain_breaks(entries)]:
        return found
    # A chain whose last entries were deleted is still valid in itself. Only the state shows that.
    try:
        stored = qualifications.find(tx, qualification_id)
    except DAMAGED_ROW_ERRORS:
        stored = None
    if stored is None:
        return ["the chain's head, in qualifications, was removed or cannot be read"]
    if not entries or (stored.revision, stored.digest) != (len(entries), entries[-1].digest):
        return [f"the audit has {len(entries)} entries, and does not end on the stored digest"]
    return [*_wrong_references(tx, qualification_id, entries)]


def _chain_breaks(entries: list[StoredEntry]) -> Iterator[str]:
    """Check each entry against its stored predecessor, so that one break does not hide another."""
    previous = StoredEntry(0, "", "")
    for entry in entries:
        if entry.number != previous.number + 1:
            yield f"audit entry {previous.number + 1} was removed"
        elif entry_digest(previous.digest, str(entry.body)) != entry.digest:
            yield f"audit entry {entry.number} was edited"
        previous = entry


def _wrong_references(
    tx: Transaction, qualification_id: str, entries: list[StoredEntry]
) -> Iterator[str]:
    """Check that each entry is this qualification's, and that the digests it quotes still exist."""
    for number, body, _ in entries:
        entry = orjson.loads(body)
        if entry["qualification"] != qualification_id:
            yield f"audit entry {number} belongs to {entry['qualification']}"
        for each in entry.get("campaigns", []) + entry.get("removed", []):
            if not qualifications.is_in_campaign_chain(tx, each["id"], each["digest"]):
                yield f"audit entry {number} quotes a digest that {each['id']} never had"


def _derived_differences(tx: Transaction, rebuilt: Qualification) -> Iterator[str]:
    """Yield a message for each derived value that differs from the audit or from the campaigns."""
    stored = asdict(qualifications.find(tx, rebuilt.id) or Qualification(rebuilt.id))
    for name, value in asdict(rebuilt).items():
        if stored[name] != value:
            yield f"{name}: stored {stored[name]}, but the audit gives {value}"
    if (members := qualifications.members(tx, rebuilt.id)) != set(rebuilt.campaigns):
        yield f"members: stored {sorted(members)}, but the audit gives {rebuilt.campaigns}"
    states = qualifications.campaign_states(tx, rebuilt.campaigns)
    if missing := [each for each in rebuilt.campaigns if each not in states]:
        yield f"its campaigns are missing: {', '.join(missing)}"
    elif (verdict := recorded_decision(rebuilt, states)) != (rebuilt.decision, rebuilt.provisional):
        recorded = rebuilt.decision, rebuilt.provisional
        yield f"decision and provisional: recorded {recorded}, but the campaigns give {(*verdict,)}"
