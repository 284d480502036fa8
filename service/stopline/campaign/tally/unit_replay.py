"""Works new, withdrawn and reclassified events into one unit's entries."""

from collections.abc import Iterator, Mapping

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally import clock_time, reported_time
from stopline.campaign.tally.groups import group_of
from stopline.campaign.tally.timeline import BEFORE_ALL, EntryChange, Timeline
from stopline.campaign.tally.units import Entry, Place, Report, Unit

Edits = Mapping[Place, Report | None]
"""What now stands at each place. None withdraws."""


def refold(
    definition: Definition, name: str, unit: Unit | None, edits: Edits, past: Timeline
) -> tuple[Unit | None, list[EntryChange]]:
    """Replay the unit from its first edit, until its entries come out as they were."""
    step = clock_time.step if definition.accrual == "clock" else reported_time.step
    group = group_of(definition, name, unit, edits, past) if definition.groups else None
    is_regrouped = unit is not None and unit.group != group
    places = sorted(edits)
    first = BEFORE_ALL if is_regrouped else places[0]
    stored: Iterator[Entry] = iter(())
    last, state = (unit.last, unit.state) if unit else (None, None)
    if unit and first <= unit.last:
        before = past.entry_before(name, first)
        last, state = ((before.instant, before.seq), before.state) if before else (None, None)
        stored = past.entries_from(name, first)

    changes, last_reading = [], None
    for place, old in _merged(places, stored):
        report = edits[place] if place in edits or old is None else old.event
        try:
            new = report and step(definition, name, group, state, place, report)
        except reported_time.MeterFell as fall:
            fall.earlier_seq = last_reading or _reading_before(name, first, past)
            raise
        if new != old:
            changes.append(EntryChange(old, new))
        elif unit and place > places[-1] and not is_regrouped:
            last, state = unit.last, unit.state
            break
        if new:
            last, state = place, new.state
            last_reading = last_reading if new.event.meter is None else new.seq
    if last is None or state is None:
        return None, changes
    return Unit(last, state, *_totals(unit, changes), group), changes


def _totals(unit: Unit | None, changes: list[EntryChange]) -> tuple[int, int, int]:
    ticks, failures, raw_ticks = (unit.ticks, unit.failures, unit.test_ticks) if unit else (0, 0, 0)
    for sign, entries in ((-1, [c.old for c in changes]), (1, [c.new for c in changes])):
        for entry in filter(None, entries):
            accrual, raw = entry.accrual, entry.on_rig
            added = sign * (accrual.ticks - accrual.slope * accrual.end) if accrual else 0
            ticks += added
            raw_ticks += sign * (raw.ticks - raw.slope * raw.end) if raw else added
            if entry.event.relevant:
                failures += sign * entry.event.failures
    return ticks, failures, raw_ticks


def _reading_before(name: str, place: Place, past: Timeline) -> int | None:
    while (entry := past.entry_before(name, place)) and entry.event.meter is None:
        place = entry.instant, entry.seq
    return entry and entry.seq


def _merged(places: list[Place], stored: Iterator[Entry]) -> Iterator[tuple[Place, Entry | None]]:
    position = 0
    for entry in stored:
        place = entry.instant, entry.seq
        while position < len(places) and places[position] <= place:
            if places[position] < place:
                yield places[position], None
            position += 1
        yield place, entry
    for place in places[position:]:
        yield place, None
