"""The values that the client returns: receipts, the backlog, and a campaign's status."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

ReceiptState = Literal["spooled", "acknowledged", "refused"]
Verdict = Literal["accept", "reject", "continue", "provisional", "undecided"]

VERDICT_OF_OUTCOME: dict[str, Verdict] = {
    "accepted": "accept",
    "rejected": "reject",
    "running": "continue",
    "undecided": "undecided",
}


@dataclass(frozen=True)
class Receipt:
    """An event's state when the receipt was made. `reason` is why the server refused it."""

    id: str
    state: ReceiptState
    event: Mapping[str, Any]
    reason: str | None = None


@dataclass(frozen=True)
class Backlog:
    """Counts the events that the server has not acknowledged. `problem` is why sending fails."""

    spooled: int = 0
    refused: int = 0
    problem: str | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.spooled or self.refused)


@dataclass(frozen=True)
class Doubt:
    """A possible mistake in the log. `holds` is the decision that it keeps provisional, if any."""

    id: str
    code: str
    holds: str | None
    unit: str | None
    events: tuple[str, ...]
    message: str
    holds_now: bool
    """Whether it is what keeps the verdict provisional."""
    params: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The values that the message quotes. Empty from a server of release 1.1."""


@dataclass(frozen=True)
class Caution:
    """A warning, such as `wear_out`: something that weakens the verdict or may stop the test."""

    code: str
    message: str
    params: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The values that the message quotes. Empty from a server of release 1.1."""


@dataclass(frozen=True)
class Status:
    """A campaign's verdict and totals. `document` is the server's whole reply.

    `operating_time` and `expected_remaining` are in `time_unit`, which may be "trials".
    """

    verdict: Verdict
    operating_time: float
    failures: int
    p_accept: float | None
    expected_remaining: float | None
    explanation: str
    backlog: Backlog
    document: Mapping[str, Any] = field(repr=False)

    @property
    def is_final(self) -> bool:
        """Whether the test can stop: the verdict is accept, reject or undecided."""
        return self.verdict not in ("continue", "provisional")

    @property
    def cusum(self) -> Mapping[str, Any] | None:
        """Under continuous monitoring, the `sum`, its `threshold` and the number of `alarms`."""
        return self.document.get("cusum")

    @property
    def is_alarm(self) -> bool:
        """Whether continuous monitoring has an alarm, provisional or not, to be acknowledged."""
        return self.cusum is not None and self.document["decision"] == "reject"

    @property
    def time_unit(self) -> str:
        return str(self.document["time_unit"])

    @property
    def spec(self) -> Mapping[str, Any] | None:
        """The lots and their results in a test to a specification, and otherwise None."""
        return self.document.get("spec")

    @property
    def excused_failures(self) -> int:
        """The number of failures ruled not relevant, which `failures` does not include."""
        return int(self.document.get("excused_failures", 0))

    @property
    def pending_failures(self) -> int:
        """The number of failures whose review is still to come."""
        return int(self.document.get("pending_failures", 0))

    @property
    def open_doubts(self) -> int:
        return int(self.document.get("open_doubts", 0))

    @property
    def doubts(self) -> list[Doubt]:
        """The first 100 open doubts."""
        holding_ids = self.document.get("held_by", ())
        return [
            Doubt(
                id=each["id"],
                code=each["code"],
                holds=each["holds"],
                unit=each["unit"],
                events=tuple(each["events"]),
                message=each["message"],
                holds_now=each["id"] in holding_ids,
                params=each.get("params") or {},
            )
            for each in self.document.get("doubts", ())
        ]

    @property
    def warnings(self) -> list[Caution]:
        """The warnings to show beside the verdict."""
        return [
            Caution(each["code"], each["message"], each.get("params") or {})
            for each in self.document["warnings"]
        ]

    @classmethod
    def read(cls, document: Mapping[str, Any], backlog: Backlog) -> Status:
        """Build a status from the server's reply and from the events that it has not received."""
        verdict = VERDICT_OF_OUTCOME[document["outcome"]]
        # The server cannot know of a failure that is still on this rig's disk.
        may_be_revised = document["provisional"] or not (backlog.is_empty or document["closed"])
        return cls(
            "provisional" if verdict in ("accept", "reject") and may_be_revised else verdict,
            document["operating_time"],
            document["failures"],
            document["p_accept"],
            document["expected_remaining"],
            document["explanation"],
            backlog,
            document,
        )
