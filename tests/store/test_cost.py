"""A small request never reads the whole log, by the database's own count of its work."""

from contextlib import contextmanager

import pytest

from stopline.campaign.record.events import parse_events
from stopline.monitor.group_commit import IngestRequest, ingest_group
from stopline.monitor.ingest import ingest
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN, Lab

UNITS = 10
ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
    WHERE relnamespace = 'public'::regnamespace
"""


def count_work(database, monkeypatch):
    """Return a list that gets, for each write, SQLite's steps or the rows that PostgreSQL read."""
    work, write = [], database.write

    @contextmanager
    def counting():
        with write() as tx:
            cursor, steps = tx._cursor, []
            if database.backend == "sqlite":
                cursor.connection.set_progress_handler(lambda: steps.append(1), 10)
                yield tx
                work.append(len(steps))
            else:
                (before,) = cursor.execute(ROWS_READ).fetchone()
                yield tx
                tx.flush()
                work.append(cursor.execute(ROWS_READ).fetchone()[0] - before)

    monkeypatch.setattr(database, "write", counting)
    return work


def traffic(hour):
    """Return requests that can follow hourly reports from every unit up to `hour`."""
    return {
        "report": [run(1, id=f"next-{hour}", unit="3", at=at(hour + 0.5))],
        "batch": [
            run(1, id=f"all-{hour}-{u}", unit=str(u), at=at(hour + 0.7)) for u in range(UNITS)
        ],
        "late failure": [failure(1, id=f"f-{hour}", unit="3", at=at(hour - 1.5))],
        "review": [{"type": "reclassify", "target": f"f-{hour}", "relevant": False}],
        "found failure": [failure(found=True, unit="5", at=at(hour + 0.8))],
        "voids": [{"type": "void", "target": f"{unit}-{hour - 1}"} for unit in (1, 2)],
        "crossing": [run(1e6, id=f"long-{hour}", unit="4", at=at(hour + 0.9))],
        "undoing": [{"type": "void", "target": f"long-{hour}"}],
    }


PLANS = {
    "plain": {
        "acceptable_rate": 2e-6,
        "limit_rate": 6e-6,
        "accept_time": 1e5,
        "reject_failures": 99,
    },
    "wearing and elapsed": NO_PLAN
    | {
        "target": {"b10": 3000},
        "weibull_shape": 1.2,
        "allowed_failures": 20,
        "reported_time": "elapsed",
        "min_time_per_unit": 1000,
    },
}


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_a_log_twenty_times_as_long_makes_no_more_work(monitor, monkeypatch, plan):
    lab = Lab(monitor)
    lab.create(**plan, started_at=at(0))
    work, hour, costs = count_work(monitor.database, monkeypatch), 0, []
    # The first rounds let PostgreSQL settle on its plans while the tables are still small.
    for length in [*range(3, 40, 3), 800]:
        hours, hour = range(hour + 1, length + 1), length
        log = [run(1, id=f"{u}-{h}", unit=str(u), at=at(h)) for h in hours for u in range(UNITS)]
        ingest(monitor, lab.campaign, parse_events(log))
        costs.append({})
        for name, events in traffic(hour).items():
            # As the API stores a small request.
            request = IngestRequest(lab.campaign, parse_events(events), None)
            (receipt,) = ingest_group(monitor, [request], wait=False)
            assert receipt.added == len(events)
            costs[-1][name] = work[-1]

    *_, short, long = costs
    assert all(0 < long[name] < 2 * short[name] + 50 for name in long), (short, long)
