"""Takes events: the log, derived state, decision records and alerts commit together."""

from collections.abc import Callable, Generator
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple, TypeVar

from stopline.campaign.record import log
from stopline.campaign.record.events import Event
from stopline.campaign.record.ids import blaming, identify, unseen
from stopline.campaign.record.instants import format_instant
from stopline.campaign.tally.apply import apply
from stopline.campaign.verdict import history
from stopline.campaign.verdict.announcer import Announcer
from stopline.campaign.verdict.replies import Status
from stopline.errors import Conflict, Unavailable
from stopline.monitor import silence
from stopline.monitor.locking import LockedCampaign, lock_campaign
from stopline.monitor.metrics import EVENTS
from stopline.monitor.monitor import Monitor
from stopline.store.record import events as stored_events

Result = TypeVar("Result")
Steps = Generator[None, None, Result]
"""Work that pauses between its stages, so that a group of ingests can take them together."""


class Receipt(NamedTuple):
    status: Status
    ids: list[str]
    """One for each event sent, in order."""
    added: int

    @property
    def duplicates(self) -> int:
        return len(self.ids) - self.added


def ingest(
    monitor: Monitor,
    campaign_id: str,
    events: list[Event],
    *,
    sent_by: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Store all of the events or none. A refusal's field starts with the event's index."""
    with lock_campaign(monitor, campaign_id, dry_run=dry_run, size=len(events)) as locked:
        return _to_the_end(ingesting(locked, events, sent_by))


def ingesting(
    locked: LockedCampaign, events: list[Event], sent_by: str | None, *, has_no_retry: bool = False
) -> Steps[Receipt]:
    """`has_no_retry` says that the log is known to hold none of the events' ids."""
    given_ids = {event.id for event in events if event.id}
    if len(given_ids) < len(events):
        events = identify(events)
    with blaming(events):
        new = unseen(
            events, stored_events.by_id(locked.tx, locked.key, () if has_no_retry else given_ids)
        )
        status = (yield from _taking(locked, new, sent_by)) if new else locked.status()
    locked.tx.after_commit(partial(EVENTS.inc, len(new)))
    return Receipt(status, [str(event.id) for event in events], len(new))


def under_one_commit(
    monitor: Monitor, ingests: list[Callable[[], Receipt]]
) -> list[Receipt | Exception]:
    """For programs that call `ingest` on SQLite: one trip to the disk, and a savepoint each."""
    outcomes: list[Receipt | Exception] = []
    try:
        with monitor.database.write() if len(ingests) > 1 else nullcontext():
            for each in ingests:
                try:
                    outcomes.append(each())
                except Unavailable:
                    # After an error of its own, SQLite may have rolled back the others too.
                    raise
                except Exception as error:
                    outcomes.append(error)
    except Exception as failure:
        return [failure] * len(ingests)
    return outcomes


def add_events(locked: LockedCampaign, events: list[Event], sent_by: str | None) -> Status:
    """Work in events that are new and have ids, and save the campaign."""
    return _to_the_end(_taking(locked, events, sent_by))


def _to_the_end(steps: Steps[Result]) -> Result:
    try:
        while True:
            next(steps)
    except StopIteration as end:
        result: Result = end.value
        return result


def _taking(locked: LockedCampaign, events: list[Event], sent_by: str | None) -> Steps[Status]:
    campaign, before = locked.campaign, locked.state
    if before.closed_at is not None:
        raise Conflict(
            f"The campaign {campaign.id} was closed at {format_instant(before.closed_at)} and "
            "takes no new events. Reopen it, or start a new campaign, to go on testing."
        )
    locked.catch_up_with_clock()
    batch = log.append(
        campaign.definition,
        events,
        after_seq=before.events,
        latest=before.latest,
        now=locked.now,
        sent_by=sent_by,
    )
    # Otherwise it is logged last, so that a refusal has written nothing and spares its group.
    if is_logged_first := locked.tx.is_staged:
        locked.append_to_log(batch)
    yield
    locked.state, new_failures = apply(campaign, before, batch, locked.timeline)
    yield
    if not is_logged_first:
        locked.append_to_log(batch)
    resumed = silence.hear(locked, batch)
    yield
    announcer = Announcer(campaign, locked.status())
    yield
    for unit in resumed:
        announcer.resumed(unit)
    announcer.failures(new_failures, batch)
    locked.record_verdict(announcer, partial(history.event_cause, batch, before.latest))
    locked.save(announcer)
    return announcer.status
