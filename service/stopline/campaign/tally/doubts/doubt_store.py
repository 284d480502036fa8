"""Saves the doubts that a batch raises or ends, with their waivers and their counts."""

from collections import Counter
from collections.abc import Collection, Mapping

from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.corrections import CorrectionIndex, targets
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.timeline import Timeline


class DoubtStore:
    """A campaign's doubts while one batch is applied. Look-ups see the batch's own events too.

    Attributes:
        changed_categories: Those in which `save` has added, altered or removed a doubt.
    """

    def __init__(
        self, counts: Mapping[str, int], index: CorrectionIndex, timeline: Timeline
    ) -> None:
        self.index, self._timeline = index, timeline
        self._counts = Counter(counts)
        self.changed_categories: set[DoubtCategory] = set()

    @property
    def counts(self) -> dict[str, int]:
        """The current value for `DoubtSummary.counts`."""
        return {key: count for key, count in sorted(self._counts.items()) if count}

    def received_at(self, seq: int) -> int:
        """Return when the event with this sequence number arrived."""
        return self.index.event_at(seq).received_at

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

    def is_waived(self, doubt_id: str) -> bool:
        """Return whether the doubt has a waiver that has not been voided."""
        return doubt_id in self.waived([doubt_id])

    def apply_waivers(self) -> None:
        """Update the doubts whose waivers the batch adds or voids."""
        waivers = self._of_type("waive", [])
        voided = self._timeline.events(targets(self._of_type("void", []))).values()
        ids = targets(waivers + [each for each in voided if each.event.type == "waive"])
        self.save(self._timeline.doubts(ids))

    def _of_type(self, event_type: str, stored: list[LoggedEvent]) -> list[LoggedEvent]:
        """Return the corrections of one type, among those given and those in the batch."""
        corrections = stored + self.index.new_corrections
        return [each for each in corrections if each.event.type == event_type]
