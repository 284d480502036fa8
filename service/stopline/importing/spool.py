"""Long lists of rows or events, kept in little memory."""

import heapq
import marshal
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")

CHUNK_SIZE = 2_000
# Rows are processed so many at a time. Larger batches live long enough to be scanned by the garbage
# collector, which then takes a fifth of the time.
BATCH_SIZE = 100
# A sort holds one run whole, and then one chunk of each run.
_RUN_SIZE = 20_000
_RUN_CHUNK_SIZE = 200


class Spool(Generic[Item]):
    """A list that keeps all but its last items in compressed chunks.

    As Python objects, rows take about 50 times the memory. Items must be built of plain tuples,
    lists, dicts, text and numbers, and must not be changed after they are added. `level` is
    zlib's level of compression.
    """

    def __init__(
        self, items: Iterable[Item] = (), chunk_size: int = CHUNK_SIZE, level: int = 1
    ) -> None:
        self._chunk_size, self._level = chunk_size, level
        self._packed: list[bytes] = []
        self._last: list[Item] = []
        self.extend(items)

    def append(self, item: Item) -> None:
        if len(self._last) == self._chunk_size:
            self._packed.append(zlib.compress(marshal.dumps(self._last), self._level))
            self._last = []
        self._last.append(item)

    def extend(self, items: Iterable[Item]) -> None:
        rest = iter(items)
        for item in rest:
            self.append(item)
            self._last += islice(rest, self._chunk_size - len(self._last))

    def pop(self) -> Item:
        if not self._last:
            self._last = _unpack(self._packed.pop())
        return self._last.pop()

    def chunks(self) -> Iterator[list[Item]]:
        yield from map(_unpack, self._packed)
        if self._last:
            yield self._last

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(self.chunks())

    def __len__(self) -> int:
        return len(self._packed) * self._chunk_size + len(self._last)

    def __getitem__(self, index: int) -> Item:
        chunk, place = divmod(range(len(self))[index], self._chunk_size)
        return (_unpack(self._packed[chunk]) if chunk < len(self._packed) else self._last)[place]


def sort_in_runs(items: Iterable[Item], key: Callable[[Item], Any]) -> Iterator[Item]:
    """Sort as `sorted` does, keeping the order of equal items, without holding them all."""
    rest, runs = iter(items), []
    while run := sorted(islice(rest, _RUN_SIZE), key=key):
        # The runs are read once and dropped, so compressing them would not repay its time.
        runs.append(Spool(run, _RUN_CHUNK_SIZE, level=0))
    return heapq.merge(*runs, key=key)


def _unpack(chunk: bytes) -> list[Any]:
    items: list[Any] = marshal.loads(zlib.decompress(chunk))
    return items
