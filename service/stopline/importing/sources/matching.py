"""Finds, for each row of a file, the stored row that it is the new version of."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from itertools import takewhile

from stopline.campaign.record.events import Event
from stopline.importing.sources.alignment import align
from stopline.importing.sources.missing_rows import FileScope, rows_that_still_count
from stopline.importing.sources.versions import SourceRow, Version, differing_fields

NO_ROW = -1

_Key = Callable[[SourceRow], Hashable]
"""Gives the value by which a row is matched, or None if it cannot be matched in that way."""

_FindReplacements = Callable[[Collection[str]], Mapping[str, Event]]
"""Gives the newest version of each event, among those with these ids, that has been replaced."""


class Matching:
    """Matches rows by id, else by unit and date, else by unit and order.

    Most rows of a large file are usually as they were. Those are matched by their fingerprints, and
    only the others are loaded.

    Attributes:
        partners: For each row of the file, the index of its stored row, or `NO_ROW`.
        pairs: The stored row and the file's row, by the index in the file, if they may differ.
        ambiguous: The indexes in the file of the rows whose match is uncertain.
        removed: The stored rows that the file should have, and has not.
        kept: The stored rows that the file lacks, and that count all the same.
    """

    def __init__(
        self, old: Version, new: Version, scope: FileScope, find_replacements: _FindReplacements
    ) -> None:
        self._old_version, self._new_version = old, new
        self.partners = _match_fingerprints(old, new)
        self.pairs: dict[int, tuple[SourceRow, SourceRow]] = {}
        self.ambiguous: set[int] = set()
        self.removed: list[SourceRow] = []
        self.kept: list[SourceRow] = []
        self._old = dict(old.select(set(range(len(old))).difference(self.partners)))
        self._new = dict(new.select(set(self.unmatched()))) if self._old else {}
        if self._old:
            self._match_the_rest(scope, find_replacements)

    def unmatched(self) -> Iterable[int]:
        """Yield the indexes of the file's rows that have no stored row."""
        return (j for j, i in enumerate(self.partners) if i == NO_ROW)

    def first_out_of_order(self) -> int | None:
        """Return the index of the first undated row that would not count in the file's order.

        That is a row which now stands above an earlier row of its unit, be it new or stored.
        """
        rows = {j: new for j, (_, new) in self.pairs.items()} | self._new
        first_new: dict[str, int] = {}
        last_stored: dict[str, int] = {}
        found = []
        for j in sorted(j for j, row in rows.items() if row.counts_in_order):
            unit, i = rows[j].event.unit, self.partners[j]
            if i == NO_ROW:
                first_new.setdefault(unit, j)
            elif unit in first_new or i < last_stored.get(unit, NO_ROW):
                found.append(first_new.get(unit, j))
            else:
                last_stored[unit] = i
        return min(found, default=None)

    def _match_the_rest(self, scope: FileScope, find_replacements: _FindReplacements) -> None:
        self._match_ids()
        self._match_by(lambda row: row.date and (row.event.unit, row.date), in_order=False)
        self._match_by(_unit_and_instant, in_order=False)
        self._match_by(_unit_and_age, in_order=False)
        corrected = self._corrected_by_hand(find_replacements)
        self._match_corrected_dates(corrected)
        self._match_edited_in_place("at")
        self._match_redated_oldest_rows()
        still_count = rows_that_still_count(
            self._old, self._old_version, self._new_version, self._first_matched(), scope, corrected
        )
        self.kept = [self._old.pop(i) for i in sorted(still_count)]
        is_all_different = self._first_matched() is None
        self._match_by(_unit_if_undated)
        self._match_edited_in_place("unit")
        if is_all_different:
            # The dates may have been read in another way, or not at all.
            self._match_by(lambda row: (row.event.unit,), is_uncertain=True)
        self.removed = list(self._old.values())

    def _first_matched(self) -> int | None:
        """Return the lowest index of a stored row that the file has."""
        return min((i for i in self.partners if i != NO_ROW), default=None)

    def _pair(self, i: int, j: int, is_ambiguous: bool = False) -> None:
        self.partners[j], self.pairs[j] = i, (self._old.pop(i), self._new.pop(j))
        if is_ambiguous:
            self.ambiguous.add(j)

    def _match_ids(self) -> None:
        stored = {row.event.id: i for i, row in self._old.items()}
        for j, row in list(self._new.items()):
            if row.has_own_id and row.event.id in stored:
                self._pair(stored.pop(row.event.id), j)

    def _match_by(self, key: _Key, *, in_order: bool = True, is_uncertain: bool = False) -> None:
        """Align the rows of each key. With `is_uncertain`, every edited row is ambiguous."""
        # Where both versions give ids, a row with another id is another row.
        by_id_alone = self._old_version.has_own_ids and self._new_version.has_own_ids
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, rows in enumerate((self._old, self._new)):
            for index, row in rows.items():
                is_excluded = not row.can_be_replaced or (by_id_alone and row.has_own_id)
                if not is_excluded and (value := key(row)):
                    groups[value][side].append(index)
        for were, are in groups.values():
            old, new = [self._old[i] for i in were], [self._new[j] for j in are]
            for i, j, is_ambiguous in align(old, new, in_order=in_order) if old and new else ():
                is_edited = is_uncertain and differing_fields(old[i].event, new[j].event) - {"at"}
                self._pair(were[i], are[j], is_ambiguous or bool(is_edited))

    def _corrected_by_hand(self, find_replacements: _FindReplacements) -> dict[int, Event]:
        """Return what the log now says of each unmatched stored row, if its figures differ."""
        newest = find_replacements([row.log_id for row in self._old.values()])
        return {
            i: event
            for i, row in self._old.items()
            if (event := newest.get(row.log_id)) and _figures(event) != _figures(row.event)
        }

    def _match_corrected_dates(self, corrected: dict[int, Event]) -> None:
        """Match the dated rows that the file now gives as they were corrected by hand."""
        stored = {_figures(event): i for i, event in corrected.items() if event.at is not None}
        for j, row in list(self._new.items()) if stored else ():
            i = stored.get(_figures(row.event), NO_ROW)
            if i in self._old and not (row.has_own_id and self._old[i].has_own_id):
                self._pair(i, j)

    def _match_redated_oldest_rows(self) -> None:
        """Match the oldest stored rows that the file lacks, if each seems to have a later date now.

        A log that loses its oldest rows gains rows only at its end. If each lost row's unit gains
        one within the stored dates instead, it is probably the same row, and must not count twice.
        """
        end = self._old_version.last_at
        if end is None or self._first_matched() is None:
            return
        lost = [
            i
            for i, row in sorted(self._old.items())
            if row.can_be_replaced and _side(row, self._new_version) < 0
        ]
        gained = defaultdict(list)
        for j, row in sorted(self._new.items(), reverse=True):
            at, is_by_id = row.event.at, row.has_own_id and self._old_version.has_own_ids
            if row.can_be_replaced and not is_by_id and at is not None and at < end:
                gained[row.event.unit].append(j)
        units = Counter(self._old[i].event.unit for i in lost)
        if all(len(gained[unit]) >= count for unit, count in units.items()):
            for i in lost:
                self._pair(i, gained[self._old[i].event.unit].pop(), is_ambiguous=True)

    def _match_edited_in_place(self, field: str) -> None:
        """Match the rows that have the same neighbour as before, and differ only in `field`."""
        for step in (1, -1):
            for j in sorted(self._new, reverse=step < 0):
                if not 0 <= j - step < len(self.partners) or self.partners[j - step] == NO_ROW:
                    continue
                i = self.partners[j - step] + step
                if i in self._old and self._is_edit(self._old[i], self._new[j], field):
                    self._pair(i, j)

    def _is_edit(self, old: SourceRow, new: SourceRow, field: str) -> bool:
        if (old.has_own_id and new.has_own_id) or not old.can_be_replaced:
            return False
        if differing_fields(old.event, new.event) != {field}:
            return False
        # A log that loses a row at one end and gains an equal row at the other has two rows.
        old_side, new_side = _side(old, self._new_version), _side(new, self._old_version)
        return old_side * new_side >= 0


