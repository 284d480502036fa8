"""The layout `inspected_once`: each row is a separate group, inspected at one age only."""

from collections.abc import Iterator
from itertools import pairwise

from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records, no_value
from stopline.importing.layouts.items import ItemLayout, Items
from stopline.importing.layouts.readouts import lots_of
from stopline.importing.layouts.rows import COMMON_ROLES
from stopline.importing.problems import bad_row

_SIZES = ("on_test", "count", "passed")


class InspectedOnce(ItemLayout):
    """The failed items are left-censored at the row's age, and the others right-censored."""

    name = "inspected_once"
    description = "A group that was inspected once"
    roles = (*COMMON_ROLES, *_SIZES, "failures", "lot")
    needs = (
        ("how many were inspected", _SIZES),
        ("how many failed", ("failures", "passed")),
    )
    time = "time"

    def fits(self, draft: Draft) -> bool:
        """Whether the number inspected rises somewhere, which one lot's read-outs cannot do."""
        size, time = draft.one("on_test"), draft.time
        if not size or not time or draft.state or not draft.has("failures", "passed"):
            return False
        is_plain = not draft.has("lot", "unit", "at", "group", "start", "last_good")
        grows = any((a or 0) < (b or 0) for a, b in pairwise(size.numbers))
        return is_plain and grows and size.says("inspected") and time.role in ("time", "age")

    def items(self, records: Records) -> Iterator[Items]:
        for lot, groups in lots_of(records).items():
            for row, age, failed, inspected, passed, _ in groups:
                if inspected is None and passed is None:
                    raise no_value(row, records.having(*_SIZES)[0], "Say how many were inspected.")
                good = passed if inspected is None else inspected - failed
                if good is None or good < 0 or passed not in (None, good):
                    message = "the counts do not add up. Correct the row."
                    raise bad_row(row[0], "counts_disagree", message)
                yield Items(row, failed, age, True, 0, lot)
                yield Items(row, good, age, False, None, lot)
