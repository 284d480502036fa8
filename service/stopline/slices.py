"""Splits a sequence into batches. `itertools.batched` does this only from Python 3.12 on."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def slices(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    """Yield consecutive slices of `size` items. The last may be shorter."""
    for start in range(0, len(items), size):
        yield items[start : start + size]
