"""When each unit was on test, read at a cost that does not grow with the log."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.units import Entry, Unit
from stopline.store.tally.timeline import BEFORE_ALL, StoredTimeline

Span = tuple[int, int]

# The timeline is read in pages of 8, 32 and 128 entries.
_READ_IN_FULL = 167


class UnitTimeline(NamedTuple):
    name: str
    total: float
    failures: int
    dated: bool
    """Whether all of its time has a place on the calendar. If not, what follows means nothing."""
    spans: list[Span]
    """The instants between which it was on test. They may overlap."""
    last: int
    unreported_since: int | None
    """It is still on test, and has not reported its time since then."""
    sampled: bool
    """Not every entry was read, so a short pause may have been missed."""


def read_timeline(
    past: StoredTimeline, definition: Definition, name: str, unit: Unit, horizon: int, samples: int
) -> UnitTimeline:
    """The rest of a long timeline is sampled at even steps."""
    entries = list(islice(past.entries_from(name, BEFORE_ALL), _READ_IN_FULL))
    start, last = entries[-1].instant, unit.last[0]
    if sampled := (start, entries[-1].seq) != unit.last:
        step = (last - start) // samples + 1
        instants = reversed(range(last + 1, start, -step))
        entries += filter(None, (past.entry_before(name, (at, 0)) for at in instants))
    timed = [entry for entry in entries if entry.test_accrual or entry.event.failures]
    on_clock = definition.accrual == "clock"
    known_until = horizon if on_clock else max(unit.state.known_until, entries[0].instant)
    return UnitTimeline(
        name,
        from_ticks(unit.total(definition).at(horizon)),
        unit.failures,
        all(entry.event.dated for entry in timed or entries),
        sorted(_spans(entries, known_until)),
        last,
        known_until if unit.state.status == "running" else None,
        sampled,
    )


def _spans(entries: list[Entry], until: int) -> Iterator[Span]:
    for entry in entries:
        if entry.test_accrual and entry.test_accrual.ticks:
            yield entry.test_accrual.start, entry.test_accrual.end
    for before, after in pairwise(entries):
        reported_nothing = after.event.type == "operating_time" and not after.test_accrual
        if before.state.status == "running" and not reported_nothing and before.instant < until:
            yield before.instant, min(after.instant, until)
    if entries[-1].state.status == "running" and entries[-1].instant < until:
        yield entries[-1].instant, until
