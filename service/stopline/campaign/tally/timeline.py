"""What the core asks about a campaign's past. Each answer is small for ordinary traffic."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.sum_tree import Node
from stopline.campaign.tally.units import Entry, Place, Unit

BEFORE_ALL: Place = (ORIGIN, 0)


class Failure(NamedTuple):
    """One failure, or the `count` that one read-out found."""

    instant: int
    seq: int
    unit: str
    relevant: bool
    dated: bool
    ticks: int
    """The operating time of all units together when it fell, or was found."""
    own_ticks: int
    """The operating time of its unit alone."""
    count: int = 1  # type: ignore[assignment]
    found: bool = False
    window_start: int = ORIGIN
    """The first instant of its window: the time that it gives, or its unit's last report."""
    window_start_ticks: int = 0
    """As `ticks`, when the window opened. Kept for found failures only."""
    own_window_start_ticks: int = 0
    gives_time: bool = True
    """Whether the event gave a duration, a reading or an age."""
    forfeited: int = 0
    """The time of its window, where that does not count because the unit was found dead."""

    @property
    def own_window_end_ticks(self) -> int:
        """The unit's own time at the end of its window, had it run through."""
        return self.own_ticks + self.forfeited


class EntryChange(NamedTuple):
    """An entry added (no `old`), withdrawn (no `new`) or altered."""

    old: Entry | None
    new: Entry | None

    def difference(self) -> list[Accrual]:
        """What the change adds to operating time."""
        return _difference(self.old and self.old.accrual, self.new and self.new.accrual)

    def raw_difference(self) -> list[Accrual]:
        """What it adds to time on the rig."""
        return _difference(self.old and self.old.test_accrual, self.new and self.new.test_accrual)


def _difference(removed: Accrual | None, added: Accrual | None) -> list[Accrual]:
    if removed is None:
        return [added] if added else []
    if removed == added:
        return []
    return [removed.negated(), added] if added else [removed.negated()]


class Timeline(Protocol):
    """The database implements it for ingest, and memory for a replay of a whole log."""

    def events(self, ids: Collection[str]) -> dict[str, LoggedEvent]: ...

    def event_id(self, seq: int) -> str: ...

    def corrections(self, targets: Collection[str]) -> list[LoggedEvent]: ...

    def units(self, names: Collection[str]) -> dict[str, Unit]: ...

    def entry_before(self, unit: str, place: Place) -> Entry | None: ...

    def entries_from(self, unit: str, place: Place) -> Iterator[Entry]: ...

    def entries_beside(self, place: Place, count: int) -> list[Entry]:
        """Of all units, nearest first: after the place, or before it if `count` is negative."""

    def failures_after(self, place: Place = ..., limit: int = ...) -> list[Failure]: ...

    def owing(self, before: int, count: int) -> list[tuple[str, int]]:
        """Running units that have not accounted for their time up to `before`, oldest first."""

    def save(
        self,
        changes: Sequence[EntryChange],
        units: Mapping[str, Unit | None],
        failures: Mapping[Place, Failure | None],
    ) -> None:
        """None removes a unit or a failure."""

    def node(self, number: int) -> Node: ...

    def save_nodes(self, nodes: Mapping[int, Node]) -> None: ...

    def doubts(self, ids: Collection[str]) -> dict[str, Doubt]: ...

    def doubts_on(self, shelf: DoubtCategory, since: int, limit: int) -> list[Doubt]:
        """In the order of their instants, then of their ids."""

    def save_doubts(self, doubts: Mapping[str, Doubt | None], /) -> None: ...

    def respell(self, added: Mapping[str, str], removed: Mapping[str, str]) -> dict[str, list[str]]:
        """File and unfile units by their spellings, and give the units now under each of those."""
