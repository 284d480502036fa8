"""An update by differences equals a rebuild, and the sum's definition, in any order of arrival."""

from contextlib import suppress
from random import Random

import pytest

from stopline.campaign.record.events import RefusedEvent, parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.record.ticks import from_ticks
from stopline.monitor.ingest import ingest
from stopline.monitor.snapshot import snapshot
from stopline.store.tally.timeline import StoredTimeline
from tests.support.examples import at, failure, run
from tests.support.monitoring import IN_LAB, acknowledge, sum_by_definition

SMALL = IN_LAB | {"acceptable_mtbf": 20, "limit_mtbf": 10, "false_alarm_every": 300}


@pytest.fixture(autouse=True)
def _short_pages(monkeypatch):
    """Makes a short log need the search for the failures that still matter."""
    monkeypatch.setattr("stopline.campaign.tally.alarms._FIRST_PAGE", 2)


def random_log(random, dated):
    """Three units whose windows overlap, with failures seen, found, pending and corrected."""
    events = []
    for unit in "abc":
        hour = 0
        for number in range(14):
            hours = random.choice([1, 4, 10, 10, 30])
            hour += hours
            fields = {"id": f"{unit}{number}", "unit": unit, **({"at": at(hour)} if dated else {})}
            pending = {"pending": True} if random.random() < 0.15 else {}
            events.append(
                random.choice(
                    [
                        run(hours, **fields),
                        failure(hours, **fields, **pending),
                        run(hours, failures=random.choice([1, 2]), **fields, **pending),
                    ]
                )
            )
    events.sort(key=lambda event: event.get("at", ""))
    return events


def correction_of(random, target):
    if target["type"] == "acknowledge" or random.random() < 0.4:
        return {"type": "void", "target": target["id"]}
    if target["type"] == "failure":
        return {"type": "reclassify", "target": target["id"], "relevant": random.random() < 0.5}
    moved = {"at": at(random.randrange(200))} if "at" in target and random.random() < 0.5 else {}
    return run(1, unit=target["unit"], replaces=target["id"], **moved)


def by_definition(lab):
    """Return the alarms, the present alarm's time and the sum, from the stored failures alone."""
    with snapshot(lab.monitor, lab.campaign) as view:
        cusum, failures = view.campaign.design.cusum, view.failures_from(-(2**62))
        ends = [each.instant for each in view.state.monitoring.acknowledged]
        starts = [(-(2**63), 0.0), *((end, from_ticks(view.tree.at(end))) for end in ends)]
        now = view.status["operating_time"]
    alarms = 0
    for (start, floor), end in zip(starts, [*ends, 2**63], strict=True):
        known = [f for f in failures if f.relevant and start < f.instant <= end]
        entered, alarm = [], None
        for when in sorted({(f.instant, f.ticks) for f in known}):
            for each in (f for f in known if (f.instant, f.ticks) == when):
                ticks = each.window_start_ticks if each.found else each.ticks
                entered += [max(floor, from_ticks(ticks))] * each.count
            if sum_by_definition(entered, from_ticks(when[1]), cusum.slope) >= cusum.threshold:
                alarm, alarms = from_ticks(when[1]), alarms + 1
                break
    return alarms, alarm, pytest.approx(sum_by_definition(entered, alarm or now, cusum.slope))


def summary(status):
    alarm = status["decided_at"] and status["decided_at"]["operating_time"]
    return status["cusum"]["alarms"], alarm, status["cusum"]["sum"]


@pytest.mark.parametrize("dated", [True, False], ids=["dated", "undated"])
@pytest.mark.parametrize("seed", range(2))
def test_each_update_equals_a_rebuild_and_the_definition(bench, seed, dated):
    random = Random(seed)
    waiting, sent = random_log(random, dated), []
    bench.create(**SMALL)
    while waiting:
        batch = [waiting.pop(random.randrange(min(len(waiting), 12)))]
        if sent and random.random() < 0.3:
            batch.append(correction_of(random, sent.pop(random.randrange(len(sent)))))
        status = bench.post(*batch)
        sent.append(batch[0])
        if status["decision"] == "reject" and random.random() < 0.5:
            when = {"at": at(random.randrange(200))} if random.random() < 0.5 else {}
            seen = acknowledge(id=f"seen{len(waiting)}", **when)
            with suppress(RefusedEvent):  # It may be dated before the alarm.
                status = bench.post(seen)
                sent.append(seen)
        assert summary(status) == by_definition(bench)
    assert "acknowledged" in [kind for kind, *_ in bench.story()]


@pytest.mark.parametrize("seed", range(2))
def test_a_dated_log_gives_one_status_in_any_order(bench, seed):
    random, statuses = Random(seed), []
    events = random_log(random, dated=True)
    for _ in range(3):
        bench.create(**SMALL)
        for event in events:
            status = ingest(bench.monitor, bench.campaign, parse_events([event])).status
        for _ in range(2):
            hours = (parse_instant(status["decided_at"]["at"]) - parse_instant(at(0))) / 3.6e9
            status = bench.post(acknowledge(at=at(hours + 2)))
        statuses.append({**status, "campaign": None, "digest": None})
        random.shuffle(events)
    assert statuses[0] == statuses[1] == statuses[2]


@pytest.mark.parametrize("is_in_alarm", [False, True])
def test_an_event_reads_as_few_failures_in_a_long_log_as_in_a_short_one(
    bench, monkeypatch, is_in_alarm
):
    rows = []
    for name in ("failures_after", "failures_before"):

        def counting(*arguments, read=getattr(StoredTimeline, name)):  # noqa: B008
            found = read(*arguments)
            rows.append(len(found))
            return found

        monkeypatch.setattr(StoredTimeline, name, counting)

    def rows_read(failures):
        bench.create(**IN_LAB)
        log = [failure(1000, unit=f"U{n}") for n in range(failures)]
        log += [failure(1, unit="A") for _ in range(20 * is_in_alarm)]
        ingest(bench.monitor, bench.campaign, parse_events(log))
        rows.clear()
        for event in (
            run(5, unit="A"),
            failure(5, unit="A", pending=True),
            failure(unit="never reported", found=True, id="last"),
            {"type": "reclassify", "target": "last", "relevant": False},
        ):
            ingest(bench.monitor, bench.campaign, parse_events([event]))
        return sum(rows)

    assert 0 < rows_read(100) == rows_read(1000)
