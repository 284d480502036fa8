"""The layout `trials`: each row is one pass/fail trial, or the counts of a round of them."""

from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records
from stopline.importing.columns.roles import (
    DETAIL_ROLES,
    FAILURE_COUNTS,
    RELEVANCE_ROLES,
    STATE_ROLES,
    TIME_ROLES,
)
from stopline.importing.layouts.event_log import has_api_types
from stopline.importing.layouts.rows import (
    LABEL,
    ROLES_OF_LOGS,
    Layout,
    RowEvents,
    is_failure,
    make_event,
)
from stopline.importing.layouts.running_totals import FailureCounts
from stopline.importing.problems import bad_row
from stopline.importing.values.cells import Row, as_text

_SIZES = ("on_test", "count", "passed")


class Trials(Layout):
    name = "trials"
    description = "Passes and failures"
    roles = (
        *(*DETAIL_ROLES, *STATE_ROLES, *RELEVANCE_ROLES, *ROLES_OF_LOGS),
        *(*FAILURE_COUNTS, *_SIZES, "lot", "label"),
    )
    needs = (("the trials", (*_SIZES, *STATE_ROLES)),)
    size_role = "on_test"
    counts_trials = True

    def fits(self, draft: Draft) -> bool:
        return draft.counts_trials and not has_api_types(draft.state)

    def adapt_roles(self, draft: Draft) -> None:
        for cycles in draft.having(*TIME_ROLES):
            if cycles.time_unit != "cycles" or cycles.given:
                continue
            if draft.has(*STATE_ROLES, *_SIZES):
                cause = (
                    "may count the trials, which take a column of failures beside it and no other"
                )
                draft.ask_role(cycles, "column_may_be_count", cause, "on_test", "ignore")
            else:
                cycles.role = "on_test"

    def is_one_total(self, records: Records) -> bool:
        """Whether the rows are a tally. "Pass 45" above "Fail 2" does not give an order."""
        is_tally = records.has("type") and records.has("count")
        return is_tally and not records.has("at", "label", "lot") and len(records.table.rows) <= 2

    def read(self, records: Records) -> RowEvents:
        if not self.is_one_total(records):
            yield from _rounds(records)
        elif rounds := list(_rounds(records)):
            sums = {name: sum(event[name] for _, event in rounds) for name in ("passed", "failed")}
            yield rounds[0][0], {"type": "trials"} | sums


def _rounds(records: Records) -> RowEvents:
    has_states = records.has("type")
    so_far = FailureCounts(records, records.columns.get("failures_so_far"), by_unit=False)
    for row, happened in records if has_states else ((row, "") for row in records.filled_rows()):
        if has_states:
            failed = records.count(row) * is_failure(records, row, happened)
            passed = records.count(row) - failed
        else:
            passed, failed = _counts(records, row, so_far)
        if failed and records.relevant(row) is False:
            message = "a trial that does not count cannot be stored. Delete the row."
            raise bad_row(row[0], "trial_excused", message)
        # An item is spent by its trial, so it is not a unit on test that the verdict waits for.
        item = as_text(records.cell(row, "unit")).strip()
        fields = {
            "id": records.name(row, "id"),
            "at": records.at(row),
            "note": records.detail(row, "note") or item[:200] or None,
            LABEL: " ".join(filter(None, (records.label(row), item))) or None,
        }
        yield row, make_event(records, row, "trials", passed=passed, failed=failed, **fields)


def _counts(records: Records, row: Row, so_far: FailureCounts) -> tuple[int, int]:
    """Return the row's passes and failures, from any two of those and the number tried."""
    columns = records.columns
    tried = records.number(row, columns.get("on_test") or columns.get("count"))
    passed, failed = (records.number(row, columns.get(role)) for role in ("passed", "failures"))
    if records.number(row, columns.get("failures_so_far")) is not None:
        failed = so_far.of(row)
    if failed is None and (passed is None or tried is None):
        failed = records.number_or_zero(row, columns.get("failures"))
    if tried is None:
        if "passed" not in columns:
            raise bad_row(row[0], "value_missing", "the number of trials is not given. Add it.")
        tried = records.number_or_zero(row, columns["passed"]) + (failed or 0)
    if failed is None:
        failed = tried - (passed or 0)
    if not 0 <= failed <= tried or passed not in (None, tried - failed):
        message = f"passes and failures do not add up to {tried:,}. Correct the row."
        raise bad_row(row[0], "counts_disagree", message)
    return tried - failed, failed
