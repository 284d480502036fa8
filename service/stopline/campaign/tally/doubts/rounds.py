"""A round: one report from each unit. A ledger lists them in turn, though they ran side by side."""

from collections.abc import Iterable
from itertools import takewhile

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import Entry, Place

LONGEST_ROUND = 500


def adds_time(entry: Entry) -> bool:
    return entry.accrual is not None and entry.accrual.ticks > 0


def first_round(entries: Iterable[Entry]) -> list[Entry]:
    """The first reports, until some unit reports again."""
    heard: dict[str, Entry] = {}
    reports = filter(adds_time, entries)
    return list(takewhile(lambda entry: heard.setdefault(entry.unit, entry) is entry, reports))


def is_ledger_of_units(definition: Definition, state: State) -> bool:
    """With `units` at 1, several names took turns."""
    are_several = state.units_seen > 1 and definition.units != 1 and not definition.counts_trials
    return are_several and state.log_counts.undated > state.log_counts.aged


def round_after(place: Place, state: State, past: Timeline) -> list[Entry]:
    """Every entry after the place, failures too, until some unit reports for a second time."""
    heard: dict[str, Entry] = {}
    entries = past.entries_beside(place, _reach(state))
    return list(takewhile(lambda e: not adds_time(e) or heard.setdefault(e.unit, e) is e, entries))


def units_around(place: Place, after: Iterable[Entry], state: State, past: Timeline) -> int:
    """How many report in the round `after` the place, or in the one before it."""
    before = first_round(past.entries_beside(place, -_reach(state)))
    return len({entry.unit for entry in first_round(after) + before})


def _reach(state: State) -> int:
    return min(LONGEST_ROUND, 2 * state.units_seen + 20)