def _figures(event: Event) -> Hashable:
    """Return the values that say which unit ran when, and how often it failed."""
    return event.unit, event.at, event.age, event.failure_count


def _side(row: SourceRow, version: Version) -> int:
    """Return -1 if the row is dated before all of the version's rows, 1 if after them, else 0."""
    at, first, last = row.event.at, version.first_at, version.last_at
    if at is None or first is None or last is None:
        return 0
    return (at > last) - (at < first)


def _unit_if_undated(row: SourceRow) -> Hashable:
    return (row.event.unit,) if row.event.at is None else None


def _unit_and_instant(row: SourceRow) -> Hashable:
    return None if row.event.at is None else (row.event.unit, row.event.at)


def _unit_and_age(row: SourceRow) -> Hashable:
    """Return the key of a report of an age. Failures are left to be matched by their order."""
    event = row.event
    is_report = event.age is not None and event.type != "failure"
    return (event.unit, event.age, event.type) if is_report else None


def _match_fingerprints(old: Version, new: Version) -> "array[int]":
    """Match the rows that are certainly as they were. Return the index of each one's stored row."""
    partners = array("q", [NO_ROW]) * len(new)
    both = zip(old.fingerprints, new.fingerprints, strict=False)
    same_start = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], both))
    if same_start == len(old):
        partners[:same_start] = array("q", range(same_start))
        return partners
    stored = {fingerprint: i for i, fingerprint in enumerate(old.fingerprints)}
    for j, row in enumerate(new):
        # Failures may carry rulings, so equal ones must be told apart by their neighbours.
        if not row.event.failure_count and (j < same_start or not row.counts_in_order):
            partners[j] = stored.pop(new.fingerprints[j], NO_ROW)
    return partners
