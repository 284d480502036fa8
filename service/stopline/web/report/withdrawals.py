"""Which voided events the report lists one by one."""

from typing import NamedTuple

from stopline.monitor.imports.withdrawals import UNDO
from stopline.monitor.snapshot import Correction
from stopline.store.record.imports import StoredImport


class Withdrawals(NamedTuple):
    listed: list[Correction]
    with_their_import: int
    """How many more went when their import was undone. No failure is among them."""


def withdrawals_of(voids: list[Correction], imports: list[StoredImport]) -> Withdrawals:
    undone = [range(made.first_seq, made.last_seq + 1) for made in imports if made.undone]

    def is_routine(void: Correction) -> bool:
        gone = void.withdrawn
        if gone is None or not void.logged.id.startswith(UNDO):
            return False
        return not gone.event.failure_count and any(gone.seq in span for span in undone)

    listed = [void for void in voids if not is_routine(void)]
    return Withdrawals(listed, len(voids) - len(listed))
