"""Simulates real parts, reports them as a lab would, and compares the status with a count."""

import math
import random
from itertools import pairwise
from typing import NamedTuple

from tests.support.examples import at
from tests.support.lab import Lab
from tests.support.specs import create_spec, ran, readout

DURATION = 1000


class Part(NamedTuple):
    name: str
    lot: str
    looks: list[float]
    """The ages at which it was looked at. It was taken off test after the last."""
    life: float
    is_seen_to_fail: bool
    is_excused: bool
    is_on_test: bool
    """Whether it is still on test after its last look, if it has not failed."""

    @property
    def has_failed(self):
        return self.life <= self.looks[-1]

    @property
    def last_good(self):
        return max([0, *(age for age in self.looks if age < self.life)])

    @property
    def found_at(self):
        return min(age for age in self.looks if age >= self.life)

    @property
    def result(self):
        if self.has_failed:
            is_within = self.life <= DURATION if self.is_seen_to_fail else self.last_good < DURATION
            if is_within:
                return "excused" if self.is_excused else "failures"
            return "completed"
        if self.looks[-1] >= DURATION:
            return "completed"
        return "unfinished" if self.is_on_test else "removed"


def simulate_lot(rng, lot, units, by_name):
    ages = rng.choice([[168, 500, 1000], [168, 500, 1008], [500, 1000, 2000], [168, 500], [1000]])
    excused_ages = {age for age in ages if rng.random() < 0.3}
    parts = []
    for number in range(units + rng.choice([0, 0, 1, 2])):
        is_removed = number > 0 and len(ages) > 1 and rng.random() < 0.08
        looks = ages[: rng.randrange(1, len(ages))] if is_removed else ages
        life = round(rng.uniform(1, 2000)) if number and rng.random() < 0.2 else math.inf
        is_seen = by_name and rng.random() < 0.5
        part = Part(f"{lot}{number}", lot, looks, life, is_seen, False, not is_removed)
        parts.append(part._replace(is_excused=part.has_failed and part.found_at in excused_ages))
    return ages, parts


def as_readouts(lot, ages, parts, is_dated):
    for age in ages:
        on_test = [p for p in parts if age in p.looks and not (p.has_failed and p.found_at < age)]
        failed = [p for p in on_test if p.life <= age]
        date = {"at": at(age + 1)} if is_dated else {}
        event = readout(lot, age, len(on_test), len(failed), id=f"{lot}-{age}", **date)
        yield event, any(p.is_excused for p in failed)


def as_named_parts(parts):
    for p in parts:
        for age in p.looks:
            if age < p.life:
                yield ran(p.name, age, lot=p.lot, id=f"{p.name}-{age}"), False
        last = {"unit": p.name, "lot": p.lot, "id": f"{p.name}-end"}
        if p.has_failed:
            when = {"age": p.life} if p.is_seen_to_fail else {"age": p.found_at, "found": True}
            yield {"type": "failure", **last, **when}, p.is_excused
        elif not p.is_on_test:
            yield {"type": "stop", **last, "age": p.looks[-1] + 1}, False


def send(lab, rng, reports):
    """Send in a random order and in batches, with a withdrawn mistake and a repeated read-out."""
    events = [event for event, _ in rng.sample(reports, len(reports))]
    mistake = events[0] | {"id": "mistake", "age": 77}
    lab.post(mistake)
    lab.post({"type": "void", "target": "mistake", "id": "undo"})
    events += [each | {"id": "again"} for each, _ in reports[:1] if each["type"] == "readout"]
    cuts = sorted({0, len(events), *(rng.randrange(len(events)) for _ in range(2))})
    for start, end in pairwise(cuts):
        lab.post(*events[start:end])
    excuses = [
        {"type": "reclassify", "target": event["id"], "relevant": False}
        for event, is_excused in reports
        if is_excused
    ]
    return lab.post(*excuses) if excuses else lab.status()


def count_directly(spec, lots):
    counts = {
        lot: {name: [p.result for p in parts].count(name) for name in NAMES}
        for lot, parts in lots.items()
    }
    if sum(each["failures"] for each in counts.values()) > spec["allowed_failures"]:
        return "reject", counts
    is_filled = all(
        each["completed"] + each["failures"] >= spec["units"] and not each["unfinished"]
        for each in counts.values()
    )
    return "accept" if is_filled else "continue", counts


NAMES = ("completed", "failures", "excused", "removed", "unfinished")
SEEDS = range(20)


def test_the_status_agrees_with_a_direct_count_in_any_order(monitor):
    lab, decisions = Lab(monitor), []
    for seed in SEEDS:
        rng = random.Random(seed)
        spec = {"lots": rng.randint(1, 3), "units": rng.randint(3, 4), "duration": DURATION}
        spec["allowed_failures"] = rng.randint(0, 2)
        lots, reports = {}, []
        for lot in "ABC"[: spec["lots"]]:
            by_name = rng.random() < 0.4
            ages, lots[lot] = simulate_lot(rng, lot, spec["units"], by_name)
            is_dated = rng.random() < 0.5
            reports += (
                as_named_parts(lots[lot])
                if by_name
                else as_readouts(lot, ages, lots[lot], is_dated)
            )
        fields = {"acceleration": {"factor": 77.645}} if seed % 2 else {}
        statuses = []
        for _ in range(2):
            create_spec(lab, spec, **fields)
            statuses.append(send(lab, rng, reports) | {"campaign": "", "digest": "", "revision": 0})
        status, in_another_order = statuses
        decision, counts = count_directly(spec, lots)

        assert status == in_another_order, seed
        assert (status["decision"], status["provisional"]) == (decision, False), seed
        for row in status["spec"]["lots"]:
            expected = counts[row["lot"]]
            assert [row[name] for name in NAMES[:4]] == [expected[n] for n in NAMES[:4]], seed
            possible = expected["completed"] + expected["failures"] + expected["unfinished"]
            assert row["short_by"] == max(0, spec["units"] - possible), seed
        assert status["failures"] == sum(each["failures"] for each in counts.values()), seed
        decisions.append(decision)
    assert min(map(decisions.count, ("accept", "reject", "continue"))) >= 2
