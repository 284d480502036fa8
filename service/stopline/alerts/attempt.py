"""The result of one attempt to deliver an alert."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class AttemptResult:
    """How one attempt ended. It succeeded if `error` is None."""

    status: int | None = None
    """The HTTP or SMTP status code, if the receiver replied."""
    error: str | None = None
    """Why the attempt failed."""
    retry_after: float = 0.0
    """The seconds that the receiver asked us to wait."""
    warning: str | None = None
    """A problem that did not stop the delivery, such as one refused recipient among several."""
