"""Background jobs continue when the system clock steps back."""

from contextlib import closing
from datetime import datetime, timedelta

from stopline.monitor import timer
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.server import wait_until


def test_ticks_and_alerts_go_on_after_a_step_back_of_an_hour(sqlite_url, monkeypatch, caplog):
    ticks, wakes = [], []

    class Stepped(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) - timedelta(hours=1)

    monkeypatch.setattr(timer, "tick", ticks.append)
    monkeypatch.setattr(timer.Dispatcher, "wake", lambda self: wakes.append(self))
    monkeypatch.setattr(timer.Dispatcher, "start", lambda self: None)
    monkeypatch.setattr(timer, "_CLOCK_CHECK_SECONDS", 0.02)
    with (
        closing(Monitor(Settings(database_url=sqlite_url))) as monitor,
        timer.running(monitor, bool),
    ):
        wait_until(lambda: ticks and wakes)
        for module in ("stopline.monitor.timer", "apscheduler.schedulers.base"):
            monkeypatch.setattr(f"{module}.datetime", Stepped)
        ticks.clear()
        wakes.clear()
        wait_until(lambda: len(ticks) >= 2 and len(wakes) >= 2, seconds=20)
    assert "stepped back by 3600" in caplog.text
