from contextlib import ExitStack, closing

import pytest

from stopline.client import Connection
from stopline.client.follow.follower import Follower
from stopline.client.follow.journal import Journal
from stopline.client.follow.source import Choices


class Log:
    """A rig's log file, and a follower of it that the test steps by hand."""

    def __init__(self, path, lot):
        self.path, self.lot, self.told = path, lot, []
        self.journal = self.follower = None

    def write(self, *lines):
        self.path.write_text("".join(f"{line}\n" for line in lines))

    def append(self, *lines, end="\n"):
        with self.path.open("a") as stream:
            stream.write("\n".join(lines) + end)

    def restart(self, url=None, options=None, token=None, **choices):
        self.close()
        self.journal = Journal(self.path.with_name(f"state of {self.path.name}"))
        connection = Connection(self.lot.id, url or self.lot.url, token or self.lot.token)
        self.follower = Follower(
            self.path, self.journal, connection, Choices(options or {}, **choices), self._report
        )

    def _report(self, message, once=False):
        self.told.append(message)

    def send(self, **query):
        """Import the file, as an admin does by hand."""
        admin = Connection(self.lot.id, self.lot.url, self.lot.token)
        return admin.import_file(self.path.read_bytes(), query, 30)

    def apply(self):
        return self.send(source=self.path.name, on_change="apply")

    def follow(self):
        """The campaign's totals, once the follower has done what it can."""
        if not self.follower:
            self.restart()
        self.follower.catch_up()
        while self.follower.input.is_changing:
            self.follower.catch_up()
        return self.lot.totals()

    @property
    def problem(self):
        return str(self.follower.unreadable or self.follower.unsent or "")

    def close(self):
        if self.journal:
            self.journal.close()


@pytest.fixture
def open_log(tmp_path, lot, monkeypatch):
    monkeypatch.setattr("stopline.client.follow.follower._RETRY_SECONDS", 0)
    with ExitStack() as stack:
        yield lambda name, lot=lot: stack.enter_context(closing(Log(tmp_path / name, lot)))


@pytest.fixture
def log(open_log):
    return open_log("oven.csv")
