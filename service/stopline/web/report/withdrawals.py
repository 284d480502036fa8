"""Chooses which voided events the report lists one by one."""

from typing import NamedTuple

from stopline.monitor.imports.provenance import Provenance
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
    provenance = Provenance(imports)

    def is_routine(void: Correction) -> bool:
        withdrawn = void.withdrawn
        if withdrawn is None or withdrawn.event.failure_count:
            return False
        return provenance.is_from_undo(void.logged)

    listed = [void for void in voids if not is_routine(void)]
    return Withdrawals(listed, len(voids) - len(listed))
