"""Deletes old deliveries, which would otherwise grow without end. Pending ones always stay."""

from collections.abc import Callable

from stopline.campaign.record.instants import HOUR
from stopline.monitor.monitor import Monitor
from stopline.store.alerts import deliveries

# Small, so that ingest never waits long for the write lock.
_BATCH = 500


def prune_deliveries(monitor: Monitor, is_stopping: Callable[[], bool]) -> int:
    """Delete finished deliveries older than `keep_deliveries_days`, and return the count.

    A setting of 0 keeps all of them. It stops between batches once `is_stopping()` is true.
    """
    days, deleted, first = monitor.settings.keep_deliveries_days, 0, 0
    before = monitor.clock() - days * 24 * HOUR
    while days and not is_stopping():
        with monitor.database.read() as tx:
            keys = deliveries.expired(tx, before, first, _BATCH)
        if not keys:
            break
        with monitor.database.write() as tx:
            deleted += deliveries.delete_expired(tx, before, keys[0], keys[-1])
        first = keys[-1] + 1
    return deleted
