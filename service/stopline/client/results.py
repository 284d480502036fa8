"""What the client hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

State = Literal["spooled", "acknowledged", "refused"]
Verdict = Literal["accept", "reject", "continue", "provisional", "undecided"]

_VERDICTS: dict[str, Verdict] = {
    "accepted": "accept",
    "rejected": "reject",
    "running": "continue",
    "undecided": "undecided",
}


@dataclass(frozen=True)
class Receipt:
    """Where an event stood when the receipt was made. `reason` is the server's, if it refused."""

    id: str
    state: State
    event: Mapping[str, Any]
    reason: str | None = None


@dataclass(frozen=True)
class Backlog:
    """The events that the server has not acknowledged. `problem` is why the spooled ones wait."""

    spooled: int = 0
    refused: int = 0
    problem: str | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.spooled or self.refused)


@dataclass(frozen=True)
class Status:
    """The server's answer to one request. `document` is the whole of it."""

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
        return self.verdict not in ("continue", "provisional")

    @classmethod
    def read(cls, document: Mapping[str, Any], backlog: Backlog) -> Self:
        verdict = _VERDICTS[document["outcome"]]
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
