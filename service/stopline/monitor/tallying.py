"""Tallies a new batch in a locked campaign: by differences if possible, else by a rebuild."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from stopline.campaign.record.events import CAMPAIGN_EVENTS, RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.acknowledgement_check import check_acknowledgements
from stopline.campaign.tally.apply import Applied, apply
from stopline.campaign.tally.corrections import CorrectionIndex, refusal_of
from stopline.campaign.tally.placement import OMITTED, NeedsRebuild, omit
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.unit_replay import first_withdrawal
from stopline.campaign.verdict.failure_data import MAX_ESTIMATED_FAILURES
from stopline.monitor.locking import LONG_CHANGE, LockedCampaign, NeedsStaging
from stopline.store.record import events


def tally_batch(locked: LockedCampaign, batch: list[LoggedEvent]) -> Applied:
    """Save the batch's effects and update `locked.state`. The batch may be in the log or not."""
    try:
        applied = apply(locked.campaign, locked.state, batch, locked.timeline)
    except NeedsRebuild:
        if locked.may_restart_staged and locked.state.events >= LONG_CHANGE:
            raise NeedsStaging from None
        applied = _rebuild_with(locked, batch)
    if locked.campaign.design.cusum:
        earlier = partial(events.after, locked.tx, locked.key, 0, locked.state.events)
        check_acknowledgements(locked.campaign, applied.state, batch, earlier)
    _check_failure_limit(locked.state, applied.state, batch)
    locked.state = applied.state
    return applied


def _check_failure_limit(before: State, after: State, batch: list[LoggedEvent]) -> None:
    """Refuse a batch that raises the counted failures above what a report can take.

    This is not a rule of the tally, because a log from an earlier release may have more.
    """
    if after.failures <= max(before.failures, MAX_ESTIMATED_FAILURES):
        return
    raise RefusedEvent(
        max(batch, key=lambda logged: logged.event.failure_count).event,
        "type",
        f"A campaign counts at most {MAX_ESTIMATED_FAILURES:,} failures, and this would make "
        f"{after.failures:,}. Check the counts, or continue in a new campaign.",
        code="too_many_failures",
        params={"limit": MAX_ESTIMATED_FAILURES, "failures": after.failures},
    )


def _rebuild_with(locked: LockedCampaign, batch: list[LoggedEvent]) -> Applied:
    """Tally the stored log and the batch together, and replace the derived rows."""
    corrected = CorrectionIndex(batch, locked.timeline).corrected()
    earlier = islice(events.whole_log(locked.tx, locked.key), locked.state.events)
    rebuilt = _rebuild(locked, [*earlier, *batch], batch)
    return Applied(rebuilt.state, rebuilt.failures, corrected)


def tally_whole_log(locked: LockedCampaign, new: list[LoggedEvent]) -> None:
    """Tally the stored log again, and update `locked.state`.

    `new` has some of the corrections that were just logged. A refusal names one of those.
    """
    state = _rebuild(locked, list(_log_without_voided(locked)), new).state
    _check_failure_limit(locked.state, state, new)
    locked.state = state


def _log_without_voided(locked: LockedCampaign) -> Iterator[LoggedEvent]:
    """Yield the log, with placeholders for the events that were only voided and for their voids."""
    definition = locked.campaign.definition
    is_only_voided: dict[str, bool] = {}
    for logged in () if definition.has_first_rules else events.whole_log(locked.tx, locked.key):
        if logged.event.type in CAMPAIGN_EVENTS:
            is_only_voided[logged.id] = False  # a placeholder would stand for a timeline entry
        elif target := logged.event.corrects:
            is_only_voided[target] = logged.event.type == "void" and target not in is_only_voided
            if logged.event.type != "void":
                is_only_voided[logged.id] = False  # a ruling or a replacement, whose void is needed
    for logged in events.whole_log(locked.tx, locked.key):
        if logged.event.type == "void" and is_only_voided.get(str(logged.event.target)):
            yield OMITTED
        else:
            yield omit(definition, logged) if is_only_voided.get(logged.id) else logged


def _rebuild(locked: LockedCampaign, log: list[LoggedEvent], batch: list[LoggedEvent]) -> Rebuild:
    """Replace the derived rows with those of `log`, which `batch` has just corrected."""
    try:
        rebuilt = Rebuild(locked.campaign, log)
    except RefusedEvent as refusal:
        if any(logged.event == refusal.event for logged in batch):
            raise
        # An earlier event no longer fits, so the correction that moved it is refused.
        params = {k: v for k, v in refusal.params.items() if k != "event"}
        culprit = first_withdrawal(batch).event
        raise refusal_of(culprit, refusal.message, refusal.code, **params) from None
    locked.timeline.replace_with(rebuilt)
    return rebuilt


def new_failures(
    applied: Applied, batch: list[LoggedEvent]
) -> Iterator[tuple[Failure, LoggedEvent]]:
    """Yield the failures that a batch adds, each with its event.

    A replacement adds failures only if it gives more of them than the event had before.
    """
    first = batch[0].seq
    reported = (f for f in applied.failures if f.seq >= first or f.seq in applied.corrected)
    for failure in sorted(reported):
        history = applied.corrected.get(failure.seq)
        if failure.seq >= first:
            yield failure, history.current if history else batch[failure.seq - first]
        elif history:
            old = history.up_to(first - 1)
            if failure.count > (0 if old.is_withdrawn else old.event.failure_count):
                yield failure, history.current
