"""A rule's boundary as the table that the report prints."""

from typing import NamedTuple

from stopline.stats import Rule


class PrintedBoundaryRow(NamedTuple):
    failures: str
    accept: str
    reject: str


def boundary_table(rule: Rule, up_to: int) -> list[PrintedBoundaryRow]:
    """Return when each failure count accepts and rejects, as text.

    Counts with the same limits share a row. Wald's table has no end, and is cut after `up_to`
    failures.
    """
    return [
        PrintedBoundaryRow(row.failures, row.accept, row.reject) for row in rule.printed_rows(up_to)
    ]
