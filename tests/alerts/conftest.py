import pytest

from tests.support.receiver import Receiver


@pytest.fixture
def receiver():
    with Receiver() as started:
        yield started


@pytest.fixture(autouse=True)
def _short_pause_after_errors(monkeypatch):
    monkeypatch.setattr("stopline.alerts.dispatcher._PAUSE_AFTER_ERROR_SECONDS", 0.01)
