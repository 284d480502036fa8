"""One round of following: look at the file, send what is new, and ask for the verdict."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from stopline.client.connection import Connection
from stopline.client.follow.feed import Feed
from stopline.client.follow.journal import Journal
from stopline.client.follow.lines import has_lines
from stopline.client.follow.reader import NeedsWholeFile
from stopline.client.follow.succession import Kinship
from stopline.client.follow.tail import Tail
from stopline.client.follow.whole import WholeFile
from stopline.client.results import Backlog, Status
from stopline.client.transport import is_outage
from stopline.errors import InvalidInput, Refusal

# A refusal can also end on the server's side, as when an admin voids a reading.
_ASK_AGAIN_SECONDS = 15


class Follower:
    def __init__(
        self,
        path: Path,
        journal: Journal,
        connection: Connection,
        options: Mapping[str, str],
        tell: Callable[[str], None],
        *,
        replaced: Kinship | None = None,
        skip: Collection[int] = (),
    ) -> None:
        self._path, self._connection = path, connection
        self._whole = WholeFile(path, connection, options, tell)
        self.source: Tail | WholeFile = Tail(path, journal, tell)
        self.sink: Feed | WholeFile = Feed(
            journal, connection, options, tell, replaced=replaced, skip=skip
        )
        self.unreadable: Refusal | None = None
        self.unsent: Refusal | None = None
        """Why lines wait."""
        self._refused_at: tuple[object, float] = (None, 0.0)
        self._is_recognised = False

    def catch_up(self, *, thoroughly: bool = False) -> None:
        """What goes wrong is left in `unreadable` and `unsent`: the other half still works."""
        self._look(thoroughly)
        progress, when = self._refused_at
        if progress == self.source.progress and time.monotonic() < when + _ASK_AGAIN_SECONDS:
            return
        try:
            self.sink.send()
            self.unsent = None
        except NeedsWholeFile:
            self.source = self.sink = self._whole
            self.catch_up()
        except Refusal as refusal:
            self.unsent = refusal
            if not (is_outage(refusal) or self.source.is_settling):
                self._refused_at = self.source.progress, time.monotonic()

    def status(self) -> Status:
        """An accept or a reject is provisional while the file holds what the server has not."""
        may_hold_more = self.source.unfinished or self.source.is_settling or self.unreadable
        backlog = Backlog(self.sink.waiting + bool(may_hold_more))
        return self._connection.status(backlog=backlog)

    def _look(self, thoroughly: bool) -> None:
        self.unreadable = None
        try:
            self._recognise()
            self.source.look(thoroughly=thoroughly)
        except OSError as error:
            message = f"Cannot read {self._path}: {error.strerror}."
            self.unreadable = InvalidInput(
                message,
                code="file_not_readable",
                params={"path": str(self._path), "reason": error.strerror},
                field="file",
            )
        except Refusal as refusal:
            self.unreadable = refusal

    def _recognise(self) -> None:
        if not self._is_recognised and self._path.is_file():
            with self._path.open("rb") as stream:
                beginning = stream.read(64)
            self._is_recognised = bool(beginning.strip(b"[ \r\n"))
            if not has_lines(beginning):
                self.source = self.sink = self._whole
