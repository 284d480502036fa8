"""Unplaced failures that came too late to stop an accept, moved back to where they could begin."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import CALENDAR_START, HOUR, MINUTE, ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts import rounds
from stopline.campaign.tally.doubts.unplaced import (
    Moves,
    Scene,
    is_bare,
    is_lumped,
    may_be_a_lots_total,
)
from stopline.campaign.tally.timeline import BEFORE_ALL, Failure
from stopline.campaign.tally.units import Entry

_TIES_SEEN = 4
_ONE_SITTING = 10 * MINUTE


def moved_back(scene: Scene, later: list[Failure], received_at: Callable[[int], int]) -> Moves:
    crossing = scene.crossing
    late = [f for f in later if f.relevant and from_ticks(f.ticks) >= crossing.operating_time]
    if scene.definition.counts_trials:
        strays = _after_their_passes(scene, late)
    else:
        strays = _dated_earlier(scene, late, received_at) + _in_a_total_with_no_start(scene, late)
    is_in_reach = bool(strays) or any(
        not f.found and f.window_start <= crossing.instant for f in late
    )
    openings = _round_opens(scene, late, is_in_reach) | dict.fromkeys(strays, crossing.instant)
    if is_in_reach or openings:
        for failure in _unplaced(scene, late):
            opened = _window_opens(scene, failure)
            openings[failure] = min(opened, openings.get(failure, opened))
    if all(opened > crossing.instant for opened in openings.values()):
        return {}
    return {
        (f.instant, f.seq): f._replace(
            found=True, window_start=at, window_start_ticks=scene.tree.at(at - 1)
        )
        for f, at in openings.items()
    }


def _window_opens(scene: Scene, failure: Failure) -> int:
    """For a unit that never reports, the window is the round before it. For the one row of an
    item in a life table, it opens at the last age at which anything was noted."""
    is_first_row = failure.gives_time and failure.window_start == ORIGIN + 1
    if is_first_row and scene.state.log_counts.aged and failure.instant < CALENDAR_START:
        noted = scene.past.entries_beside((failure.instant, 0), -1)
        return noted[0].instant + 1 if noted else failure.window_start
    if failure.window_start > ORIGIN:
        return failure.window_start
    entries = scene.past.entries_beside((failure.instant, failure.seq), -rounds.LONGEST_ROUND)
    starts = (entry.accrual.first_instant for entry in rounds.first_round(entries) if entry.accrual)
    return min(starts, default=ORIGIN)


def _unplaced(scene: Scene, late: list[Failure]) -> Iterator[Failure]:
    """Things that truly happen seldom coincide. Those that do were noticed at one read-out."""
    undated_at = Counter(failure.ticks for failure in late if not failure.dated)
    sittings: dict[int, int] = {}
    for failure in (each for each in late if not each.found):
        is_tied = not failure.dated and undated_at[failure.ticks] > 1
        is_on_the_line = from_ticks(failure.ticks) == scene.crossing.operating_time
        if is_bare(failure) or is_tied or is_on_the_line:
            yield failure
            continue
        place = failure.instant, failure.seq
        before, after = (scene.past.entries_beside(place, n) for n in (-_TIES_SEEN, _TIES_SEEN))
        if began := before and _sitting(scene, failure, before[0], sittings):
            sittings[failure.seq] = began
        neighbours = (e for e in before[:1] + after[:1] if e.event.failures)
        if _shares_its_instant(failure, before + after) or (
            began and any(began <= e.instant <= began + _ONE_SITTING for e in neighbours)
        ):
            yield failure


def _shares_its_instant(failure: Failure, beside: list[Entry]) -> bool:
    is_loose = failure.instant < CALENDAR_START or not failure.gives_time
    return any(
        entry.event.failures
        or (entry.unit != failure.unit and entry.event.type == "stop")
        or (entry.unit != failure.unit and entry.accrual and is_loose)
        for entry in beside
        if entry.instant == failure.instant
    )


def _sitting(
    scene: Scene, failure: Failure, previous: Entry, sittings: dict[int, int]
) -> int | None:
    """The instant of the long report that a dated failure was typed in after, if it was."""
    began = sittings.get(previous.seq)
    if (raw := previous.test_accrual) and raw.ticks > 0:
        pace = scene.definition.non_stop_pace
        is_long = raw.ticks >= HOUR * pace if pace else not 0 < raw.end - raw.start < HOUR
        began = previous.instant if is_long else None
    if began is None or failure.gives_time or failure.instant > began + _ONE_SITTING:
        return None
    return began


def _round_opens(scene: Scene, late: list[Failure], is_in_reach: bool) -> dict[Failure, int]:
    """A ledger counts a unit's report after those listed before it, though they ran together.
    Its round began when every unit had run as long as it had."""
    definition, state, crossing, tree, past = scene
    behind = [f for f in late if not f.dated and f.window_start > crossing.instant]
    if not behind or not rounds.is_ledger_of_units(definition, state):
        return {}
    deciding = rounds.round_after((crossing.instant, 0), state, past)
    if not (
        deciding and (is_in_reach or min(f.window_start for f in behind) <= deciding[-1].instant)
    ):
        return {}
    units = rounds.units_around((crossing.instant, 0), deciding, state, past)
    lengths = {e.unit: e.accrual.ticks for e in rounds.first_round(deciding) if e.accrual}
    openings = {}
    for failure in behind:
        window = past.entries_beside((failure.window_start, 0), 1)[0].state.window
        length = window.ticks if window else 0
        is_like_another = any(length == n for unit, n in lengths.items() if unit != failure.unit)
        if failure.found or is_bare(failure) or is_like_another:
            ran = failure.own_window_start_ticks if failure.found else failure.own_ticks - length
            began = from_ticks(units * ran)
            if failure.window_start > deciding[-1].instant:
                began = max(began, from_ticks(tree.at(crossing.instant)))
            if began < crossing.operating_time:
                openings[failure] = crossing.instant
            elif began < from_ticks(tree.at(failure.window_start - 1)):
                openings[failure] = tree.first_reaching(began, ORIGIN, failure.window_start) + 1
    return openings


def _dated_earlier(
    scene: Scene, late: list[Failure], received_at: Callable[[int], int]
) -> list[Failure]:
    """Dated before the arrival of the undated report that brought the accept."""
    dated = [failure for failure in late if failure.dated]
    if scene.crossing.dated or not dated:
        return []
    deciding = scene.past.entries_beside((scene.crossing.instant, 0), 1)
    arrival = received_at(deciding[0].seq)
    return [failure for failure in dated if failure.instant < arrival]


def _in_a_total_with_no_start(scene: Scene, late: list[Failure]) -> list[Failure]:
    """A first report is spread back as one unit's. A whole lot's total began much later."""
    if not (late and scene.crossing.dated and may_be_a_lots_total(scene.definition)):
        return []
    entries = islice(scene.past.entries_from(UNNAMED, BEFORE_ALL), rounds.LONGEST_ROUND)
    first = next((e for e in entries if e.state.anchor is not None), None)
    if first is None or not rounds.adds_time(first):
        return []
    return [f for f in late if f.dated and not f.gives_time and f.instant < first.instant]


def _after_their_passes(scene: Scene, late: list[Failure]) -> list[Failure]:
    """Straight after the batch of trials that ran past the accept line."""
    lumps = list(filter(is_lumped, late))
    reached = scene.tree.at(scene.crossing.instant) if lumps else 0
    if from_ticks(reached) <= scene.crossing.operating_time:
        return []
    return [failure for failure in lumps if failure.window_start_ticks == reached]
