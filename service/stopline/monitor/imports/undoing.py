"""Takes an import back, by voids."""

from functools import partial

from typing_extensions import TypedDict

from stopline.campaign.record.events import Event
from stopline.campaign.record.instants import format_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import count_of
from stopline.errors import Conflict, NotFound
from stopline.monitor.imports.withdrawals import UNDO, Corrector, Fates, next_id
from stopline.monitor.ingest import add_events
from stopline.monitor.locking import LockedCampaign, count_events, lock_campaign
from stopline.monitor.metrics import EVENTS
from stopline.monitor.monitor import Monitor
from stopline.store.record import events as stored_events
from stopline.store.record import imports
from stopline.store.record.imports import StoredImport

_Numbered = TypedDict("_Numbered", {"import": int})


class UndoReply(Status, _Numbered):
    """The status, how many events were voided, and how many that the import had voided are back."""

    voided: int
    restored: int


def undo_import(
    monitor: Monitor, campaign_id: str, number: int, sent_by: str | None, note: str | None = None
) -> UndoReply:
    with lock_campaign(monitor, campaign_id, size=count_events(monitor, campaign_id)) as held:
        made = _to_undo(held, number)
        size = made.last_seq - made.first_seq + 1
        stored = stored_events.after(held.tx, held.key, made.first_seq - 1, size)
        fates = Fates(held.tx, held.key)
        corrector = Corrector(UNDO, f"Import {number} was undone.")
        standing = fates.standing(each for each in stored if each.event.type != "void")
        voids = [corrector.void(each.id) for each in standing]
        restored = _restored(held, made, stored, fates)
        name, voided = made.facts.get("file_name"), count_of(len(voids), "event")
        held.add_audit_entry(
            "undo_import",
            sent_by,
            note,
            summary=f"Undid the import of {name or 'a file'}: {voided} voided.",
            import_id=number,
            file=name,
            voided=len(voids),
        )
        status = add_events(held, voids + restored, sent_by)
        how = {"at": held.now, "by": sent_by, "note": note or None}
        imports.mark_undone(held.tx, held.key, number, how)
        held.tx.after_commit(partial(EVENTS.inc, len(voids) + len(restored)))
    return {**status, "import": number, "voided": len(voids), "restored": len(restored)}


def _to_undo(held: LockedCampaign, number: int) -> StoredImport:
    found = imports.after(held.tx, held.key, number - 1, 1)
    if not found or found[0].number != number:
        message = f"{held.campaign.id} has no import {number}. See the list of its imports."
        raise NotFound(
            message,
            code="import_not_found",
            params={"campaign": held.campaign.id, "import": number},
            field="import",
            value=number,
        )
    made = found[0]
    if made.undone:
        raise Conflict(
            f"Import {number} was undone at {format_instant(made.undone['at'])}.",
            code="import_already_undone",
            params={"import": number, "undone_at": format_instant(made.undone["at"])},
        )
    for later in reversed(imports.of_families(held.tx, held.key, [made.family])):
        if later.number > number and (made.facts.get("corrects") or later.facts.get("corrects")):
            raise Conflict(
                f"Import {later.number} is a later copy of this file. Undo it first.",
                code="later_import_exists",
                params={"import": number, "later_import": later.number},
            )
    return made


def _restored(
    held: LockedCampaign, made: StoredImport, stored: list[LoggedEvent], fates: Fates
) -> list[Event]:
    """A void cannot be voided, so what the import withdrew is sent again under a new id."""
    targets = {str(each.event.target) for each in stored if each.event.type == "void"}
    targets -= {each.id for each in stored}
    present = fates.follow(targets)
    own = {each.id for each in stored}
    events: list[Event] = []
    for logged in sorted(fates.found[target] for target in targets):
        event_id = present.get(logged.id) or next_id(logged.id)
        # The import may itself have sent the row again; that copy is being voided.
        while event_id in own or stored_events.by_id(held.tx, held.key, [event_id]):
            event_id = next_id(event_id)
        again, *rulings = fates.sent_again(logged, event_id)
        events += [again, *(ruling._replace(id=f"{ruling.id}-{made.number}") for ruling in rulings)]
    return events
