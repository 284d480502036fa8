"""The rule that follows a table given by the user, such as a plan from IEC 61124 or a contract."""

from collections.abc import Sequence

from stopline.errors import InvalidInput, TooLarge
from stopline.stats.arrays import significant
from stopline.stats.engine.boundary import Boundary
from stopline.stats.engine.rule import BoundaryRow
from stopline.stats.processes import POISSON, PROCESSES, FailureProcess
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.rules.entry import BasePlan, DesignedBoundary, RuleEntry, RuleOptions


def custom_boundary(rows: Sequence[BoundaryRow], process: FailureProcess = POISSON) -> Boundary:
    """Check a user's table, with one row for each count from 0, and return it as a boundary.

    As in the standards, the last row may have no `accept_at`. That count always rejects.
    """
    closed = len(rows) > 1 and rows[-1].accept_at is None
    live = rows[:-1] if closed else rows
    if len(live) > MAX_FAILURES:
        raise TooLarge(
            f"boundary has {len(live):,} rows; the limit is {MAX_FAILURES:,}.",
            code="boundary_too_long",
            params={"rows": len(live), "limit": MAX_FAILURES},
            field="boundary",
            value=len(live),
        )
    for k, row in enumerate(rows):
        if row.failures != k:
            raise InvalidInput(
                f"boundary[{k}].failures is {row.failures}; it must be {k}. "
                "Give one row for each count, in order, from 0 failures.",
                code="boundary_rows_out_of_order",
                params={"index": k, "failures": row.failures},
                field=f"boundary[{k}].failures",
                value=row.failures,
            )
    boundary = Boundary(
        tuple(_accept_time(row, process) for row in live),
        tuple(_reject_time(row, process) for row in live),
    )
    _check_rows_are_reachable(boundary)
    if closed:
        _check_closing_row(rows[-1], boundary.accept_at[-1])
    return boundary


def _accept_time(row: BoundaryRow, process: FailureProcess) -> float:
    field = f"boundary[{row.failures}].accept_at"
    if row.accept_at is None:
        raise InvalidInput(
            f"{field} is missing. Only the last row, the count that always rejects, may lack it.",
            code="boundary_accept_missing",
            params={"failures": row.failures},
            field=field,
        )
    return process.check_time(field, row.accept_at)


def _reject_time(row: BoundaryRow, process: FailureProcess) -> float | None:
    if row.reject_until and process.step:
        return process.check_time(f"boundary[{row.failures}].reject_until", row.reject_until)
    return None if row.reject_until is None else significant(row.reject_until)


def _check_rows_are_reachable(boundary: Boundary) -> None:
    """Refuse reject times that decrease, or that make a row impossible to reach."""
    latest = None
    for k, until in enumerate(boundary.reject_until[1:], start=1):
        field = f"boundary[{k}].reject_until"
        if latest is not None and (until is None or until < latest):
            raise InvalidInput(
                f"{field} must be at least the row before's {latest:g}: one more failure cannot "
                "make a lot look better.",
                code="boundary_reject_decreases",
                params={"failures": k, "minimum": latest},
                field=field,
                value=until,
            )
        if until is not None and until >= boundary.accept_at[k - 1]:
            raise InvalidInput(
                f"{field} is {until:g}, not before the row before's accept_at "
                f"({boundary.accept_at[k - 1]:g}), so failure {k} would always reject. Are the "
                "columns swapped? If it should, make this the last row, with accept_at null.",
                code="boundary_row_unreachable",
                params={
                    "failures": k,
                    "reject_until": until,
                    "previous_accept_at": boundary.accept_at[k - 1],
                },
                field=field,
                value=until,
            )
        latest = until


def _check_closing_row(row: BoundaryRow, last_accept: float) -> None:
    """Refuse a last row that neither accepts nor always rejects."""
    if row.reject_until is not None and not significant(row.reject_until) >= last_accept:
        field = f"boundary[{row.failures}].reject_until"
        raise InvalidInput(
            f"{field} is {row.reject_until:g}, which leaves no way to decide a test whose failure "
            f"{row.failures} falls later. Raise it to {last_accept:g}, or give the row an "
            "accept_at.",
            code="boundary_not_closed",
            params={
                "failures": row.failures,
                "reject_until": row.reject_until,
                "minimum": last_accept,
            },
            field=field,
            value=row.reject_until,
        )


def _design_boundary(base: BasePlan, options: RuleOptions) -> DesignedBoundary:
    process = PROCESSES[base.requirement.kind]
    return DesignedBoundary(custom_boundary(options.boundary or (), process))


ENTRY = RuleEntry(
    "custom",
    "Custom table",
    "A table given with the campaign.",
    design_boundary=_design_boundary,
    options=("boundary",),
    needs="boundary",
)
