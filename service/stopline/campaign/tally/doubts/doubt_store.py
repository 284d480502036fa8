"""Saves the doubts that a batch raises or ends, with their waivers and their counts."""

from collections import Counter
from collections.abc import Collection, Mapping

from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.corrections import target_of, targets
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.timeline import Timeline
from stopline.validation import quote


class DoubtStore:
    """A campaign's doubts while one batch is applied. Look-ups see the batch's own events too.

    Attributes:
        changed_categories: Those in which `save` has added, altered or removed a doubt.
    """

    def __init__(
        self, counts: Mapping[str, int], batch: list[LoggedEvent], timeline: Timeline
    ) -> None:
        self._batch, self._timeline = batch, timeline
        self._corrections = [logged for logged in batch if logged.instant is None]
        self._counts = Counter(counts)
        self.changed_categories: set[DoubtCategory] = set()

    @property
    def counts(self) -> dict[str, int]:
        """The current value for `DoubtSummary.counts`."""
        return {key: count for key, count in sorted(self._counts.items()) if count}

    def event_id(self, seq: int) -> str:
        """Return the id of the event with this sequence number."""
        logged = self._in_batch(seq)
        return logged.id if logged else self._timeline.event_id(seq)

    def received_at(self, seq: int) -> int:
        """Return when the event with this sequence number arrived."""
        logged = self._in_batch(seq)
        if logged is None:
            (logged,) = self._timeline.events([self._timeline.event_id(seq)]).values()
        return logged.received_at

    def save(self, doubts: Mapping[str, Doubt | None]) -> None:
        """Save doubts by id, marking those that are waived. None removes a doubt."""
        if not doubts:
            return
        stored = self._timeline.doubts(doubts)
        waived = self.waived([id_ for id_, doubt in doubts.items() if doubt])
        changed = {}
        for id_, doubt in doubts.items():
            old, new = stored.get(id_), doubt and doubt._replace(is_waived=id_ in waived)
            if new != old:
                changed[id_] = new
                for sign, each in ((-1, old), (1, new)):
                    if each:
                        self._counts[each.count_key] += sign
                        self.changed_categories.add(each.stored_category)
        self._timeline.save_doubts(changed)

    def waived(self, ids: Collection[str]) -> set[str]:
        """Return a set that has each of these ids if a waiver of it has not been voided."""
        waivers = self._of_type("waive", self._timeline.corrections(ids))
        voids = self._of_type("void", self._timeline.corrections([each.id for each in waivers]))
        voided = targets(voids)
        return targets([waiver for waiver in waivers if waiver.id not in voided])

    def apply_waivers(self) -> None:
        """Update the doubts whose waivers the batch adds or voids.

        Raises:
            RefusedEvent: The batch has only corrections, and waives a doubt that does not exist.
        """
        waivers = self._of_type("waive", [])
        voided = self._timeline.events(targets(self._of_type("void", []))).values()
        ids = targets(waivers + [each for each in voided if each.event.type == "waive"])
        doubts = self._timeline.doubts(ids)
        # Other batches are not checked: a whole log may waive a doubt that its later events end.
        if len(self._corrections) == len(self._batch):
            for waiver in waivers:
                if target_of(waiver) not in doubts:
                    raise _unknown_doubt(waiver)
        self.save(doubts)

    def _in_batch(self, seq: int) -> LoggedEvent | None:
        if self._batch and seq >= self._batch[0].seq:
            return self._batch[seq - self._batch[0].seq]
        return None

    def _of_type(self, event_type: str, stored: list[LoggedEvent]) -> list[LoggedEvent]:
        """Return the corrections of one type, among those given and those in the batch."""
        return [each for each in stored + self._corrections if each.event.type == event_type]


def _unknown_doubt(waiver: LoggedEvent) -> RefusedEvent:
    target = target_of(waiver)
    message = (
        f"This campaign has no doubt {quote(target)}. Take the id from the status's doubts. An "
        "event is withdrawn with void."
    )
    params = {"target": target}
    return RefusedEvent(waiver.event, "target", message, code="unknown_doubt", params=params)
