"""Checks the list of imports against the audit trail, which has a checksum of each import."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

import orjson

from stopline.campaign.record.chain_check import ChainedRecord
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.store.record import events, imports
from stopline.store.record.import_rows import NO_ROWS
from stopline.store.record.imports import StoredImport

_IMPORTED_EVENT_ID = re.compile(r"file-.{20}-")


def import_differences(
    record: ChainedRecord, listed: list[StoredImport], row_checksums: Mapping[int, str]
) -> Iterator[str]:
    """Yield a message for each import that was added, edited or removed in `listed`.

    `row_checksums` are those of the sources' rows, by import. The caller must have checked the
    record's digest chain.
    """
    checksums = {
        stored_import.number: imports.checksum(stored_import)
        for stored_import in _imports_from_release_1_0(record)
    }
    undone: dict[int, dict[str, Any]] = {}
    for _number, action, body in record.rows["audit"]:
        entry = orjson.loads(body)
        if action == "import":
            checksums[entry["import_id"]] = entry["row_checksum"]
        elif action == "undo_import":
            undo = {"at": parse_instant(entry["at"]), "by": entry["token"], "note": entry["note"]}
            seqs = {name: entry[name] for name in ("first_seq", "last_seq") if name in entry}
            undone[entry["import_id"]] = undo | seqs
    for stored_import in listed:
        if (checksum := checksums.pop(stored_import.number, None)) is None:
            yield f"import {stored_import.number} was added: the audit does not have it"
        elif (checksum, undone.get(stored_import.number)) != (
            imports.checksum(stored_import),
            stored_import.undone,
        ):
            yield f"import {stored_import.number} was edited"
        elif row_checksums.get(stored_import.number, NO_ROWS) != stored_import.facts.get(
            "rows_checksum", NO_ROWS
        ):
            yield f"the source's rows of import {stored_import.number} were edited"
    yield from (f"import {number} was removed" for number in checksums)
    for number in sorted(row_checksums.keys() - {*checksums, *(each.number for each in listed)}):
        yield f"rows were added for import {number}, which does not exist"


def _imports_from_release_1_0(record: ChainedRecord) -> Iterator[StoredImport]:
    """Reconstruct the imports of release 1.0 from their events, as the migration did.

    That release kept no list of imports, so the audit trail has no checksum for them.
    """
    links_before_audit = takewhile(lambda link: link.table != "audit", record.links)
    count = sum(
        len(link.checksums_by_row()) for link in links_before_audit if link.table == "events"
    )
    files: dict[tuple[int, str | None], list[LoggedEvent]] = defaultdict(list)
    for logged in map(events.from_chain_row, record.rows["events"][:count]):
        if _IMPORTED_EVENT_ID.match(logged.id):
            files[logged.received_at, logged.sent_by].append(logged)
    for number, ((received_at, sent_by), stored) in enumerate(files.items(), 1):
        first, last = stored[0].seq, stored[-1].seq
        facts = {
            "summary": "Imported before imports were listed",
            "sent_by": sent_by,
            "received_at": received_at,
            "events": last - first + 1,
            "added": last - first + 1,
            "duplicates": 0,
            "voided": 0,
            "failures": sum(logged.event.type == "failure" for logged in stored),
        }
        yield StoredImport(number, first, last, number, None, None, None, facts, None)
