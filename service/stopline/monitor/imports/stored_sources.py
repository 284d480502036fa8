"""Loads a campaign's sources.

Each import names its source, and stores what it changed in that source's rows. A source is the sum
of its imports that are not undone, so an undo needs no more than a mark on the import.
"""

from collections.abc import Collection, Iterator
from functools import cached_property, partial
from itertools import chain, count

from stopline.campaign.record.events import Event
from stopline.importing.sources.choosing import FileFacts, Source
from stopline.importing.sources.versions import SourceRow
from stopline.monitor.imports import earlier_releases
from stopline.store.record import events, import_rows, imports
from stopline.store.record.import_rows import Kind, StoredRow
from stopline.store.record.imports import StoredImport
from stopline.store.transaction import Transaction

# Leaves room for a number within the API's limit on a source's name.
_MAX_MADE_NAME_LENGTH = 190


class StoredSources:
    """A campaign's imports and sources, as one transaction sees them.

    Attributes:
        imports: All imports, undone or not, oldest first.
        source_names: The name that each import's source had at the time, by the import's number.
        imports_of: Each source's imports that are not undone, oldest first.
    """

    def __init__(self, tx: Transaction, key: int) -> None:
        self._tx, self._key = tx, key
        self.imports = imports.all_of(tx, key)
        self.source_names: dict[int, str] = {}
        self.imports_of: dict[str, list[StoredImport]] = {}
        self._used_names: set[str] = set()
        for made in self.imports:
            self._add(made)

    def _add(self, made: StoredImport) -> None:
        # Releases 1.0 and 1.1 stored only the first import of the same file, as `family`.
        name = made.facts.get("source") or self.source_names.get(made.family)
        name = name or self.make_name(made.facts.get("file_name"), None, made.number)
        self.source_names[made.number] = name
        self._used_names.add(name)
        if made.undone:
            return
        own = self.imports_of.setdefault(name, [])
        for other in made.facts.get("merged", ()):
            own += self.imports_of.pop(other, ())
            own.sort(key=lambda each: each.number)
        own.append(made)

    @property
    def next_number(self) -> int:
        """The number of the next import."""
        return self.imports[-1].number + 1 if self.imports else 1

    def make_name(self, file_name: str | None, sheet: str | None, number: int) -> str:
        """Return an unused name for a source that its sender did not name."""
        name = ", ".join(filter(None, (file_name, sheet)))[:_MAX_MADE_NAME_LENGTH].strip()
        name = name or f"import {number}"
        numbered = chain([name], (f"{name} ({n})" for n in count(2)))
        return next(each for each in numbered if each not in self._used_names)

    @cached_property
    def sources(self) -> dict[str, Source]:
        """The sources, by name. Their rows are loaded when they are asked for."""
        return {
            name: Source(
                name,
                is_stated=any(each.facts.get("is_stated") for each in made),
                files={each.number: _file_of(each) for each in made},
                unit_prefix=max(each.facts.get("unit_prefix", "") for each in made),
                rows=partial(self._rows, made),
            )
            for name, made in self.imports_of.items()
        }

    @cached_property
    def restored_by_1_1(self) -> dict[str, str]:
        """See `earlier_releases.restored_events`."""
        return earlier_releases.restored_events(self._tx, self._key, self.imports)

    @cached_property
    def adopted_ids(self) -> Collection[str]:
        """The ids of the events that a source has as rows although it did not store them."""
        adopting = (made for made in self.imports if made.facts.get("adopted") and not made.undone)
        return {row.log_id for made in adopting for row in self._stored(made, "added")}

    def moved_by(self, made: StoredImport) -> dict[str, str]:
        """Return the new event id of each row that an import moved, by its earlier id."""
        rows = self._stored(made, "added") if made.facts.get("dropped") else ()
        return {row.moved_from: row.log_id for row in rows if row.moved_from}

    def _rows(self, history: list[StoredImport]) -> Iterator[SourceRow]:
        """Yield the rows of the source that has these imports, in the order they were added."""
        dropped_by: dict[str, int] = {}
        restated: dict[str, SourceRow] = {}
        rulings: dict[str, Event] = {}
        for made in history:
            if made.has_rows:
                dropped = {row.log_id for row in self._stored(made, "dropped")}
                restated |= {row.log_id: row for row in self._loaded(made, "restated")}
            else:
                dropped, ruled = earlier_releases.corrections_by(self._tx, self._key, made)
                rulings |= ruled
            dropped_by |= dict.fromkeys(dropped, made.number)
        for made in history:
            for row in self._added(made):
                if dropped_by.get(row.log_id, 0) > made.number:
                    continue
                if (later := restated.get(row.log_id)) and later.import_number > made.number:
                    yield later
                elif ruling := rulings.get(row.log_id):
                    ruled_on = row.event._replace(
                        relevant=ruling.relevant, found=ruling.found or None
                    )
                    yield row._replace(event=ruled_on)
                else:
                    yield row

    def _added(self, made: StoredImport) -> Iterator[SourceRow]:
        if made.has_rows:
            return self._loaded(made, "added")
        return earlier_releases.rows_added_by(self._tx, self._key, made, self.restored_by_1_1)

    def _stored(self, made: StoredImport, kind: Kind) -> Iterator[StoredRow]:
        return chain.from_iterable(import_rows.parts(self._tx, self._key, made.number, kind))

    def _loaded(self, made: StoredImport, kind: Kind) -> Iterator[SourceRow]:
        """Yield an import's rows of one kind, with their events."""
        for part in import_rows.parts(self._tx, self._key, made.number, kind):
            logged = events.by_id(self._tx, self._key, [r.log_id for r in part if not r.event])
            for log_id, has_own_id, date, label, text, _ in part:
                event = Event.from_stored(text) if text else logged[log_id].event
                yield SourceRow(event, has_own_id, date, label, log_id, made.number)


def _file_of(made: StoredImport) -> FileFacts:
    facts = made.facts
    return FileFacts(
        name=facts.get("file_name"),
        digest=made.digest,
        headings=made.headings,
        summary=facts["summary"],
        options=facts.get("options"),
        is_one_total=facts.get("is_one_total", False),
        dates=facts.get("dates"),
    )
