"""Gathers what a failure review board needs: what awaits a ruling, and the counts by mode."""

from collections import defaultdict
from collections.abc import Iterable

from typing_extensions import TypedDict

from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.corrections import histories
from stopline.campaign.tally.rulings import outcome_if
from stopline.campaign.tally.timeline import Failure
from stopline.limits import ALL_ROWS
from stopline.monitor.failures_and_units import FailureRow, failure_rows
from stopline.monitor.monitor import Monitor
from stopline.monitor.snapshot import Snapshot, snapshot
from stopline.stats import Decision
from stopline.store.tally.timeline import StoredTimeline

MAX_AWAITING = 100
"""The most events that are listed as awaiting a ruling. Each costs two passes over the failures."""


class RulingEffect(TypedDict):
    """The decision now, after one ruling. Other failures keep counting as they do.

    `accept_at` is the operating time at which a test that continues would be accepted, if no more
    failures occur.
    """

    decision: Decision
    accept_at: float | None


class AwaitingRow(FailureRow):
    """A failure that is pending, or that its sender excused, and what each ruling would do."""

    if_counted: RulingEffect
    if_excused: RulingEffect


class ModeRow(TypedDict):
    """The failures of one mode, in any letter case. `mode` is null for those that have none."""

    mode: str | None
    failures: int
    counted: int
    pending: int
    units: int
    """How many named units had such a failure."""
    repeated: bool
    actions: list[str]


class FailureReview(TypedDict):
    """The first 100 failures that await a ruling, pending ones first, and the counts by mode."""

    awaiting: list[AwaitingRow]
    modes: list[ModeRow]
    """The commonest first."""
    severities: list[str]
    """Those that the campaign ignores, and those that its failures have."""


def read_review(monitor: Monitor, campaign_id: str) -> FailureReview:
    """Read every failure of a campaign, and return its review."""
    with snapshot(monitor, campaign_id) as taken:
        return review_of(taken, taken.failures())


def failures_of_event(monitor: Monitor, campaign_id: str, event_id: str) -> list[FailureRow]:
    """Return the row of the failures that an event now reports, or no row if it reports none."""
    key, _ = monitor.find(campaign_id)
    with monitor.database.snapshot() as tx:
        timeline = StoredTimeline(tx, key)
        history = histories(timeline.events([event_id]).values(), timeline).get(event_id)
        if history is None:
            return []
        own = [each for each in timeline.failures_after() if each.seq == history.original.seq]
        return failure_rows(tx, key, own)


def review_of(taken: Snapshot, rows: list[FailureRow]) -> FailureReview:
    """Build the review from `rows`, which are all the failures of the snapshot."""
    ignored = taken.campaign.definition.ignored_severities or []
    return {
        "awaiting": _awaiting(taken, rows),
        "modes": count_by_mode(rows),
        "severities": _distinct([*ignored, *(row["severity"] for row in rows)]),
    }


def count_by_mode(rows: Iterable[FailureRow]) -> list[ModeRow]:
    """Count the failures of each mode: the commonest first, and those with no mode last."""
    by_mode: dict[str, list[FailureRow]] = defaultdict(list)
    for row in rows:
        by_mode[_spelling_key(row["mode"] or "")].append(row)
    modes = map(_mode_row, by_mode.values())
    return sorted(modes, key=lambda row: (row["mode"] is None, -row["failures"]))


def _mode_row(rows: list[FailureRow]) -> ModeRow:
    mode, failures = rows[0]["mode"], sum(row["count"] for row in rows)
    return {
        "mode": mode,
        "failures": failures,
        "counted": sum(row["count"] for row in rows if row["relevant"]),
        "pending": sum(row["count"] for row in rows if row["pending"]),
        "units": len({row["unit"] for row in rows if row["unit"]}),
        "repeated": mode is not None and failures > 1,
        "actions": _distinct(row["action"] for row in rows),
    }


def _awaiting(taken: Snapshot, rows: list[FailureRow]) -> list[AwaitingRow]:
    if not (taken.status["pending_failures"] or taken.status["unreviewed_failures"]):
        return []
    timeline = StoredTimeline(taken.tx, taken.key)
    failures = timeline.failures_after()
    listed = timeline.doubts_in_category("listed", ORIGIN, ALL_ROWS)
    unreviewed = {doubt.seq for doubt in listed if doubt.code == "unreviewed_failure"}
    awaiting = [
        (failure, row)
        for failure, row in zip(failures, rows, strict=True)
        if failure.pending or failure.seq in unreviewed
    ]
    awaiting.sort(key=lambda pair: not pair[0].pending)
    return [
        {
            **row,
            "if_counted": _effect(taken, failures, failure, counts=True),
            "if_excused": _effect(taken, failures, failure, counts=False),
        }
        for failure, row in awaiting[:MAX_AWAITING]
    ]


def _effect(
    taken: Snapshot, failures: list[Failure], ruled_on: Failure, *, counts: bool
) -> RulingEffect:
    outcome = outcome_if(taken.campaign, taken.state, failures, {ruled_on.seq}, counts=counts)
    decision = outcome.decision_at(taken.status["operating_time"])
    will_accept = decision == "continue" and outcome.decision == "accept"
    return {"decision": decision, "accept_at": outcome.after if will_accept else None}


def _distinct(texts: Iterable[str | None]) -> list[str]:
    """Return each text once, as it was first spelt."""
    first_spellings: dict[str, str] = {}
    for text in filter(None, texts):
        first_spellings.setdefault(_spelling_key(text), text)
    return list(first_spellings.values())


def _spelling_key(text: str) -> str:
    return " ".join(text.casefold().split())
