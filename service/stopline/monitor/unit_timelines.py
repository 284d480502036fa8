"""Finds when each unit was on test, at a cost that does not grow with the log."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.units import Entry, Unit
from stopline.store.tally.timeline import BEFORE_ALL, StoredTimeline

Span = tuple[int, int]

# The timeline is read in pages of 8, 32 and 128 entries, so this takes at most three queries.
_MAX_ENTRIES_READ_IN_FULL = 167


class UnitTimeline(NamedTuple):
    """One unit's row in the plot of units. `total` is its operating time."""

    name: str
    total: float
    failures: int
    dated: bool
    """Whether all of its time has dates. If not, ignore the fields below."""
    spans: list[Span]
    """The instants between which it was on test. They may overlap."""
    last: int
    """The instant of its last event."""
    unreported_since: int | None
    """If it is still on test, the instant up to which its time is known."""
    sampled: bool
    """Not every entry was read, so a short pause may have been missed."""


def read_timeline(
    timeline: StoredTimeline,
    definition: Definition,
    name: str,
    unit: Unit,
    horizon: int,
    samples: int,
) -> UnitTimeline:
    """Read when one unit was on test, up to the instant `horizon`.

    The first entries are read in full. The rest are sampled at `samples` evenly spaced instants.
    """
    entries = list(islice(timeline.entries_from(name, BEFORE_ALL), _MAX_ENTRIES_READ_IN_FULL))
    start, last = entries[-1].instant, unit.last[0]
    if sampled := (start, entries[-1].seq) != unit.last:
        step = (last - start) // samples + 1
        instants = reversed(range(last + 1, start, -step))
        entries += filter(None, (timeline.entry_before(name, (at, 0)) for at in instants))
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
    """Yield the intervals with reported time, and those in which the unit was running."""
    for entry in entries:
        if entry.test_accrual and entry.test_accrual.ticks:
            yield entry.test_accrual.start, entry.test_accrual.end
    for before, after in pairwise(entries):
        reported_nothing = after.event.type == "operating_time" and not after.test_accrual
        if before.state.status == "running" and not reported_nothing and before.instant < until:
            yield before.instant, min(after.instant, until)
    if entries[-1].state.status == "running" and entries[-1].instant < until:
        yield entries[-1].instant, until
