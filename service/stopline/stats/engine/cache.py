"""The cache of forecast tables. It is limited in bytes, because their sizes vary widely."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from stopline.stats.arrays import Floats

# The approximate bytes of an entry's key, array header and dictionary slot.
ENTRY_OVERHEAD = 600


class ArrayCache:
    """A thread-safe LRU cache of arrays. It always keeps the newest, whatever its size."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._bytes = 0
        self._arrays: OrderedDict[Hashable, Floats] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[[], Floats]) -> Floats:
        """Return the read-only array for `key`, calling `build` if it is not cached."""
        with self._lock:
            if (array := self._arrays.get(key)) is not None:
                self._arrays.move_to_end(key)
                return array
        # Built outside the lock, so that one large table does not block other campaigns.
        array = build()
        array.flags.writeable = False
        with self._lock:
            if self._arrays.setdefault(key, array) is array:
                self._bytes += array.nbytes + ENTRY_OVERHEAD
            while self._bytes > self._max_bytes and len(self._arrays) > 1:
                self._bytes -= self._arrays.popitem(last=False)[1].nbytes + ENTRY_OVERHEAD
        return array


TABLES = ArrayCache(max_bytes=64 * 2**20)
