"""Event ids: tells a retry from a new event, and a refused event from the rest of its batch."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from stopline.campaign.record.events import Event, RefusedEvent, add_event_index
from stopline.campaign.record.log import LoggedEvent
from stopline.errors import Conflict
from stopline.validation import quote


def assign_ids(events: list[Event]) -> list[Event]:
    """Give an id to each event that has none."""
    prefix = secrets.token_hex(8)
    return [
        event if event.id else Event(event.type, f"{prefix}-{index}", *event[2:])
        for index, event in enumerate(events)
    ]


def drop_retries(events: list[Event], stored: Mapping[str, LoggedEvent]) -> list[Event]:
    """The events that are not retries. An id that comes back with other content is refused."""
    seen: dict[str | None, Event] = {id_: logged.event for id_, logged in stored.items()}
    new = []
    for index, event in enumerate(events):
        earlier = seen.get(event.id)
        if earlier is None:
            seen[event.id] = event
            new.append(event)
        elif earlier != event:
            name = next(n for n in Event._fields if getattr(earlier, n) != getattr(event, n))
            raise Conflict(
                f"The id {quote(event.id)} is taken by an event whose {name} is "
                f"{quote(earlier.fields().get(name))}, not {quote(event.fields().get(name))}. "
                "Give a new event a new id. To correct the old one, void it.",
                code="event_id_conflict",
                params={
                    "id": event.id,
                    "index": index,
                    "field": "id",
                    "name": name,
                    "stored": earlier.fields().get(name),
                    "sent": event.fields().get(name),
                },
                field=f"[{index}].id",
                value=event.id,
            )
    return new


@contextmanager
def indexing_refusals(events: list[Event]) -> Iterator[None]:
    """Put a refused event's index in front of the refusal's field."""
    try:
        yield
    except RefusedEvent as refusal:
        add_event_index(refusal, events.index(refusal.event))
        raise
