"""Runs a serving process's background jobs: ticks, alert delivery and pruning.

This module only decides when they run. Work is claimed in the database, so every process can run
the same jobs.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from apscheduler.job import Job
from apscheduler.schedulers.background import BackgroundScheduler

from stopline.alerts.dispatcher import Dispatcher
from stopline.campaign.record.instants import SECOND
from stopline.errors import Unavailable
from stopline.monitor.monitor import Monitor
from stopline.monitor.offload import stop_workers
from stopline.monitor.pruning import prune_deliveries
from stopline.monitor.tick import tick

logger = logging.getLogger(__name__)

# Half of the tick interval, so that a step of the clock delays at most one tick.
_CLOCK_CHECK_SECONDS = 0.5
# A smaller step back delays a tick too little to matter.
_MIN_CLOCK_STEP_SECONDS = 0.25
# A millisecond, so that rounding cannot start a tick just before its campaign is due.
_DUE_MARGIN = SECOND // 1000


@contextmanager
def running(monitor: Monitor, is_local: Callable[[], bool]) -> Iterator[None]:
    """Run the background jobs until the block ends.

    Campaigns are updated each second, and at the instant when one is due. `is_local` tells the
    alert dispatcher whether the service is in local mode.
    """
    dispatcher = Dispatcher(monitor.database, monitor.settings, is_local)
    # By default APScheduler drops a job that is over a second late.
    scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})

    def run_tick() -> None:
        try:
            next_due = tick(monitor)
        except Unavailable as outage:
            logger.warning("%s", outage)
            return
        if next_due is not None:
            moment = datetime.fromtimestamp((next_due + _DUE_MARGIN) / SECOND, UTC)
            scheduler.add_job(run_tick, "date", run_date=moment, id="due", replace_existing=True)

    def prune() -> None:
        try:
            prune_deliveries(monitor, ended.is_set)
        except Unavailable as outage:
            logger.warning("Old deliveries are kept for another hour. %s", outage)

    now, ended = datetime.now(UTC), threading.Event()
    each_second = [
        scheduler.add_job(run_tick, "interval", seconds=1, next_run_time=now),
        scheduler.add_job(dispatcher.wake, "interval", seconds=1),
    ]
    scheduler.add_job(prune, "interval", hours=1, next_run_time=now + timedelta(minutes=1))
    clock_watcher = threading.Thread(
        target=_reschedule_on_clock_step,
        args=(each_second, ended),
        name="stopline-clock",
        daemon=True,
    )
    monitor.on_alerts_queued = dispatcher.wake
    dispatcher.start()
    scheduler.start()
    clock_watcher.start()
    try:
        yield
    finally:
        ended.set()
        clock_watcher.join()
        # Waiting here would hold the lock that a running `run_tick` needs to add its job.
        scheduler.shutdown(wait=False)
        dispatcher.stop()
        stop_workers()


def _reschedule_on_clock_step(jobs: list[Job], ended: threading.Event) -> None:
    """Watch the wall clock until `ended` is set, and run `jobs` at once if it steps back.

    APScheduler waits for a time on the wall clock, so it would otherwise be idle for the length of
    the step.
    """
    previous_offset = -math.inf
    while True:
        before, now, after = time.monotonic(), datetime.now(UTC), time.monotonic()
        # The offset is wall time minus monotonic time. Comparing its previous lower bound with
        # its present upper bound means that a pause between the readings is not taken for a step.
        if (step := previous_offset - (now.timestamp() - before)) > _MIN_CLOCK_STEP_SECONDS:
            logger.warning("The system's clock stepped back by %.1f s.", step)
            for job in jobs:
                job.modify(next_run_time=now)
        previous_offset = now.timestamp() - after
        if ended.wait(_CLOCK_CHECK_SECONDS):
            return
