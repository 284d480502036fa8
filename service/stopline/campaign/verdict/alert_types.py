"""What people are told about a campaign, before any thought of how it reaches them."""

from dataclasses import dataclass
from typing import Any, Literal

AlertType = Literal[
    "decision.reached",
    "decision.confirmed",
    "decision.revised",
    "failure.recorded",
    "campaign.at_risk",
    "unit.silent",
    "unit.resumed",
    "campaign.closed",
    "campaign.amended",
    "campaign.reopened",
    "campaign.archived",
    "campaign.restored",
    "campaign.repaired",
    "doubt.raised",
]


@dataclass(frozen=True, slots=True)
class Alert:
    type: AlertType
    data: dict[str, Any]
    """Holds at least `campaign`, `name` and `message`, a sentence that a person can act on."""
