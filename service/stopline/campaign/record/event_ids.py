"""Assigns event ids, uses them to recognise retries, and locates a refused event in its batch."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from stopline.campaign.record.events import Event, RefusedEvent, add_event_index
from stopline.campaign.record.log import LoggedEvent
from stopline.errors import Conflict
from stopline.validation import quote


def assign_ids(events: list[Event]) -> list[Event]:
    """Return the events, with a random id on each that has none."""
    prefix = secrets.token_hex(8)
    return [
        event if event.id else event.with_id(f"{prefix}-{index}")
        for index, event in enumerate(events)
    ]


def drop_retries(events: list[Event], stored: Mapping[str, LoggedEvent]) -> list[Event]:
    """Return the events whose ids are not in `stored`, or earlier in the batch.

    Raises `Conflict` if an id is used again with different content.
    """
    seen: dict[str | None, Event] = {id_: logged.event for id_, logged in stored.items()}
    new = []
    for index, event in enumerate(events):
        earlier = seen.get(event.id)
        if earlier is None:
            seen[event.id] = event
            new.append(event)
        elif earlier != event:
            raise id_conflict(earlier, event, index)
    return new


def id_conflict(earlier: Event, event: Event, index: int) -> Conflict:
    """Return the refusal of an event that reuses an id. It names the first field that differs."""
    name = next(name for name in Event._fields if getattr(earlier, name) != getattr(event, name))
    stored, sent = earlier.fields().get(name), event.fields().get(name)
    refusal = Conflict(
        f"The id {quote(event.id)} is taken by an event whose {name} is {quote(stored)}, not "
        f"{quote(sent)}. Give a new event a new id. To correct the old one, use replaces.",
        code="event_id_conflict",
        params={"id": event.id, "name": name, "stored": stored, "sent": sent},
        field="id",
        value=event.id,
    )
    add_event_index(refusal, index)
    return refusal


@contextmanager
def indexing_refusals(events: list[Event]) -> Iterator[None]:
    """Add the event's index in `events` to any `RefusedEvent` that the block raises."""
    try:
        yield
    except RefusedEvent as refusal:
        add_event_index(refusal, events.index(refusal.event))
        raise
