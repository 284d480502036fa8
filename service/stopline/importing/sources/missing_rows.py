"""Decides which stored rows still count although a new version of the file lacks them."""

from collections.abc import Iterator
from typing import NamedTuple

from stopline.campaign.record.events import Event
from stopline.importing.sources.versions import SourceRow, Version


class FileScope(NamedTuple):
    """What a file can be taken to cover."""

    is_named: bool
    """Whether the sender named the source, and so said that this is its current version."""
    counts_items: bool = False
    """Whether its units are items that are numbered down the file."""


def rows_that_still_count(
    missing: dict[int, SourceRow],
    old: Version,
    new: Version,
    first_matched: int | None,
    scope: FileScope,
    corrected: dict[int, Event],
) -> set[int]:
    """Return the indexes of the missing rows that are not to be withdrawn.

    Args:
        missing: The stored rows that the file lacks, by their index in `old`.
        old: The source's last version.
        new: The file.
        first_matched: The lowest index of a stored row that the file has, if it has any.
        scope: What the file covers.
        corrected: What the log now says of the missing rows that were corrected by hand.
    """
    # A void cannot be taken back by deleting its row.
    kept = {i for i, row in missing.items() if row.event.corrects}
    oldest = set(_lost_from_the_top(missing, old, new, first_matched, scope))
    is_one_deletion = len(oldest) == 1 and len(new) == len(old) - len(missing)
    if scope.is_named or not is_one_deletion:
        kept |= oldest
    if not scope.is_named:
        kept.update(_after_an_earlier_export(missing, old, new))
    if any(row.event.age is not None for row in missing.values()):
        by_age = set(_ages_passed(missing, new))
        if not scope.is_named and not scope.counts_items and first_matched is None:
            by_age.update(_ages_outside_the_file(missing, new))
        kept |= by_age.difference(_corrections_to_compare(missing, corrected, new))
    return kept


def _lost_from_the_top(
    missing: dict[int, SourceRow],
    old: Version,
    new: Version,
    first_matched: int | None,
    scope: FileScope,
) -> Iterator[int]:
    """Yield the oldest rows of a log, which an export of its latest rows has lost."""
    start = new.first_at
    if start is None:
        if new.has_own_ids and not scope.is_named and first_matched is not None:
            yield from (i for i, row in missing.items() if i < first_matched and row.has_own_id)
        return
    if first_matched is None and old.last_at is not None and start <= old.last_at:
        return  # It covers the same dates and has no row in common, so every row has changed.
    older = [i for i, row in missing.items() if row.event.at is not None and row.event.at < start]
    yield from older
    if older and first_matched is not None:
        # The export may begin in the middle of the rows of one date.
        yield from (i for i, row in missing.items() if row.event.at == start and i < first_matched)


def _after_an_earlier_export(
    missing: dict[int, SourceRow], old: Version, new: Version
) -> Iterator[int]:
    """Yield the rows after the end of a file that is another stretch of the log, not a copy."""
    if new.last_at is not None and new.first_at != old.first_at:
        end = new.last_at
        yield from (i for i, row in missing.items() if (row.event.at or end) > end)


def _highest_ages(version: Version) -> dict[str, float]:
    """Return the highest age that the version gives for each unit."""
    highest: dict[str, float] = {}
    for event in version.events():
        if event.age is not None:
            highest[event.unit] = max(event.age, highest.get(event.unit, 0))
    return highest


def _corrections_to_compare(
    missing: dict[int, SourceRow], corrected: dict[int, Event], new: Version
) -> Iterator[int]:
    """Yield the rows that were corrected by hand, unless the file only adds time to them.

    The file may now say what the correction says. If such a row were kept beside the file's row,
    a failure that was entered by hand would count twice.
    """
    highest = _highest_ages(new) if corrected else {}
    for i, now in corrected.items():
        if i not in missing or missing[i].event.unit not in highest:
            continue
        if now.failure_count or now.age is None or now.age >= highest.get(now.unit, 0):
            yield i


def _ages_passed(missing: dict[int, SourceRow], new: Version) -> Iterator[int]:
    """Yield the reports that a unit had reached an age, if the file has it reach that age too."""
    oldest = _highest_ages(new)
    failed = {(event.unit, event.age) for event in new.events() if event.type == "failure"}
    for i, row in missing.items():
        event = row.event
        # A failure at the very age at which the unit was called good is a correction.
        is_contradicted = event.type == "stop" and (event.unit, event.age) in failed
        if event.age is None or event.failure_count or is_contradicted:
            continue
        if event.age <= oldest.get(event.unit, -1):
            yield i


def _ages_outside_the_file(missing: dict[int, SourceRow], new: Version) -> Iterator[int]:
    """Yield the rows of the units that a file does not name, or that it only continues.

    It continues a unit if the stored rows end with a survivor, and its own all come later.
    """
    youngest: dict[str, float] = {}
    for event in (row.event for row in new):
        if event.age is not None:
            youngest[event.unit] = min(event.age, youngest.get(event.unit, event.age))
    last: dict[str, tuple[float, bool]] = {}
    for event in (row.event for row in missing.values()):
        place = event.age or 0, event.type != "stop"
        last[event.unit] = max(place, last.get(event.unit, place))
    for i, row in missing.items():
        age, is_open = last[unit := row.event.unit]
        if youngest and (unit not in youngest or (not is_open and youngest[unit] > age)):
            yield i
