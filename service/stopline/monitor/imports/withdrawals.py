"""Events that an undo or a corrected sheet withdraws, and the ids under which they come back.

A void is for good, and so is the id that it names. A row that is imported again takes that id
with `~2` after it, then `~3`. A row that somebody voided by hand stays void.
"""

import re
import secrets
from collections import defaultdict
from collections.abc import Collection, Iterable

from stopline.campaign.record.events import Event
from stopline.campaign.record.log import LoggedEvent
from stopline.limits import MAX_NAME_LENGTH
from stopline.store.record import events as stored_events
from stopline.store.transaction import Transaction

UNDO = "undo-"
CORRECTED = "corrected-"
"""The ids of the voids and rulings that imports write begin so."""

_LATER_ID = re.compile(r"(.*)~(\d{1,6})", re.DOTALL)


def next_id(event_id: str) -> str:
    stem, turn = later.groups() if (later := _LATER_ID.fullmatch(event_id)) else (event_id, "1")
    return f"{stem[: MAX_NAME_LENGTH - 7]}~{int(turn) + 1}"


class Corrector:
    """Writes corrections, each with an id of its own and the same note."""

    def __init__(self, prefix: str, note: str) -> None:
        self._stem, self._note, self._made = f"{prefix}{secrets.token_hex(6)}", note, 0

    def void(self, target: str) -> Event:
        return Event("void", self._next(), target=target, note=self._note)

    def rule(self, target: str, now: Event) -> Event:
        ruling = Event("reclassify", self._next(), target=target, note=self._note)
        return ruling._replace(relevant=now.relevant, found=bool(now.found))

    def _next(self) -> str:
        self._made += 1
        return f"{self._stem}-{self._made}"


class Fates:
    """What has become of some events of the log: who voided them, and how they were ruled on."""

    def __init__(self, tx: Transaction, key: int) -> None:
        self._tx, self._key = tx, key
        self.found: dict[str, LoggedEvent] = {}
        self._voids: dict[str, list[str]] = defaultdict(list)
        self._rulings: dict[str, list[LoggedEvent]] = defaultdict(list)

    def follow(self, ids: Collection[str], staying: Collection[str] = ()) -> dict[str, str]:
        """Look these up, and give the present id of each that was withdrawn by an import.

        The log holds that id if the event has come back. Those `staying` are not followed.
        """
        present: dict[str, str] = {}
        origins = {event_id: event_id for event_id in self._load(ids) if event_id not in staying}
        while origins := {next_id(k): v for k, v in origins.items() if self.withdrawn_by(k)}:
            present |= {origin: later for later, origin in origins.items()}
            self._load(origins)
        return present

    def standing(self, logged: Iterable[LoggedEvent]) -> list[LoggedEvent]:
        """These events as the log now holds them, without those that are void."""
        known = {each.id: each for each in logged}
        self._learn(known)
        present = self.follow([event_id for event_id in known if self.withdrawn_by(event_id)])
        ids = dict.fromkeys(present.get(event_id, event_id) for event_id in known)
        return [self.found[i] for i in ids if i in self.found and not self.is_void(i)]

    def is_void(self, event_id: str) -> bool:
        return event_id in self._voids

    def withdrawn_by(self, event_id: str, *prefixes: str) -> bool:
        voids = self._voids.get(event_id)
        return bool(voids) and all(v.startswith(prefixes or (UNDO, CORRECTED)) for v in voids or ())

    def as_ruled(self, logged: LoggedEvent, prefix: str = "") -> Event:
        """The event after the rulings on it, or after those whose ids begin so."""
        event = logged.event
        for ruling in self._rulings.get(logged.id, ()):
            if ruling.id.startswith(prefix) and not self.is_void(ruling.id):
                if ruling.event.relevant is not None:
                    event = event._replace(relevant=ruling.event.relevant)
                if ruling.event.found is not None:
                    event = event._replace(found=ruling.event.found or None)
        return event

    def sent_again(self, logged: LoggedEvent, event_id: str) -> list[Event]:
        """The event under a new id, with the rulings that stand on it."""
        rulings = [each for each in self._rulings.get(logged.id, ()) if not self.is_void(each.id)]
        return [
            logged.event._replace(id=event_id),
            *(each.event._replace(id=next_id(each.id), target=event_id) for each in rulings),
        ]

    def _load(self, ids: Collection[str]) -> Collection[str]:
        wanted = [event_id for event_id in ids if event_id not in self.found] if self.found else ids
        self._learn(stored_events.by_id(self._tx, self._key, wanted))
        return [event_id for event_id in ids if event_id in self.found] if self.found else ()

    def _learn(self, known: dict[str, LoggedEvent]) -> None:
        targets = known.keys() - self.found.keys()
        self.found |= known
        rulings = {}
        for each in stored_events.by_target(self._tx, self._key, targets):
            if each.event.type == "void":
                self._voids[str(each.event.target)].append(each.id)
            elif each.event.type == "reclassify":
                self._rulings[str(each.event.target)].append(each)
                rulings[each.id] = each
        if rulings:
            self._learn(rulings)
