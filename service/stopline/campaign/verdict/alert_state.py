"""What has already been recorded and announced about a campaign, so that nothing is said twice."""

from dataclasses import dataclass, field
from typing import Any

import orjson

from stopline.campaign.tally.state import Crossing
from stopline.campaign.verdict.decision import Verdict
from stopline.campaign.verdict.failure_check import NO_FINDINGS, FailureCheck, Findings, RisingRate
from stopline.campaign.verdict.unreviewed import IfCounted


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
    failure_check: FailureCheck | None = None
    is_contradicted: bool = False
    """Whether `decision.contradicted` was sent about the present accept."""

    @property
    def findings(self) -> Findings:
        """What the last check of the failures found."""
        return self.failure_check.findings if self.failure_check else NO_FINDINGS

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
            "wear": self.failure_check and _encode_check(self.failure_check),
        }
        if self.is_contradicted:
            stored["contradicted"] = True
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
            failure_check=_decode_check(stored.get("wear")),
            is_contradicted=stored.get("contradicted", False),
        )


def _encode_check(check: FailureCheck) -> list[Any]:
    """Encode as release 1.1 did, and append what that release could not have found."""
    rising, if_counted = check.findings
    stored = [rising and rising.message, check.at, check.revision, check.failures, check.stage]
    if if_counted or (rising and rising.code != "wear_out"):
        return [*stored, rising and rising.code, if_counted and tuple(if_counted)]
    return stored


def _decode_check(stored: list[Any] | None) -> FailureCheck | None:
    if stored is None:
        return None
    message, at, revision, failures, stage, *appended = stored
    rising = message and RisingRate(appended[0] if appended else "wear_out", message)
    if_counted = IfCounted(*appended[1]) if appended and appended[1] else None
    findings = Findings(rising, if_counted)
    return FailureCheck(findings, at=at, revision=revision, failures=failures, stage=stage)
