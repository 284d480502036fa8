"""Why a campaign needs somebody to look at it."""

from collections.abc import Sequence
from typing import Literal, get_args

from stopline.campaign.verdict.replies import Status

AttentionReason = Literal["held", "decided", "silent", "at_risk", "doubts", "waiting"]
"""The most urgent first."""

_REASONS: tuple[AttentionReason, ...] = get_args(AttentionReason)
# Stored, so a further reason fits in before these.
NO_ATTENTION_RANK, _CLOSED = 100, 200


def attention_reason(status: Status, at_risk: Sequence[str]) -> AttentionReason | None:
    """The most urgent reason that applies."""
    if status["closed"]:
        return None
    is_running = status["decision"] == "continue"
    applies = (
        status["held_by"],
        not is_running and not status["provisional"],
        status["silent_units"],
        at_risk and is_running,
        status["open_doubts"],
        status["provisional"],
    )
    return next((reason for reason, holds in zip(_REASONS, applies, strict=True) if holds), None)


def urgency(status: Status, at_risk: Sequence[str]) -> int:
    """The lower, the sooner in the list."""
    if reason := attention_reason(status, at_risk):
        return _REASONS.index(reason)
    return _CLOSED if status["closed"] else NO_ATTENTION_RANK
