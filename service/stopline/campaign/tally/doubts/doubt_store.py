"""Keeps the stored doubts in step with the log, with their waivers and their counts."""

from collections import Counter
from collections.abc import Collection, Mapping

from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.corrections import target_of, targets
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.timeline import Timeline
from stopline.validation import quote


class Docket:
    def __init__(self, counts: Mapping[str, int], batch: list[LoggedEvent], past: Timeline) -> None:
        self._batch, self._past = batch, past
        self._corrections = [logged for logged in batch if logged.instant is None]
        self._counts = Counter(counts)
        self.touched: set[DoubtCategory] = set()

    @property
    def counts(self) -> dict[str, int]:
        return {key: count for key, count in sorted(self._counts.items()) if count}

    def event_id(self, seq: int) -> str:
        first = self._batch[0].seq if self._batch else seq + 1
        return self._batch[seq - first].id if seq >= first else self._past.event_id(seq)

    def received_at(self, seq: int) -> int:
        if self._batch and seq >= self._batch[0].seq:
            return self._batch[seq - self._batch[0].seq].received_at
        (logged,) = self._past.events([self._past.event_id(seq)]).values()
        return logged.received_at

    def put(self, doubts: Mapping[str, Doubt | None]) -> None:
        """None ends a doubt."""
        if not doubts:
            return
        stored = self._past.doubts(doubts)
        waived = self.waived([id_ for id_, doubt in doubts.items() if doubt])
        changed = {}
        for id_, doubt in doubts.items():
            old, new = stored.get(id_), doubt and doubt._replace(is_waived=id_ in waived)
            if new != old:
                changed[id_] = new
                for sign, each in ((-1, old), (1, new)):
                    if each:
                        self._counts[f"{each.filed_on} {each.code}"] += sign
                        self.touched.add(each.filed_on)
        self._past.save_doubts(changed)

    def waived(self, ids: Collection[str]) -> set[str]:
        """Those with a waiver that has not been voided."""
        waivers = self._of_type("waive", self._past.corrections(ids))
        voided = targets(self._of_type("void", self._past.corrections([w.id for w in waivers])))
        return targets([waiver for waiver in waivers if waiver.id not in voided])

    def take_waivers(self) -> None:
        """Refile the doubts whose waivers the batch adds or voids."""
        waivers = self._of_type("waive", [])
        voided = self._past.events(targets(self._of_type("void", []))).values()
        ids = targets(waivers + [each for each in voided if each.event.type == "waive"])
        doubts = self._past.doubts(ids)
        # A log that is sent again whole may hold the waiver of a doubt that it later ends.
        if len(self._corrections) == len(self._batch):
            for waiver in (each for each in waivers if target_of(each) not in doubts):
                message = (
                    f"This campaign has no doubt {quote(waiver.event.target)}. Take the id from "
                    "the status's doubts. An event is withdrawn with void."
                )
                raise RefusedEvent(
                    waiver.event,
                    "target",
                    message,
                    code="unknown_doubt",
                    params={"target": waiver.event.target},
                )
        self.put(doubts)

    def _of_type(self, kind: str, stored: list[LoggedEvent]) -> list[LoggedEvent]:
        return [each for each in stored + self._corrections if each.event.type == kind]
