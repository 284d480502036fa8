"""Chooses which voided events the report lists one by one."""

from typing import NamedTuple

from stopline.monitor.imports.withdrawals import UNDO
from stopline.monitor.snapshot import Correction
from stopline.store.record.imports import StoredImport


class Withdrawals(NamedTuple):
    listed: list[Correction]
    undone_with_import: int
    """How many more were voided by undoing an import. None of them is a failure."""


def withdrawals_of(voids: list[Correction], imports: list[StoredImport]) -> Withdrawals:
    """Split the voids into those to list and those only to count.

    Undoing an import may void thousands of events, so those are only counted, unless they are
    failures.
    """
    undone = [range(each.first_seq, each.last_seq + 1) for each in imports if each.undone]

    def is_routine(void: Correction) -> bool:
        withdrawn = void.withdrawn
        if withdrawn is None or not void.logged.id.startswith(UNDO):
            return False
        return not withdrawn.event.failure_count and any(withdrawn.seq in span for span in undone)

    listed = [void for void in voids if not is_routine(void)]
    return Withdrawals(listed, len(voids) - len(listed))
