"""Brings a campaign's doubts up to date with a batch, and says which hold its decision."""

from collections.abc import Iterator, Mapping

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.crossings import Locator
from stopline.campaign.tally.doubts import unit_names, unit_short, unobserved_time
from stopline.campaign.tally.doubts.categories import open_categories, side_held
from stopline.campaign.tally.doubts.doubt import (
    NO_DOUBTS,
    Doubt,
    DoubtCategory,
    Flag,
    Shown,
    Summary,
    doubt_id,
)
from stopline.campaign.tally.doubts.doubt_store import Docket
from stopline.campaign.tally.doubts.recheck import Challenge, OtherReading
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import EntryChange, Timeline
from stopline.campaign.tally.units import Entry, Unit

MOST_SHOWN = 100


def review_doubts(
    campaign: Campaign,
    state: State,
    batch: list[LoggedEvent],
    changes: list[EntryChange],
    units: tuple[Mapping[str, Unit], Mapping[str, Unit | None]],
    locator: Locator,
    past: Timeline,
) -> None:
    """`units` are those that the batch touches, before and after. Sets `state.doubts`."""
    definition, before = campaign.definition, state.doubts
    flagged = [(old, new) for old, new in changes if (old and old.flags) or (new and new.flags)]
    of_units = unit_names.check(*units, past) | unit_short.check(definition, units[1])
    has_corrections = any(logged.instant is None for logged in batch)
    is_decided = campaign.design.governing in state.crossings
    if not (flagged or of_units or has_corrections or is_decided) and before == NO_DOUBTS:
        return

    docket = Docket(before.counts, batch, past)
    doubts: dict[str, Doubt | None] = {}
    for old, new in flagged:
        if old and old.flags:
            doubts |= dict.fromkeys(d.id for d in _raised_by(definition, old, None, docket))
        if new and new.flags:
            unit = units[1][new.unit]
            doubts |= {d.id: d for d in _raised_by(definition, new, unit and unit.group, docket)}
    docket.put(doubts | of_units)
    if definition.accrual == "clock" and state.log_counts.unnamed_stops and changes:
        since = min(entry.instant for change in changes for entry in change if entry)
        has_named = state.units_seen > 1
        docket.put(unobserved_time.stray_stops(since, has_named, locator.tree, past))
    if has_corrections:
        docket.take_waivers()

    unheard = unit_short.unheard(definition, state)
    passing = {unheard.id: unheard} if unheard else {}
    docket.put(dict.fromkeys(set(before.passing) & {doubt_id("unit_short")}) | passing)
    state.doubts = before._replace(counts=docket.counts)
    unplaced, held_by, settled_at = _challenge(campaign, state, docket, locator, past)
    passing |= {unplaced.id: unplaced} if unplaced else {}
    docket.put(dict.fromkeys(before.passing) | passing)

    state.doubts = before._replace(counts=docket.counts)
    crossing = state.crossings.get(campaign.design.governing)
    shelves, shown = open_categories(state, crossing), before.shown
    if shelves != before.shelves or docket.touched.intersection(shelves):
        shown = _first_on(shelves, past)
    if definition.checks == "warn":
        held_by, settled_at = (), None
    held = list(held_by[:MOST_SHOWN])
    state.doubts = Summary(docket.counts, shelves, shown, sorted(passing), held, settled_at)


def _raised_by(
    definition: Definition, entry: Entry, group: str | None, docket: Docket
) -> Iterator[Doubt]:
    event_id = docket.event_id(entry.seq)
    for flag in entry.flags:
        yield Doubt(
            doubt_id(flag.code, flag.shelf, event_id),
            flag.code,
            flag.shelf,
            entry.unit,
            (event_id,),
            f"{flag.finding} {flag.advice.format(event_id)}",
            {"unit": entry.unit or None, "event": event_id, **flag.params, "finding": flag.finding},
            flag.since,
            _excess(definition, entry, group, flag) if _is_measured(definition, flag) else None,
            entry.seq,
        )


def _is_measured(definition: Definition, flag: Flag) -> bool:
    """Under wear-out, time that was never run ages its unit, and so swells each later report."""
    swells = definition.wear_out is not None and definition.wear_out.shape > 1
    return flag.is_measured and (not swells or flag.code == "time_after_failure")


def _excess(definition: Definition, entry: Entry, group: str | None, flag: Flag) -> Accrual:
    """Nobody knows the true figure, so all of the time that a flag questions is in doubt."""
    start, end = flag.since - 1, flag.until or entry.instant
    if definition.accrual == "clock":
        pace = (
            earned_ticks(definition, group, definition.non_stop_pace)
            if group or not definition.groups
            else 0
        )
        return Accrual(start, end, (end - start) * pace, 0)
    accrual = entry.accrual
    return accrual if accrual and accrual.ticks > 0 else Accrual(start, end, 0, 0)


def _challenge(
    campaign: Campaign, state: State, docket: Docket, locator: Locator, past: Timeline
) -> Challenge:
    crossing = state.crossings.get(campaign.design.governing)
    if crossing is None:
        return Challenge()
    shelves = [
        shelf
        for shelf in open_categories(state, crossing)
        if side_held(campaign.definition, state, shelf) == crossing.decision
    ]
    reading = OtherReading(campaign, state, crossing, locator, past)
    return reading.challenge(shelves, docket)


def _first_on(shelves: list[DoubtCategory], past: Timeline) -> list[Shown]:
    shown: list[Shown] = []
    for shelf in shelves:
        for doubt in past.doubts_on(shelf, ORIGIN, MOST_SHOWN - len(shown)):
            shown.append(Shown(*doubt[:4], list(doubt.events), doubt.message, doubt.params))
    return shown
