"""Holds the list of imports against the sealed record, which has a checksum of each entry."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import orjson

from stopline.campaign.record.chain_check import ChainedRecord
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.store.record import events, imports
from stopline.store.record.imports import StoredImport

_FROM_A_FILE = re.compile(r"file-.{20}-")


def import_differences(record: ChainedRecord, listed: list[StoredImport]) -> Iterator[str]:
    """In words. The record's chain must hold."""
    sealed = {made.number: imports.checksum(made) for made in _before_the_chain(record)}
    undone: dict[int, dict[str, Any]] = {}
    for _, action, body in record.rows["audit"]:
        act = orjson.loads(body)
        if action == "import":
            sealed[act["import_id"]] = act["row_checksum"]
        elif action == "undo_import":
            how = {"at": parse_instant(act["at"]), "by": act["token"], "note": act["note"]}
            undone[act["import_id"]] = how
    for made in listed:
        if (checksum := sealed.pop(made.number, None)) is None:
            yield f"import {made.number} was added: the audit does not have it"
        elif (checksum, undone.get(made.number)) != (imports.checksum(made), made.undone):
            yield f"import {made.number} was edited"
    yield from (f"import {number} was removed" for number in sealed)


def _before_the_chain(record: ChainedRecord) -> Iterator[StoredImport]:
    """Release 1.0 kept no list. The upgrade made one from the events, and this does the same."""
    inherited = takewhile(lambda link: link.table != "audit", record.links)
    count = sum(len(link.checksums_by_row()) for link in inherited if link.table == "events")
    files: dict[tuple[int, str | None], list[LoggedEvent]] = defaultdict(list)
    for logged in map(events.from_chain_row, record.rows["events"][:count]):
        if _FROM_A_FILE.match(logged.id):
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
