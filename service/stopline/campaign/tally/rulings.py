"""Works out what the governing rule would decide if some failures were counted, or were excused."""

from collections.abc import Collection

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.ticks import TICKS_PER_UNIT, from_ticks
from stopline.campaign.spec.decision import outcome_of_ruling
from stopline.campaign.tally.corrections import CorrectionIndex
from stopline.campaign.tally.state import PendingOutcomes, RulingOutcome, State
from stopline.campaign.tally.stopping import stopping_of
from stopline.campaign.tally.timeline import Failure

_MAX_NAMED_EVENTS = 3
"""The explanation names this many pending events. With more, it gives their number."""


def pending_outcomes(
    campaign: Campaign, state: State, failures: list[Failure], index: CorrectionIndex
) -> PendingOutcomes | None:
    """Return the outcomes if all the pending failures count, and if all are excused.

    Return None if none is pending. `failures` are those on which the decision depends.
    """
    pending = [failure.seq for failure in failures if failure.pending]
    if not pending:
        return None
    named = pending if len(pending) <= _MAX_NAMED_EVENTS else []
    return PendingOutcomes(
        events=[index.current_at(seq).id for seq in named],
        if_counted=outcome_if(campaign, state, failures, set(pending), counts=True),
        if_excused=outcome_if(campaign, state, failures, set(pending), counts=False),
    )


def with_ruling(failure: Failure, counts: bool, counts_trials: bool) -> Failure:
    """Return the failure as counted or as excused. Its operating time stays as it is."""
    if counts_trials and failure.window_start < failure.instant:
        # Its report had no trial that counted, so it was given the window of an earlier report.
        failure = failure._replace(window_start=failure.instant, window_start_ticks=failure.ticks)
    return failure._replace(relevant=counts)


def outcome_if(
    campaign: Campaign,
    state: State,
    failures: list[Failure],
    seqs: Collection[int],
    *,
    counts: bool,
) -> RulingOutcome:
    """Apply the governing rule with some failures counted or excused, and no more to come.

    Args:
        failures: All of the campaign's failures, in order.
        seqs: The sequence numbers of those that are ruled on.
    """
    if campaign.definition.spec:
        return outcome_of_ruling(campaign.definition, state.spec, seqs, counts)
    counts_trials = campaign.definition.counts_trials
    ruled, added = [], 0
    for failure in failures:
        before = added
        if failure.seq in seqs and failure.relevant != counts:
            failure = with_ruling(failure, counts, counts_trials)
            # An excused trial is not among the trials run, so the ruling changes their number.
            added += counts_trials * (1 if counts else -1) * failure.count * TICKS_PER_UNIT
        if added or before:
            start = failure.window_start_ticks + before
            failure = failure._replace(ticks=failure.ticks + added, window_start_ticks=start)
        ruled.append(failure)
    point = stopping_of(campaign, state).decide(ruled)
    if point is None:
        return RulingOutcome("continue", 0.0)
    after = 0.0 if point.step else point.operating_time - from_ticks(added)
    return RulingOutcome(point.decision, after)
