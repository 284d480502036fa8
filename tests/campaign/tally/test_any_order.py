"""Timestamped events give one status, however they arrive, and it is the plain calculation's."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopline.campaign.record.events import parse_events
from stopline.monitor.ingest import ingest
from stopline.monitor.verification.database_check import verify
from tests.support import oracle
from tests.support.examples import at

PLAN = {"accept_time": 60, "reject_failures": 3}
MTBFS = {"acceptable_rate": 1 / 30, "limit_rate": 1 / 10}
KINDS = ["operating_time"] * 3 + ["failure"] * 2 + ["start", "stop", "heartbeat"]


@st.composite
def unit_logs(draw, unit, on_clock):
    """One unit's events in its own order. Instants often tie, within units and between them."""
    uses_meter, meter, hour, events = draw(st.booleans()), 500, 0, []
    for number in range(draw(st.integers(1, 9))):
        kind = draw(st.sampled_from([*KINDS[3:], "start"] if on_clock else KINDS))
        hour += draw(st.sampled_from([0, 1, 3, 7, 20]))
        event = {"id": f"{unit}{number}", "type": kind, "unit": unit, "at": hour}
        tenths = draw(st.integers(0, 150))
        timed = kind == "operating_time" or (kind == "failure" and draw(st.booleans()))
        if timed and not on_clock:
            meter += tenths
            event |= {"meter": meter / 10} if uses_meter else {"duration": tenths / 10}
        events.append(event)
    return events


@st.composite
def logs(draw, on_clock=False):
    units = "abc"[: draw(st.integers(1, 3))]
    events = [event for unit in units for event in draw(unit_logs(unit, on_clock))]
    for number in range(draw(st.integers(0, 4))):
        target = draw(st.sampled_from([event for event in events if event["type"] != "void"]))
        correction = {
            "id": f"x{number}",
            "type": "void",
            "target": target["id"],
            "at": 200 + number,
        }
        if target["type"] == "failure" and draw(st.booleans()):
            correction |= {"type": "reclassify", "relevant": draw(st.booleans())}
        events.append(correction)
    return events


def arrivals(events, random):
    """Shuffled, repeated and cut in batches. Ties keep their order; a target precedes its void."""
    waiting, sent = list(events), []

    def is_ready(event):
        before = waiting[: waiting.index(event)]
        place = event.get("unit"), event["at"]
        return not any(
            other["id"] == event.get("target") or (other.get("unit"), other["at"]) == place
            for other in before
        )

    while waiting:
        sent.append(random.choice([event for event in waiting if is_ready(event)]))
        waiting.remove(sent[-1])
        if random.random() < 0.2:
            sent.append(random.choice(sent))
    while sent:
        size = random.choice([1, 1, 1, 2, 5])
        yield sent[:size]
        sent = sent[size:]


def status_after(lab, batches, **definition):
    lab.create(**PLAN, **MTBFS, **definition)
    *earlier, last = [[event | {"at": at(event["at"])} for event in batch] for batch in batches]
    for batch in earlier:
        ingest(lab.monitor, lab.campaign, parse_events(batch))
        # The check after each request is the same on both databases, and dearer on one.
        assert lab.monitor.database.backend != "sqlite" or verify(lab.monitor, lab.campaign) == []
    status = lab.post(*last)
    return status | {"campaign": None, "digest": None}


@settings(max_examples=60)
@given(logs(), st.randoms(use_true_random=False), st.sampled_from([None, 0, 2]), st.booleans())
def test_reported_time_in_any_order_batching_or_duplication(lab, log, random, start, replacement):
    definition = {"started_at": None if start is None else at(start), "replacement": replacement}
    status = status_after(lab, [log], **definition)
    assert status_after(lab, arrivals(log, random), **definition) == status

    total, failures = oracle.trajectory_on_the_clock(log, start)
    assert (status["operating_time"], status["failures"]) == (pytest.approx(total), len(failures))
    oracle.assert_decisions(status, oracle.decide(total, failures, acceptable=30, limit=10, **PLAN))


@settings(max_examples=30)
@given(logs(on_clock=True), st.randoms(use_true_random=False), st.booleans())
def test_clock_time_in_any_order_batching_or_duplication(lab, log, random, replacement):
    lab.set_clock(210)
    definition = {"accrual": "clock", "replacement": replacement}
    in_order = status_after(lab, [log], **definition)
    assert status_after(lab, arrivals(log, random), **definition) == in_order


@settings(max_examples=30)
@given(logs(), st.randoms(use_true_random=False))
def test_a_mix_of_ledger_and_timestamped_events_equals_its_rebuild(lab, log, random):
    lab.create(**PLAN, **MTBFS)
    log = [event for event in log if "meter" not in event and "target" not in event]
    for event in random.sample(log, len(log)):
        lab.post(event | {"at": random.choice([at(event["at"]), None])})
    total = sum(oracle.exact(event.get("duration", 0)) for event in log)
    assert lab.status()["operating_time"] == float(total)
