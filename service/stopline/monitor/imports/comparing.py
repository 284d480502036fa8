"""Holds a file against the log: which events are new, and whether it corrects an earlier file."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, islice

from stopline.campaign.record.events import Event
from stopline.campaign.record.log import LoggedEvent
from stopline.importing import Reading
from stopline.importing.changes import (
    Difference,
    dropped_from_window,
    has_the_same_figures,
    is_window,
    outgrown,
    retold,
)
from stopline.limits import ALL_ROWS
from stopline.monitor.imports.withdrawals import CORRECTED, Fates
from stopline.store.record import events as stored_events
from stopline.store.record import imports
from stopline.store.record.imports import StoredImport
from stopline.store.transaction import Transaction

_LEAST_REACH = 500
_LATEST_IMPORTS = 20


class Comparison:
    """It reads the file's own events and their neighbours, and more only if the file corrects."""

    def __init__(self, tx: Transaction, key: int, reading: Reading, events: list[Event]) -> None:
        self._tx, self._key, self._reading = tx, key, reading
        self._reach = max(len(events), _LEAST_REACH)
        self.fates = Fates(tx, key)
        self.difference = Difference()
        self.held: dict[int, LoggedEvent] = {}
        """By index in the file, the events whose id the log holds."""
        self.earlier: list[StoredImport] = []
        """The imports of the same sheet or log."""
        self.outdone_by: list[int] = []
        """For a file that was imported before, the later imports that added to it."""
        self.events = self._under_present_ids(events)
        self._sort_events()
        self._find_removed()

    def _under_present_ids(self, events: list[Event]) -> list[Event]:
        # An export holds its own voids, and must not bring back what they withdrew.
        voided = {str(event.target) for event in events if event.type == "void"}
        present = self.fates.follow({str(event.id) for event in events}, voided)
        self.difference.restores = any(
            later not in self.fates.found and self.fates.withdrawn_by(first, CORRECTED)
            for first, later in present.items()
        )
        if not present:
            return events
        return [
            event._replace(
                id=present.get(str(event.id), event.id),
                target=event.target and present.get(event.target, event.target),
            )
            for event in events
        ]

    def _sort_events(self) -> None:
        found, difference = self.fates.found, self.difference
        for index, event in enumerate(self.events):
            if (logged := found.get(str(event.id))) is None:
                difference.new.append(index)
                continue
            self.held[index] = logged
            was = self.fates.as_ruled(logged, CORRECTED)
            if was == event or (self._reading.is_export and logged.event == event):
                continue
            if self.fates.is_void(logged.id) or self.fates.as_ruled(logged) == event:
                continue
            is_ruling = was._replace(relevant=event.relevant, found=event.found) == event
            is_failure = event.type == "failure"
            (difference.ruled if is_ruling and is_failure else difference.edited)[index] = was

    def _find_removed(self) -> None:
        tx, key, difference = self._tx, self._key, self.difference
        twins = imports.of_digest(tx, key, self._reading.digest or "")
        sharing = self._storing(sorted(each.seq for each in self.fates.found.values()))
        self.earlier = imports.of_families(tx, key, {each.family for each in twins + sharing})
        if not self.earlier:
            difference.restores = False
            if not self._find_read_otherwise():
                self._find_retold()
        elif twins and not difference.new:
            self.outdone_by = [
                e.number for e in self.earlier if e.number > max(t.number for t in twins)
            ]
        elif (
            self.held
            and not twins
            and is_window(self.events, "id" in self._reading.description.columns)
        ):
            if missing := self._missing(self._neighbours()):
                dropped = dropped_from_window(missing, self.events, self.held, difference.new)
                difference.removed = dropped
        elif twins and is_window(self.events, has_own_ids=False):
            difference.removed = sorted(
                {*self._missing(self._stored_by(twins)), *self._corrected_since(twins)}
            )
        else:
            difference.removed = self._not_outgrown(self._missing(self._stored_by(self.earlier)))

    def _corrected_since(self, twins: list[StoredImport]) -> list[LoggedEvent]:
        """What later corrections put in the stretch of time that the file covers."""
        first = min(each.number for each in twins)
        later = [e for e in self.earlier if e.number > first and e.facts.get("corrects")]
        dates = [event.at for event in self.events if event.at is not None]
        low, high = min(dates, default=0), max(dates, default=0)
        missing = self._missing(self._stored_by([each for each in later if each not in twins]))
        return [each for each in missing if each.event.at is None or low <= each.event.at <= high]

    def _find_read_otherwise(self) -> bool:
        """Imports from before the upgrade have no digest, and may have misread this very file."""
        for other in imports.before(self._tx, self._key, ALL_ROWS, _LATEST_IMPORTS):
            size = other.last_seq - other.first_seq + 1
            if other.digest is None and not other.undone and size <= 2 * len(self.events):
                stored = self._missing(self._stored_by([other]))
                if has_the_same_figures(stored, self.events):
                    self.earlier, self.difference.removed = [other], stored
                    return True
        return False

    def _find_retold(self) -> None:
        """Every row may have changed, as when all the units have grown older."""
        has_ages = any(event.age is not None for event in self.events)
        if not (has_ages or self._reading.is_one_total):
            return
        for other in imports.before(self._tx, self._key, ALL_ROWS, _LATEST_IMPORTS):
            is_total = other.facts.get("is_one_total") and other.headings == self._reading.headings
            if other.undone or not (other.facts.get("has_ages", True) if has_ages else is_total):
                continue
            sample = self._missing(islice(self._stored_by([other]), self._reach))
            if is_total or retold(sample, self.events):
                family = imports.of_families(self._tx, self._key, [other.family])
                missing = self._missing(self._stored_by(family))
                told = missing if is_total else retold(missing, self.events)
                self.difference.removed = self._not_outgrown(told)
                if self.difference.removed or len(told) == len(missing):
                    self.earlier = family
                    return

    def _storing(self, seqs: list[int]) -> list[StoredImport]:
        around = imports.in_seq_range(self._tx, self._key, seqs[0], seqs[-1]) if seqs else []
        return [e for e in around if seqs[bisect_left(seqs, e.first_seq)] <= e.last_seq]

    def _missing(self, earlier: Iterator[LoggedEvent]) -> list[LoggedEvent]:
        ours = {event.id for event in self.events}
        others = (each for each in earlier if each.id not in ours and each.event.target is None)
        return [each for each in self.fates.standing(others) if each.id not in ours]

    def _not_outgrown(self, missing: list[LoggedEvent]) -> list[LoggedEvent]:
        harmless = outgrown(missing, self.events)
        return [each for each in missing if each.id not in harmless]

    def _stored_by(self, made: list[StoredImport]) -> Iterator[LoggedEvent]:
        spans = ((each.first_seq, each.last_seq) for each in made)
        return chain.from_iterable(self._between(*span) for span in spans)

    def _neighbours(self) -> Iterator[LoggedEvent]:
        """The earlier imports' events among those that the file shares, and some to each side."""
        seqs = [each.seq for each in self.held.values()]
        low, high = min(seqs), max(seqs)
        before = after = self._reach
        for each in reversed(self.earlier):
            if (count := min(before, min(each.last_seq + 1, low) - each.first_seq)) > 0:
                end = min(each.last_seq, low - 1)
                yield from self._between(end - count + 1, end)
                before -= count
        for each in self.earlier:
            yield from self._between(max(each.first_seq, low), min(each.last_seq, high))
            if (count := min(after, each.last_seq - max(each.first_seq - 1, high))) > 0:
                start = max(each.first_seq, high + 1)
                yield from self._between(start, start + count - 1)
                after -= count

    def _between(self, first: int, last: int) -> Iterator[LoggedEvent]:
        while first <= last:
            size = min(self._reach, last - first + 1)
            yield from stored_events.after(self._tx, self._key, first - 1, size)
            first += size
