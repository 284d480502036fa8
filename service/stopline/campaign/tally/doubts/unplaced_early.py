"""Unplaced failures that brought a reject, moved on to the end of the time reported next."""

from itertools import islice

from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts import rounds
from stopline.campaign.tally.doubts.unplaced import Moves, Scene, is_bare, is_lumped
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.tally.units import Entry


def moved_on(scene: Scene, failures: list[Failure]) -> Moves:
    if scene.definition.counts_trials:
        return _into_the_next_batch(scene, failures)
    unplaced = [f for f in failures if f.relevant and (is_bare(f) or _is_at_zero(f))]
    from_the_crossing = (f for f in failures if f.instant >= scene.crossing.instant)
    found = [f for f in from_the_crossing if f.found and f.relevant and not f.dated]
    deciding_round = _deciding_round(scene) if unplaced or found else []
    moves = _to_the_rounds_end(scene, found, deciding_round) if found and deciding_round else {}
    next_reports: dict[str, Entry | None] = {}
    for failure in unplaced:
        place, unit = (failure.instant, failure.seq), failure.unit
        report = next_reports.get(unit)
        if unit not in next_reports or (report and (report.instant, report.seq) < place):
            report = next_reports[unit] = _next_report(failure, scene.past)
        if report in deciding_round:
            report = deciding_round[-1]
        if report:
            ticks = scene.tree.at(report.instant)
            moves[place] = failure._replace(instant=report.instant, ticks=ticks, found=False)
        elif _is_at_zero(failure):
            moves[place] = None
    return moves


def _is_at_zero(failure: Failure) -> bool:
    return not failure.ticks and not (failure.found and failure.window_start > ORIGIN)


def _deciding_round(scene: Scene) -> list[Entry]:
    """In a ledger, a unit's report ends only when those of the units beside it have."""
    if scene.crossing.dated or not rounds.is_ledger_of_units(scene.definition, scene.state):
        return []
    place = scene.crossing.instant, 0
    return rounds.first_round(rounds.round_after(place, scene.state, scene.past))


def _to_the_rounds_end(scene: Scene, found: list[Failure], reports: list[Entry]) -> Moves:
    """A read-out is over when every unit has run as long as the one that was found failed."""
    _, state, crossing, tree, past = scene
    units = rounds.units_around((crossing.instant, 0), reports, state, past)
    moves: Moves = {}
    for failure in found:
        is_deciding = failure.instant == crossing.instant
        if not (is_deciding or moves):
            break
        last = reports[-1].instant if is_deciding else state.latest
        ticks = min(units * failure.own_window_end_ticks, tree.at(last))
        if ticks > failure.ticks:
            instant = max(failure.instant, tree.first_reaching(from_ticks(ticks), ORIGIN, last))
            moves[failure.instant, failure.seq] = failure._replace(instant=instant, ticks=ticks)
    return moves


def _next_report(failure: Failure, past: Timeline) -> Entry | None:
    """Its unit's own; for a unit that never reports, the last of the next round."""
    place = failure.instant, failure.seq
    own = islice(past.entries_from(failure.unit, place), rounds.LONGEST_ROUND)
    report = next(filter(rounds.adds_time, own), None)
    if report is None and (failure.window_start == ORIGIN or not failure.ticks):
        later = rounds.first_round(past.entries_beside(place, rounds.LONGEST_ROUND))
        return next(reversed(later), None)
    return report


def _into_the_next_batch(scene: Scene, failures: list[Failure]) -> Moves:
    return {
        (f.instant, f.seq): f._replace(instant=entry.instant, ticks=scene.tree.at(entry.instant))
        for f in failures
        if f.instant == scene.crossing.instant and is_lumped(f)
        for entry in scene.past.entries_beside((f.instant, f.seq), 1)
        if rounds.adds_time(entry) and not entry.event.failures
    }
