"""The kinds of alert, and an alert's content. `stopline.alerts` delivers them."""

from dataclasses import dataclass
from typing import Any, Literal

AlertType = Literal[
    "decision.reached",
    "decision.confirmed",
    "decision.revised",
    "decision.contradicted",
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
    "qualification.decided",
    "qualification.confirmed",
    "qualification.revised",
]


@dataclass(frozen=True, slots=True)
class Alert:
    """Something to tell subscribers about a campaign or a qualification."""

    type: AlertType
    data: dict[str, Any]
    """Has `campaign` or `qualification`, `name`, and `message`: a sentence for a person."""
