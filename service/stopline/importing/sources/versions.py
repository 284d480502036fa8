"""The rows of one version of a source: those of a file, or those that the campaign has stored."""

from array import array
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from stopline.campaign.record.events import Event
from stopline.importing.spool import Spool


class SourceRow(NamedTuple):
    """One event of a file. A line of the file that gives several events is several rows here."""

    event: Event
    """As the file gives it, with the file's own id or the id that the reader made."""
    has_own_id: bool = False
    date: str | None = None
    """As it is written in the file, so that it does not depend on the time zone."""
    label: str | None = None
    """The row's lot, week or trial name."""
    log_id: str = ""
    """For a stored row: the id of the event in the log. Replacements of it may follow."""
    import_number: int = 0
    """For a stored row: the import that last added or changed it."""

    def is_written_as(self, other: "SourceRow") -> bool:
        """Return whether the two rows are the same in their files."""
        return self._replace(log_id=other.log_id, import_number=other.import_number) == other

    @property
    def counts_in_order(self) -> bool:
        """Whether only its position in the file says which row it is, and when it happened."""
        event = self.event
        return event.at is None and event.age is None and not (self.has_own_id or event.corrects)


class Version:
    """A list of rows that takes little memory, with a few facts about all of them."""

    def __init__(self, rows: Iterable[SourceRow]) -> None:
        self._rows: Spool[tuple[object, ...]] = Spool()
        self.fingerprints = array("q")
        """A hash of each row's event, with its id. It is valid only in this process."""
        self.first_at: int | None = None
        self.last_at: int | None = None
        self.has_own_ids = self.has_undated = False
        self.depends_on_order = False
        """Whether any row has neither a date nor an age, so that the rows may not be sorted."""
        self.targets: set[str] = set()
        """The ids that the file's own voids, rulings and replacements name."""
        for row in rows:
            self._append(row)

    def _append(self, row: SourceRow) -> None:
        event = row.event
        self._rows.append((tuple(event), *row[1:]))
        self.fingerprints.append(hash(event))
        self.has_own_ids |= row.has_own_id
        if target := event.corrects:
            self.targets.add(target)
        if (at := event.at) is None:
            self.has_undated = True
            self.depends_on_order |= event.age is None
        elif self.first_at is None or self.last_at is None:
            self.first_at = self.last_at = at
        elif at > self.last_at:
            self.last_at = at
        elif at < self.first_at:
            self.first_at = at

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[SourceRow]:
        return map(_unpack, self._rows)

    def select(self, indexes: Container[int]) -> Iterator[tuple[int, SourceRow]]:
        """Yield the rows with these indexes, in order, each with its index."""
        return ((i, _unpack(packed)) for i, packed in enumerate(self._rows) if i in indexes)


def _unpack(packed: tuple[object, ...]) -> SourceRow:
    # Faster than `_make`, which a file of 300,000 rows notices.
    event = tuple.__new__(Event, packed[0])  # type: ignore[arg-type]
    return tuple.__new__(SourceRow, (event, *packed[1:]))


def content_of(event: Event) -> Event:
    """Return what an event says: without its id, and without the fields of a replacement."""
    return event._replace(id=None, failures=event.failures or None, replaces=None, reason=None)


def differing_fields(first: Event, second: Event) -> set[str]:
    """Return the names of the fields in which the two events' contents differ."""
    values = zip(Event._fields, content_of(first), content_of(second), strict=True)
    return {name for name, one, other in values if one != other}
