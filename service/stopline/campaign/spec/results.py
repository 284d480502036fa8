"""What a campaign's state keeps of its read-outs and its named parts.

Ages are real time on test. Each `at` is an instant, or None where the events have no timestamp.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from stopline.campaign.tally.array_format import ArrayFormat


class Readout(NamedTuple):
    """One lot's result at one age. `lot` is empty if the campaign's only lot has no name."""

    lot: str
    age: float
    on_test: int
    failures: int
    counts: bool
    """Whether its failures are relevant."""
    at: int | None
    seq: int

    @property
    def survivors(self) -> int:
        return self.on_test - self.failures


class PartFailure(NamedTuple):
    """A failure of a named part, at the age at which it was seen or found."""

    age: float
    is_within: bool
    """Whether it may have happened within the specification's duration."""
    counts: bool
    at: int | None
    seq: int


class Part(NamedTuple):
    """A named part, which had run for `age` at the instant `at`."""

    lot: str
    age: float
    is_running: bool
    at: int | None
    completed_at: int | None = None
    """When it reached the duration. For a part on a running clock this may lie in the future."""
    failures: tuple[PartFailure, ...] = ()


class SpecResults(NamedTuple):
    """All results of a campaign. The size grows with its read-outs and parts, not with reports."""

    readouts: tuple[Readout, ...]
    """In order of lot and age."""
    parts: Mapping[str, Part]

    def to_stored(self) -> list[Any] | None:
        """Encode as part of the stored state. Other campaigns store only a null."""
        if not (self.readouts or self.parts):
            return None
        parts = {name: _encode_part(part) for name, part in self.parts.items()}
        return [list(map(_READOUT.encode, self.readouts)), parts]

    @classmethod
    def from_stored(cls, stored: list[Any] | None) -> "SpecResults":
        """Decode what `to_stored` wrote."""
        if stored is None:
            return NO_RESULTS
        readouts, parts = stored
        return cls(
            tuple(map(_READOUT.decode, readouts)),
            {name: _decode_part(part) for name, part in parts.items()},
        )


NO_RESULTS = SpecResults((), {})

_READOUT = ArrayFormat(Readout, "lot age on_test failures counts at seq")
_FAILURE = ArrayFormat(PartFailure, "age is_within counts at seq")
_PART = ArrayFormat(Part, "lot age is_running at completed_at failures")


def _encode_part(part: Part) -> tuple[Any, ...]:
    *fields, failures = _PART.encode(part)
    return (*fields, list(map(_FAILURE.encode, failures))) if failures else tuple(fields)


def _decode_part(stored: list[Any]) -> Part:
    part = _PART.decode(stored)
    if not part.failures:
        return part
    return part._replace(failures=tuple(map(_FAILURE.decode, stored[-1])))
