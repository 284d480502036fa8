"""Tallies a whole log in memory, for replays, verification and repair."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.apply import apply
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.state import State
from stopline.campaign.tally.sum_tree import Node
from stopline.campaign.tally.timeline import BEFORE_ALL, EntryChange, Failure
from stopline.campaign.tally.units import Entry, Place, Unit
from stopline.limits import ALL_ROWS

_place = attrgetter("instant", "seq")


class Rebuild:
    """Applies a whole log as one batch, and keeps the results in its attributes.

    It is also the `Timeline` that the batch is applied to; see that protocol for the methods. No
    event precedes the batch, so the look-ups of earlier events find nothing.

    Example:
        rebuilt = Rebuild(campaign, log)
        rebuilt.state.crossings, rebuilt.failures
    """

    def __init__(self, campaign: Campaign, log: list[LoggedEvent]) -> None:
        self.entries: list[Entry] = []
        self.all_units: dict[str, Unit] = {}
        self.failures: list[Failure] = []
        self.nodes: dict[int, Node] = {}
        self.all_doubts: dict[str, Doubt] = {}
        self.name_keys: dict[str, str] = {}
        self._log = log
        self.state = apply(campaign, State(), log, self).state

    def events(self, ids: Collection[str]) -> dict[str, LoggedEvent]:
        return {}

    def event_at(self, seq: int) -> LoggedEvent:
        return self._log[seq - 1]

    def events_before(self, seq: int, limit: int) -> list[LoggedEvent]:
        return []

    def corrections(self, targets: Collection[str]) -> list[LoggedEvent]:
        return []

    def units(self, names: Collection[str]) -> dict[str, Unit]:
        return {name: self.all_units[name] for name in names if name in self.all_units}

    def entry_before(self, unit: str, place: Place) -> Entry | None:
        return None

    def entries_from(self, unit: str, place: Place) -> Iterator[Entry]:
        own = self._entries_by_unit.get(unit, [])
        return (own[index] for index in range(bisect_left(own, place, key=_place), len(own)))

    def entries_beside(self, place: Place, count: int) -> list[Entry]:
        if count < 0:
            end = bisect_left(self.entries, place, key=_place)
            return self.entries[max(0, end + count) : end][::-1]
        start = bisect_right(self.entries, place, key=_place)
        return self.entries[start : start + count]

    def failures_after(self, place: Place = BEFORE_ALL, limit: int = ALL_ROWS) -> list[Failure]:
        start = bisect_right(self.failures, place, key=_place)
        return self.failures[start : start + limit]

    def failures_before(self, place: Place, limit: int) -> list[Failure]:
        end = bisect_left(self.failures, place, key=_place)
        return self.failures[max(0, end - limit) : end][::-1]

    def units_behind(self, instant: int, limit: int) -> list[tuple[str, int]]:
        behind = sorted(
            (unit.unreported_since, name)
            for name, unit in self.all_units.items()
            if unit.unreported_since is not None and unit.unreported_since < instant
        )
        return [(name, since) for since, name in behind[:limit]]

    def save(
        self,
        changes: Sequence[EntryChange],
        units: Mapping[str, Unit | None],
        failures: Mapping[Place, Failure | None],
    ) -> None:
        self.entries = sorted((change.new for change in changes if change.new), key=_place)
        self.all_units = {name: unit for name, unit in units.items() if unit}
        self.failures = sorted(failure for failure in failures.values() if failure)

    def node(self, number: int) -> Node:
        return self.nodes[number]

    def save_nodes(self, nodes: Mapping[int, Node]) -> None:
        self.nodes |= nodes

    def doubts(self, ids: Collection[str]) -> dict[str, Doubt]:
        return {id_: self.all_doubts[id_] for id_ in ids if id_ in self.all_doubts}

    def doubts_in_category(self, category: DoubtCategory, since: int, limit: int) -> list[Doubt]:
        doubts = self.all_doubts.values()
        found = (d for d in doubts if d.stored_category == category and d.instant >= since)
        return sorted(found, key=lambda doubt: (doubt.instant, doubt.id))[:limit]

    def save_doubts(self, doubts: Mapping[str, Doubt | None]) -> None:
        self.all_doubts = {i: doubt for i, doubt in {**self.all_doubts, **doubts}.items() if doubt}

    def update_name_keys(
        self, added: Mapping[str, str], removed: Mapping[str, str]
    ) -> dict[str, list[str]]:
        self.name_keys |= added
        names_by_key = defaultdict(list)
        for name, name_key in self.name_keys.items():
            names_by_key[name_key].append(name)
        return names_by_key

    @cached_property
    def _entries_by_unit(self) -> dict[str, list[Entry]]:
        # Caching is safe: `apply` reads a new unit's entries only after it has saved them.
        by_unit = defaultdict(list)
        for entry in self.entries:
            by_unit[entry.unit].append(entry)
        return by_unit
