"""The decision history: a record for each change in the governing rule's verdict."""

from typing import Literal

from stopline.campaign.record.instants import format_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.verdict.decision import Verdict
from stopline.campaign.verdict.replies import Cause, DecisionRecord, Status

Kind = Literal["reached", "confirmed", "revised", "closed", "reopened"]
PlainCause = Literal["clock", "close", "amend", "reopen", "repair"]


def _kind_of_change(before: Verdict, after: Verdict, closed: bool) -> Kind:
    if before.crossing is None:
        return "reached" if after.crossing else "closed" if closed else "reopened"
    if before.decision == after.decision and before.provisional and not after.provisional:
        return "confirmed"
    return "revised"


def build_record(
    number: int, was: Verdict, verdict: Verdict, status: Status, cause: Cause, now: int
) -> DecisionRecord:
    return {
        "number": number,
        "kind": _kind_of_change(was, verdict, status["closed"]),
        "rule": status["rule"],
        "decision": status["decision"],
        "previous_decision": was.decision,
        "provisional": status["provisional"],
        "decided_at": status["decided_at"],
        "cause": cause,
        "explanation": status["explanation"],
        "revision": status["revision"],
        "recorded_at": format_instant(now),
    }


def plain_cause(kind: PlainCause, sent_by: str | None = None, note: str | None = None) -> Cause:
    return {
        "type": kind,
        "event": None,
        "unit": None,
        "target": None,
        "note": note,
        "late": False,
        "sent_by": sent_by,
    }


def event_cause(batch: list[LoggedEvent], latest: int, before: Verdict, after: Verdict) -> Cause:
    """Name the event of a batch that did most to change the verdict.

    `latest` is the log's last instant before the batch: an event placed earlier came late.
    """
    logged = _culprit(batch, before, after)
    return {
        "type": logged.event.type,
        "event": logged.id,
        "unit": logged.event.unit or None,
        "target": logged.event.target,
        "note": logged.event.note,
        "late": logged.instant is not None and logged.instant < latest,
        "sent_by": logged.sent_by,
    }


def _culprit(batch: list[LoggedEvent], before: Verdict, after: Verdict) -> LoggedEvent:
    placed = sorted((e.instant, e.seq, e) for e in batch if e.instant is not None)
    corrections = [logged for logged in batch if logged.instant is None]
    if before.crossing and before.crossing != after.crossing:
        earlier = [logged for instant, _, logged in placed if instant <= before.crossing.instant]
        failures = [logged for logged in earlier if logged.event.relevant]
        if suspects := corrections or failures or earlier:
            return suspects[0]
    if after.crossing and before.crossing != after.crossing:
        later = [logged for instant, _, logged in placed if instant >= after.crossing.instant]
        if after.decision == "reject":
            at = after.crossing.instant
            later = [e for e in later if e.instant == at and e.event.relevant] or later
        if suspects := later or corrections:
            return suspects[0]
    return batch[-1]
