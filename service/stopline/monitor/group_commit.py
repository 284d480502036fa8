"""Lets small ingests share one commit. Each is all or nothing, and none is answered before it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stopline.campaign.record.events import Event
from stopline.errors import Refusal, Unavailable
from stopline.monitor.ingest import Receipt, Steps, ingesting
from stopline.monitor.locking import LockedCampaign
from stopline.monitor.monitor import Monitor
from stopline.store import group_lock
from stopline.store.transaction import Transaction

IngestResult = Receipt | Exception | None
"""None if somebody else holds the campaign, so that nothing was done."""


class IngestRequest(NamedTuple):
    campaign_id: str
    events: list[Event]
    sent_by: str | None


def ingest_group(
    monitor: Monitor, postings: Sequence[IngestRequest], *, wait: bool
) -> list[IngestResult]:
    """To `wait` for locks, give the postings of one campaign: two such groups cannot deadlock."""
    outcomes: dict[int, IngestResult] = {}
    is_halfway = True
    try:
        with monitor.write_to(postings[0].campaign_id) if wait else monitor.database.write() as tx:
            for wave in _waves(postings):
                outcomes |= _in_step(tx, _begin(monitor, tx, wave, outcomes, wait))
            tx.flush()
            is_halfway = False
        return [outcomes.get(index) for index in range(len(postings))]
    except Exception as failure:
        if not is_halfway or isinstance(failure, Unavailable) or len(postings) == 1:
            return [failure] * len(postings)
    # One failed halfway, and took all with it. That is too rare to pay for a savepoint each.
    return [outcome for each in postings for outcome in ingest_group(monitor, [each], wait=wait)]


def _waves(postings: Sequence[IngestRequest]) -> list[dict[int, IngestRequest]]:
    """By index: each campaign's first posting, then each one's second, and so on."""
    waves: dict[int, dict[int, IngestRequest]] = defaultdict(dict)
    seen: dict[str, int] = defaultdict(int)
    for index, posting in enumerate(postings):
        waves[seen[posting.campaign_id]][index] = posting
        seen[posting.campaign_id] += 1
    return [*waves.values()]


def _begin(
    monitor: Monitor,
    tx: Transaction,
    wave: Mapping[int, IngestRequest],
    outcomes: dict[int, IngestResult],
    wait: bool,
) -> dict[int, Steps[Receipt]]:
    """The ingests of the campaigns that can be locked. Unknown ones go into `outcomes`."""
    indexes: dict[int, int] = {}
    for index, posting in wave.items():
        try:
            indexes[monitor.find_cached(tx, posting.campaign_id)[0]] = index
        except Refusal as refusal:
            outcomes[index] = refusal
    begun = {}
    locks = group_lock.lock(
        tx, {key: wave[index].events for key, index in indexes.items()}, wait=wait
    )
    for key, (stored, read_ahead) in locks.items():
        campaign_id, events, sent_by = wave[indexes[key]]
        campaign = monitor.with_amendments(tx, campaign_id, stored)
        locked = LockedCampaign(monitor, tx, key, campaign, (*stored.parse(), stored.head))
        locked.timeline = read_ahead or locked.timeline
        begun[indexes[key]] = ingesting(locked, events, sent_by, has_no_retry=bool(read_ahead))
    return begun


def _in_step(tx: Transaction, running: dict[int, Steps[Receipt]]) -> dict[int, IngestResult]:
    """All take one step before any takes the next, which keeps its code in the processor's cache.

    That saves a sixth of the time.
    """
    outcomes: dict[int, IngestResult] = {}
    writes = dict.fromkeys(running, 0)
    while running:
        for index, steps in [*running.items()]:
            before = tx.writes
            try:
                next(steps)
                writes[index] += tx.writes - before
                continue
            except StopIteration as end:
                outcomes[index] = end.value
            except Refusal as refusal:
                if writes[index] or tx.writes != before:
                    raise
                outcomes[index] = refusal
            del running[index]
    return outcomes
