"""Says why a campaign needs somebody's attention, and ranks it in the list of campaigns."""

from collections.abc import Sequence
from typing import Literal, get_args

from stopline.campaign.verdict.replies import Status

AttentionReason = Literal[
    "contradicted", "held", "decided", "silent", "at_risk", "doubts", "waiting"
]
"""The most urgent first."""

_REASONS: tuple[AttentionReason, ...] = get_args(AttentionReason)
# Ranks are stored. The gap leaves room for more reasons, whose ranks count from 0.
NO_ATTENTION_RANK = 100
_CLOSED_RANK = 200


def attention_reason(status: Status, at_risk: Sequence[str]) -> AttentionReason | None:
    """Return the most urgent reason that applies. `at_risk` is from the alert state."""
    # Closing does not end a contradiction, since the lot may then be shipped.
    if any(warning["code"] == "contradicted" for warning in status["warnings"]):
        return "contradicted"
    if status["closed"]:
        return None
    is_running = status["decision"] == "continue"
    applies: dict[AttentionReason, object] = {
        "held": status["held_by"],
        # An alarm needs somebody to look, even while units have still to report.
        "decided": not is_running and (status["cusum"] or not status["provisional"]),
        "silent": status["silent_units"],
        "at_risk": at_risk and is_running,
        "doubts": status["open_doubts"],
        "waiting": status["provisional"],
    }
    return next((reason for reason in _REASONS if applies.get(reason)), None)


def urgency(status: Status, at_risk: Sequence[str]) -> int:
    """Return the campaign's rank in the list. A lower rank comes first."""
    if reason := attention_reason(status, at_risk):
        return _REASONS.index(reason)
    return _CLOSED_RANK if status["closed"] else NO_ATTENTION_RANK
