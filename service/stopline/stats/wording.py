"""Formats numbers for sentences, and decision boundaries for printed tables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

_NEVER = "—"


@dataclass(frozen=True, slots=True)
class PrintedRow:
    """One row of a printed boundary: a range of failure counts, and when it accepts or rejects."""

    failures: str
    accept: str = _NEVER
    reject: str = _NEVER


def number(value: float) -> str:
    """Format a number: 5 significant digits if very large or below 100, else up to 2 decimals."""
    if abs(value) >= 1e12 or 0 < abs(value) < 100:
        return f"{value:.5g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def amount(value: float, time_unit: str) -> str:
    """Format a time with its unit: "1,500 h", "1 trial"."""
    if value == 1 and time_unit == "trials":
        return "1 trial"
    return f"{number(value)} {time_unit}"


def count_of(count: int, noun: str) -> str:
    """Format a count with a regular noun: "1 failure", "3 failures"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def ordinal(count: int) -> str:
    """Format an ordinal number: "1st", "12th", "23rd"."""
    suffix = "th" if 11 <= count % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
    return f"{count:,}{suffix}"


def percentage(share: float) -> str:
    """Format a fraction as a percentage.

    It keeps 4 digits of the distance to 0 or 100 %, so that 99.9987 % never reads as 100 %.
    """
    gap = 100 * min(share, 1 - share)
    decimals = min(3 - math.floor(math.log10(gap)), 12) if gap > 0 else 1
    return f"{f'{100 * share:.{decimals}f}'.rstrip('0').rstrip('.')} %"


def counts(first: int, last: int) -> str:
    """Format a range of counts: "3", or "0 to 5"."""
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def printed(lines: Iterable[tuple[float | None, float | None]]) -> list[PrintedRow]:
    """Format (accept_at, reject_until) for each failure count from 0, merging equal rows."""
    table, first = [], 0
    for (accept, reject), group in groupby(lines):
        last = first + len(list(group)) - 1
        table.append(
            PrintedRow(
                counts(first, last),
                _NEVER if accept is None else f"at {number(accept)}",
                _NEVER if reject is None else f"if it falls at or before {number(reject)}",
            )
        )
        first = last + 1
    return table
