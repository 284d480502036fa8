"""Places failures on the operating-time axis, and moves them when time before them changes."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import chain

from stopline.campaign.record.instants import CALENDAR_START, ORIGIN
from stopline.campaign.tally.accrual import Accrual, Curve, Line, added_by
from stopline.campaign.tally.timeline import BEFORE_ALL, EntryChange, Failure, Timeline
from stopline.campaign.tally.units import Entry, Place


def window_opens(entry: Entry) -> int:
    """For a unit that has never reported, the window is the whole test so far."""
    window = entry.state.window
    return window.first_instant if window else ORIGIN


def first_touched(entry: Entry) -> int:
    """The earliest instant at which an entry's failures bear on a rule."""
    return window_opens(entry) if entry.event.found else entry.instant


def review_failures(
    stored: list[Failure],
    changes: list[EntryChange],
    together: Callable[[int], int],
    unit_totals: Mapping[str, tuple[Line, int]],
    past: Timeline,
) -> dict[Place, Failure]:
    """Add, withdraw and reclassify failures, on operating time as it was before the changes.

    `unit_totals` has each unit's own line, and the instant from which it holds.
    """
    failures = {(failure.instant, failure.seq): failure for failure in stored}
    by_unit: dict[str, list[Entry]] = defaultdict(list)
    for old, new in changes:
        if new:
            by_unit[new.unit].append(new)
        elif old:
            del failures[old.instant, old.seq]
    for unit, entries in by_unit.items():
        first = min(first_touched(entry) - entry.event.found for entry in entries)
        alone = _own_curve(unit, unit_totals.get(unit), first, entries[-1].instant, past)
        for entry in entries:
            place, report, opened = (entry.instant, entry.seq), entry.event, window_opens(entry)
            known = failures.get(place)
            failures[place] = Failure(
                *place,
                unit,
                bool(report.relevant),
                report.dated,
                known.ticks if known else together(entry.instant),
                known.own_ticks if known else alone.at(entry.instant),
                report.failures,
                report.found,
                opened,
                together(opened - 1) if report.found else 0,
                alone.at(opened - 1) if report.found else 0,
                report.gives_time,
                entry.forfeited,
            )
    return failures


def _own_curve(
    unit: str, total: tuple[Line, int] | None, first: int, last: int, past: Timeline
) -> Curve:
    """A unit's time from `first` to `last`, read from whichever end of its life is nearer."""
    line, holds_from = total or (Line(), first)
    if first >= holds_from:
        return Curve(line, ())
    from_the_start = past.entries_from(unit, BEFORE_ALL)
    early: list[Accrual] = []
    late: list[Accrual] = []
    for later in past.entries_from(unit, (first + 1, 0)):
        if later.accrual:
            late.append(later.accrual)
        entry = next(from_the_start)
        if entry.accrual:
            # Dated reports follow one another, so no later one reaches back past this one.
            if entry.event.dated and entry.accrual.start > last >= CALENDAR_START:
                return Curve(Line(), early)
            early.append(entry.accrual)
    return Curve.ending_on(line, late)


def shift_failures(
    failures: dict[Place, Failure], changes: list[EntryChange], difference: list[Accrual]
) -> None:
    """Move each failure by the time that the changes add before it."""
    if not failures or not difference:
        return
    by_unit: dict[str, list[Accrual]] = {failure.unit: [] for failure in failures.values()}
    lumps: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
    for change in changes:
        entry = change.new or change.old
        if entry and entry.unit in by_unit:
            for accrual in change.difference():
                by_unit[entry.unit].append(accrual)
                if accrual.start == entry.instant:
                    lumps[entry.unit, entry.instant].append((entry.seq, accrual.ticks))

    asked: dict[str, list[int]] = defaultdict(list)
    for failure in failures.values():
        asked[failure.unit] += (
            failure.instant,
            *([failure.window_start - 1] if failure.found else []),
        )
    together = added_by(difference, chain.from_iterable(asked.values()))
    alone = {unit: added_by(accruals, asked[unit]) for unit, accruals in by_unit.items()}
    for (instant, seq), failure in failures.items():
        own, opened = alone[failure.unit], failure.window_start - 1
        # A unit's reports with equal timestamps keep their order, so time that counts whole at
        # the failure's instant, but was sent after it, does not come before it.
        after = sum(lump for other, lump in lumps.get((failure.unit, instant), ()) if other > seq)
        failures[instant, seq] = failure._replace(
            ticks=failure.ticks + together[instant] - after,
            own_ticks=failure.own_ticks + own[instant] - after,
            window_start_ticks=failure.window_start_ticks + together[opened]
            if failure.found
            else 0,
            own_window_start_ticks=failure.own_window_start_ticks + own[opened]
            if failure.found
            else 0,
        )
