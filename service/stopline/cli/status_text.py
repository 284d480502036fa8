"""Formats a status as text: the verdict, with its doubts and warnings. It runs on rigs too."""

from __future__ import annotations

from stopline.client import Doubt, Status

_MAX_DOUBTS_SHOWN = 10


def format_status(status: Status) -> str:
    """Format a status. The first line is only `CAMPAIGN: VERDICT`, for scripts."""
    verdict: str = status.verdict
    if status.cusum:
        verdict = monitoring_state(status.document["decision"], verdict == "provisional")
    headline = f"{status.document['campaign']}: {verdict}"
    return "\n".join([headline, status.explanation, *_format_lots(status), *format_remarks(status)])


def monitoring_state(decision: str, is_provisional: bool) -> str:
    """Return the verdict of the `cusum` rule as people read it."""
    if decision != "reject":
        return "in control"
    return "provisional alarm" if is_provisional else "alarm"


def _format_lots(status: Status) -> list[str]:
    """Return a line for each lot of a specification test, as in "Lot A: 0/77 at 168 h"."""
    return [
        f"{lot['label']}: "
        + ", ".join(
            f"{each['failures']}/{each['on_test']} at {each['age']:,.12g} {status.time_unit}"
            for each in lot["results"]
        )
        for lot in (status.spec["lots"] if status.spec else ())
        if lot["results"]
    ]


def format_remarks(status: Status) -> list[str]:
    """Return a line for each doubt, warning and backlog, without repeating the explanation."""
    explanation, closed = status.explanation, status.document["closed"]
    doubts = sorted(status.doubts, key=lambda doubt: not doubt.holds_now)[:_MAX_DOUBTS_SHOWN]
    lines = [
        f"Doubt {each.id}{_doubt_effect(each, closed)}: "
        + ("see above." if each.message in explanation else each.message)
        for each in doubts
    ]
    if status.open_doubts > len(doubts):
        lines.append(f"More doubts, on the dashboard: {status.open_doubts - len(doubts):,}.")
    lines += [
        f"Warning: {each.message}" for each in status.warnings if each.message not in explanation
    ]
    if status.verdict == "provisional" and not status.document["provisional"]:
        lines.append(
            "It is provisional because the server has not received all events of this rig."
        )
    if status.backlog.refused:
        lines.append(f"Events refused, and kept in the spool: {status.backlog.refused:,}.")
    return lines


def _doubt_effect(doubt: Doubt, is_closed: bool) -> str:
    """Return a remark in brackets on what the doubt does to the verdict, or an empty string."""
    if doubt.holds_now:
        return " (holds this verdict)"
    return f" ({'favours' if is_closed else 'may hold'} {doubt.holds})" if doubt.holds else ""
