"""What has already been recorded and announced about a campaign, so that nothing is said twice."""

from dataclasses import dataclass, field
from typing import Any

import orjson

from stopline.campaign.tally.state import Crossing
from stopline.campaign.verdict.decision import Verdict
from stopline.campaign.verdict.wear_out import WearCheck


@dataclass(slots=True)
class AlertState:
    """Stored beside the tally's state. Unlike that, it cannot be rebuilt from the log."""

    verdict: Verdict = field(default_factory=Verdict)
    """The governing rule's verdict at the last change."""
    history_length: int = 0
    """The number of records in the decision history."""
    at_risk_reasons: list[str] = field(default_factory=list)
    """The reasons for which `campaign.at_risk` was sent, and which still apply."""
    silent: list[str] = field(default_factory=list)
    """The names of the units that are silent."""
    silence_due: int | None = None
    """No further unit can become silent before this instant."""
    updated_at: int = 0
    doubts: list[str] = field(default_factory=list)
    """The ids of the open doubts that have been announced."""
    wear_check: WearCheck | None = None

    @property
    def wear_out(self) -> str | None:
        """The message of the last check for wear-out, if that found any."""
        return self.wear_check.message if self.wear_check else None

    def to_json(self) -> str:
        """Encode for the `standings` row. The keys and array orders are part of the schema."""
        crossing = self.verdict.crossing
        stored = {
            "verdict": (crossing and tuple(crossing), self.verdict.provisional),
            "records": self.history_length,
            "at_risk": self.at_risk_reasons,
            "silent": self.silent,
            "silence_due": self.silence_due,
            "updated_at": self.updated_at,
            "doubts": self.doubts,
            "wear": self.wear_check and _encode_wear_check(self.wear_check),
        }
        return orjson.dumps(stored).decode()

    @classmethod
    def from_json(cls, text: str) -> "AlertState":
        """Decode what any release stored. A key that release 1.0 did not have needs a default."""
        stored = orjson.loads(text)
        crossing, provisional = stored["verdict"]
        return cls(
            verdict=Verdict(crossing and Crossing(*crossing), provisional),
            history_length=stored["records"],
            at_risk_reasons=stored["at_risk"],
            silent=stored["silent"],
            silence_due=stored["silence_due"],
            updated_at=stored["updated_at"],
            doubts=stored.get("doubts", []),
            wear_check=_decode_wear_check(stored.get("wear")),
        )


def _encode_wear_check(check: WearCheck) -> list[Any]:
    return [check.message, check.at, check.revision, check.failures, check.stage]


def _decode_wear_check(stored: list[Any] | None) -> WearCheck | None:
    if stored is None:
        return None
    message, at, revision, failures, stage = stored
    return WearCheck(message=message, at=at, revision=revision, failures=failures, stage=stage)
