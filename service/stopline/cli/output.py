"""Prints a campaign's status, as the API returns it, after a command has changed or read it."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from stopline.cli.status_text import format_remarks, format_status, monitoring_state
from stopline.client import Backlog, Status

Document = Mapping[str, Any]
"""A JSON object of the API."""


def print_campaign_state(status: Document, *, as_json: bool) -> None:
    """Print whether the campaign is open, and its verdict, doubts, warnings and digest."""
    if as_json:
        print(json.dumps(status, indent=2))
        return
    state = "archived" if status["archived"] else "closed" if status["closed"] else "open"
    codes = {warning["code"] for warning in status["warnings"]}
    caveats = " in doubt" * ("closed_in_doubt" in codes) + ", contradicted" * (
        "contradicted" in codes
    )
    headline = f"{status['campaign']}: {state}, {format_verdict(status)}{caveats}"
    remarks = format_remarks(Status.read(status, Backlog()))
    print(headline, status["explanation"], *remarks, f"Digest: {status['digest']}", sep="\n")


def format_verdict(status: Document) -> str:
    """Return a short verdict, such as "accepted" or "provisional reject"."""
    if status.get("cusum"):
        return monitoring_state(status["decision"], is_provisional=status["provisional"])
    return f"provisional {status['decision']}" if status["provisional"] else str(status["outcome"])


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print the rows under their headings, in aligned columns."""
    table = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        print("  ".join(map(str.ljust, cells, widths)).rstrip())


def print_totals_and_verdict(status: Document) -> None:
    """Print the failures and the operating time or trials, and then the verdict."""
    unit, time, excused = status["time_unit"], status["operating_time"], status["excused_failures"]
    failures = f"Failures: {status['failures']:,}" + f", and {excused:,} excused" * bool(excused)
    # A server of release 1.1 does not send this field.
    unreviewed = status.get("unreviewed_failures")
    print(f"{failures} ({unreviewed:,} not reviewed)" if unreviewed else failures)
    if unit == "trials":
        print(f"Trials: {time:,.0f}")
    elif status["test_time"] == time:
        print(f"Operating time: {time:,.12g} {unit}")
    else:
        print(
            f"Operating time: {time:,.7g} {unit}, from {status['test_time']:,.12g} {unit} on test"
        )
    print(format_status(Status.read(dict(status), Backlog())))
