"""Refuses a new acknowledgement that ends no alarm.

It is not part of the tally, because a stored one stays when a correction withdraws its alarm.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.tally.state import State


def check_acknowledgements(
    campaign: Campaign,
    state: State,
    batch: list[LoggedEvent],
    earlier_log: Callable[[], Iterable[LoggedEvent]] = tuple,
) -> None:
    """Raise `RefusedEvent` if an acknowledgement of the batch ends no alarm.

    A whole log that is sent again may acknowledge an alarm that its later events withdraw, so the
    log is also tallied up to the acknowledgement.

    Args:
        state: The state after the batch.
        earlier_log: Loads the events before the batch.
    """
    for logged in _without_alarm(state, batch):
        if logged is not batch[-1]:
            log = [*earlier_log(), *(each for each in batch if each.seq <= logged.seq)]
            # The events so far may be valid only together with later ones.
            with suppress(RefusedEvent):
                if not _without_alarm(Rebuild(campaign, log).state, [logged]):
                    continue
        when = "" if logged.event.at is None else " at that time"
        message = (
            f"There is no alarm to acknowledge{when}. It may have been acknowledged already, or "
            "withdrawn by a correction."
        )
        params = {"rule": campaign.design.governing}
        raise RefusedEvent(logged.event, "type", message, code="no_alarm", params=params)


def _without_alarm(state: State, batch: list[LoggedEvent]) -> list[LoggedEvent]:
    """Return the batch's acknowledgements that end no alarm, or one that was already ended."""
    ended = state.monitoring.acknowledged
    sent = {each.seq: each for each in batch if each.event.type == "acknowledge"} if ended else {}
    return [
        sent[each.seq]
        for number, each in enumerate(ended if sent else ())
        if each.seq in sent
        and any(a.alarm_at is None and a.seq <= each.seq for a in ended[number : number + 2])
    ]
