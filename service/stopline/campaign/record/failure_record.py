"""The record of a failure: what broke, how serious it was, what was done, and whether it counts."""

from typing import Any, NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import DESCRIPTIVE_FIELDS, Event


class FailureRecord(NamedTuple):
    """What has been said of an event's failures. All of them share one record.

    Example:
        record = FailureRecord.of(failure).after(ruling)
        record.counts(definition)
    """

    relevant: bool
    pending: bool
    mode: str | None
    severity: str | None
    reference: str | None
    action: str | None
    is_ruled: bool = False
    """Whether a `reclassify` has given `relevant`."""

    @classmethod
    def of(cls, event: Event) -> "FailureRecord":
        """Return the record as the event that reports the failures gives it."""
        return cls(
            relevant=event.relevant is not False,
            pending=bool(event.pending),
            mode=event.mode,
            severity=event.severity,
            reference=event.reference,
            action=event.action,
        )

    def after(self, ruling: Event) -> "FailureRecord":
        """Apply a `reclassify`. Fields that it leaves out stay, and an empty text clears one."""
        texts = ((name, getattr(ruling, name)) for name in DESCRIPTIVE_FIELDS)
        given: dict[str, Any] = {name: text or None for name, text in texts if text is not None}
        record = self._replace(**given)
        if ruling.relevant is not None:
            record = record._replace(relevant=ruling.relevant, pending=False, is_ruled=True)
        return record._replace(pending=True) if ruling.pending else record

    def counts(self, definition: Definition) -> bool:
        """Return whether the failures count: they are relevant, and of no ignored severity."""
        return self.relevant and not definition.ignores(self.severity)


def pending_unless_counted(definition: Definition, event: Event) -> Event:
    """Mark an event as pending if it reports failures that would not count.

    This is for senders who may not excuse a failure by themselves.
    """
    if event.failure_count and not FailureRecord.of(event).counts(definition):
        return event._replace(pending=True)
    return event
