"""How one attempt to deliver an alert ended."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class AttemptResult:
    status: int | None = None
    """The reply's code, in HTTP or SMTP."""
    error: str | None = None
    """None when the receiver took the alert."""
    retry_after: float = 0.0
    remark: str | None = None
    """A fault that did not keep the alert from being taken."""
