"""Walks a trajectory to a rule's first decision. Found failures are judged at read-outs.

A found failure counts against acceptance from the start of its window, and toward rejection from
the window's end. So two counts rise along the way: the failures `suspected`, and those `certain`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.stats import Decision, Rule


class Mark(NamedTuple):
    """A point of a trajectory at which a count rises."""

    instant: int
    operating_time: float
    suspected: int
    certain: int
    dated: bool
    earliest: float | None = None
    """For a read-out, the operating time at which its window opened."""


class Ending(NamedTuple):
    decision: Decision
    operating_time: float
    failures: int
    mark: Mark | None
    """None if time ends the test, which it may not have reached yet."""


def marks_of(failures: Iterable[Failure], counts_trials: bool) -> list[Mark]:
    marks = [mark for f in failures if f.relevant for mark in _marks(f, counts_trials)]
    return sorted(marks, key=lambda mark: mark[:5])


def all_trials_failed(failure: Failure) -> bool:
    """Whether every trial of a window failed, so that the place of each is known."""
    return failure.ticks - failure.window_start_ticks == failure.count * TICKS_PER_UNIT


def _marks(failure: Failure, counts_trials: bool) -> Iterator[Mark]:
    instant, count, stamped = failure.instant, failure.count, failure.dated
    fell = from_ticks(failure.ticks)
    if not failure.found:
        yield Mark(instant, fell, count, count, stamped)
        return
    opened = from_ticks(failure.window_start_ticks)
    yield Mark(failure.window_start - 1, opened, count, 0, stamped)
    if counts_trials and all_trials_failed(failure):
        yield from (Mark(instant, opened + k, 0, 1, stamped) for k in range(1, count + 1))
    else:
        yield Mark(instant, fell, 0, count, stamped, opened)


def first_ending(
    rule: Rule, marks: list[Mark], suspected: int = 0, certain: int = 0
) -> Ending | None:
    """`suspected` and `certain` are the counts before the first mark."""
    for mark in marks:
        ending = _on_time(rule, suspected, certain)
        if ending and mark.operating_time >= ending.operating_time:
            return ending
        suspected, counts = suspected + mark.suspected, range(certain, certain + mark.certain)
        certain += mark.certain
        for before in counts:
            decision = _on_failure(rule, before + 1, mark)
            if decision != "continue":
                return Ending(decision, mark.operating_time, certain, mark)
    return _on_time(rule, suspected, certain)


def _on_time(rule: Rule, suspected: int, certain: int) -> Ending | None:
    end = rule.on_time(suspected)
    if end is None:
        return None
    if end[1] == "accept":
        return Ending("accept", end[0], suspected, None)
    return Ending("reject", end[0], certain, None) if end == rule.on_time(certain) else None


def _on_failure(rule: Rule, k: int, mark: Mark) -> Decision:
    decision = rule.on_failure(k, mark.operating_time)
    if decision == "accept" and mark.earliest is not None:
        return rule.on_failure(k, mark.earliest)
    if decision == "continue" and (end := rule.on_time(k)) and end[1] == "reject":
        # A rule that rejects on time has had to wait for this read-out.
        return "reject" if mark.operating_time >= end[0] else decision
    return decision
