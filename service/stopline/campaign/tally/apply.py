"""Works a batch of logged events into a campaign: entries, failures, crossings, then doubts."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally import refusals
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.corrections import resolve_corrections
from stopline.campaign.tally.crossings import Locator, find_crossings
from stopline.campaign.tally.doubts.update import review_doubts
from stopline.campaign.tally.failures import first_touched, review_failures, shift_failures
from stopline.campaign.tally.groups import NoOneGroup
from stopline.campaign.tally.reported_time import MeterFell
from stopline.campaign.tally.state import MAX_NAMED_UNITS, State
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import EntryChange, Failure, Timeline
from stopline.campaign.tally.unit_replay import Edits, refold
from stopline.campaign.tally.units import Place, Report, Unit, is_pool
from stopline.limits import MAX_UNITS


class Applied(NamedTuple):
    state: State
    new_failures: list[Failure]


def apply(campaign: Campaign, before: State, batch: list[LoggedEvent], past: Timeline) -> Applied:
    """Save the batch's effects in `past` and give the new state. After a refusal, roll back."""
    definition, state = campaign.definition, _counted(before, batch)
    edits = _edits(definition, batch, past)
    units_before = past.units(edits)
    units, changes = _refold_units(definition, state, batch, edits, units_before, past)
    difference = [accrual for change in changes for accrual in change.difference()]
    failing = [c for c in changes if (entry := c.new or c.old) and entry.event.failures]
    since = _first_changed_instant(failing, difference)
    tree = SumTree(before.filing, past.node, past.save_nodes)

    latest = before.latest_failure
    has_later = since is not None and latest is not None and latest >= since
    stored = past.failures_after((since, 0)) if since is not None and has_later else []
    failures = review_failures(
        stored,
        failing,
        lambda instant: (before.total if instant >= before.latest else tree).at(instant),
        {n: (u.total(definition), u.last[0]) for n, u in units_before.items() if failing},
        past,
    )
    shift_failures(failures, changes, difference)
    tree.add(difference)
    past.save(changes, units, _altered(stored, failures))

    state.filing, state.log_counts = tree.filing, before.log_counts.after(changes)
    state.activity = before.activity.after(state.latest, changes, units_before, units)
    state.total = state.test_total = before.total.plus(difference)
    if definition.earns_use_time:
        state.test_total = before.test_total.plus(a for c in changes for a in c.raw_difference())
    for sign, some in ((-1, stored), (1, failures.values())):
        for failure in some:
            state.failures += sign * failure.count * failure.relevant
            state.excused += sign * failure.count * (not failure.relevant)
    locator = Locator(state, tree, past)
    if since is not None:
        state.crossings = find_crossings(campaign, state, since, failures.values(), locator)
    review_doubts(campaign, state, batch, changes, (units_before, units), locator, past)
    state.owing = _owing(definition, state, past)
    return Applied(state, sorted(f for f in failures.values() if f.seq > before.events))


def _counted(before: State, batch: list[LoggedEvent]) -> State:
    state = before.copy()
    state.events += len(batch)
    for _, _, event, instant, received_at, _ in batch:
        if instant is None:
            continue
        if instant > state.latest:
            state.latest = instant
        if event.at is None:
            state.ledger_received_at = received_at
        if (event.type == "failure" or event.failures or event.failed) and (
            state.latest_failure is None or instant > state.latest_failure
        ):
            state.latest_failure = instant
    return state


def _refold_units(
    definition: Definition,
    state: State,
    batch: list[LoggedEvent],
    edits: Mapping[str, Edits],
    stored: Mapping[str, Unit],
    past: Timeline,
) -> tuple[dict[str, Unit | None], list[EntryChange]]:
    """Refold each unit that the batch touches, and bring the state's unit counts up to date."""
    units: dict[str, Unit | None] = {}
    changes: list[EntryChange] = []
    for name, unit_edits in edits.items():
        try:
            units[name], unit_changes = refold(definition, name, stored.get(name), unit_edits, past)
        except MeterFell as fall:
            raise refusals.falling_meter(fall, name, batch, past) from None
        except NoOneGroup as problem:
            raise refusals.no_one_group(problem, name, batch) from None
        changes += unit_changes
        for sign, unit in ((-1, stored.get(name)), (1, units[name])):
            if unit:
                state.units_seen += sign
                state.units_running += sign * (unit.state.status == "running")
                state.pace += sign * unit.state.pace
                state.pooled_failures += sign * unit.failures * is_pool(definition, name)
                if definition.earns_use_time:
                    state.fleet = state.fleet.plus(definition, unit, sign)
    if state.units_seen > MAX_UNITS:
        event = next(e.event for e in reversed(batch) if e.event.unit not in stored)
        message = f"A campaign holds at most {MAX_UNITS:,} units. Check the rigs' unit names."
        raise RefusedEvent(
            event, "unit", message, code="too_many_units", params={"limit": MAX_UNITS}
        )
    return units, changes


def _edits(
    definition: Definition, batch: list[LoggedEvent], past: Timeline
) -> dict[str, dict[Place, Report | None]]:
    edits: dict[str, dict[Place, Report | None]] = defaultdict(dict)
    for logged in batch:
        if logged.instant is not None:
            edits[logged.event.unit][logged.instant, logged.seq] = Report.of(logged, definition)
    for correction in resolve_corrections(batch, past):
        subject = correction.subject
        assert subject.instant is not None
        edits[subject.event.unit][subject.instant, subject.seq] = correction.event(definition)
    return edits


def _first_changed_instant(failing: list[EntryChange], difference: list[Accrual]) -> int | None:
    """The trajectory is as it was before this instant; None if it is so throughout."""
    instants = [first_touched(entry) for change in failing for entry in change if entry]
    return min(instants + [accrual.first_instant for accrual in difference], default=None)


def _altered(stored: list[Failure], failures: dict[Place, Failure]) -> dict[Place, Failure | None]:
    before = {(failure.instant, failure.seq): failure for failure in stored}
    return {
        place: failures.get(place)
        for place in before.keys() | failures.keys()
        if before.get(place) != failures.get(place)
    }


def _owing(definition: Definition, state: State, past: Timeline) -> list[tuple[str, int]]:
    awaited = [c.instant for c in state.crossings.values() if state.waits_for_time(definition, c)]
    if awaited and state.doubts.confirmed_at is not None:
        awaited.append(state.doubts.confirmed_at)
    return past.owing(max(awaited), MAX_NAMED_UNITS) if awaited else []
