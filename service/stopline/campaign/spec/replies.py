"""The JSON of a status's `spec`."""

from typing import Literal

from typing_extensions import TypedDict

LotState = Literal["waiting", "running", "complete", "short"]


class LotResult(TypedDict):
    """A lot's result at one age: of `on_test` parts, `failures` count and `excused` do not."""

    age: float
    on_test: int
    failures: int
    excused: int
    at: str | None
    beyond: bool
    """Whether it covers only time after the duration, and so cannot change the decision."""


class NextReadout(TypedDict):
    """A planned read-out. `at` is when it is due, or null if no date is known to count from."""

    age: float
    at: str | None
    lots: list[str]


class LotStatus(TypedDict):
    """One lot. `lot` is null until an event names it, and `label` can always be printed."""

    lot: str | None
    label: str
    reports: Literal["readouts", "units"] | None
    state: LotState
    age: float
    """How far its slowest part on test has run."""
    on_test: int
    completed: int
    failures: int
    excused: int
    removed: int
    short_by: int
    next_readout: NextReadout | None
    results: list[LotResult]


class SpecStatus(TypedDict):
    """The results of a test to a specification, with one entry in `lots` for each lot."""

    lot_count: int
    units: int
    duration: float
    allowed_failures: int
    summary: str
    ages: list[float]
    """Every age at which a lot has a result, or is still to be read out."""
    completed: int
    failures: int
    failures_beyond: int
    next_readout: NextReadout | None
    lots: list[LotStatus]
