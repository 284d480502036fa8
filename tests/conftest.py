import os

# Set before NumPy loads: its thread pool only slows small arrays on a busy machine.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from contextlib import ExitStack, closing

import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from stopline.api.app import create_app
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.postgres import Postgres
from tests.support.server import Server

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("STOPLINE_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'stopline.db'}"


@pytest.fixture
def postgres_url(postgres):
    return postgres.new_database()


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """An empty database. A test that takes it, or a fixture built on it, runs on both kinds."""
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def monitor(database_url):
    with closing(Monitor(Settings(database_url=database_url))) as opened:
        yield opened


@pytest.fixture
def client(monitor):
    """The whole application in local mode, with its timer and dispatcher running."""
    with TestClient(create_app(monitor), base_url="http://127.0.0.1") as started:
        yield started


@pytest.fixture
def sqlite_client(sqlite_url):
    """As `client`, for tests in which the database plays no part."""
    app = create_app(Monitor(Settings(database_url=sqlite_url)))
    with TestClient(app, base_url="http://127.0.0.1") as started:
        yield started


@pytest.fixture
def serve():
    """`serve(database_url, **settings)` starts a real process that ends with the test."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(Server(*arguments, **options))
