"""One round of following: poll the file, send what is new, and fetch the verdict."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

from stopline.client.connection import Connection
from stopline.client.follow.feed import Feed
from stopline.client.follow.journal import Journal
from stopline.client.follow.lines import HEAD_BYTES, has_lines
from stopline.client.follow.log_files import open_log
from stopline.client.follow.reader import NeedsWholeFile
from stopline.client.follow.source import Choices, Source
from stopline.client.follow.tail import Tail
from stopline.client.follow.whole_file import WholeFile
from stopline.client.results import Backlog, Status
from stopline.client.transport import is_outage
from stopline.errors import InvalidInput, Refusal

# A refusal can also end with no change to the file, as when an admin applies an edit.
_RETRY_SECONDS = 15


class Follower:
    """Follows one log. `report(message, once=False)` shows a message; `once` marks one that recurs.

    Attributes:
        input: Reads the file.
        output: Sends what was read.
        unreadable: Why the file could not be read in the last round, if so.
        unsent: Why lines are waiting, if they are.
    """

    def __init__(
        self,
        path: Path,
        journal: Journal,
        connection: Connection,
        choices: Choices,
        report: Callable[..., None],
    ) -> None:
        self._path, self._journal, self._connection = path, journal, connection
        self._report = report
        source = Source(path.name, journal, connection, choices)
        self._whole_file = WholeFile(path, source, report)
        self.input: Tail | WholeFile = Tail(path, journal)
        self.output: Feed | WholeFile = Feed(journal, connection, source, choices, report)
        self.unreadable: Refusal | None = None
        self.unsent: Refusal | None = None
        self._refused_version: object = None
        self._retry_at = 0.0
        self._is_format_known = self._is_campaign_checked = False
        if half_lines := journal.get("half_lines"):
            journal.set("half_lines", [each for each in half_lines if each[1] not in choices.skip])

    def catch_up(self, *, every_byte: bool = False) -> None:
        """Read and send what is new. Errors are left in `unreadable` and `unsent`."""
        self._poll(every_byte)
        for name, row, text in self._journal.get("half_lines") or ():
            self._report(
                f"{name} ends in half a line, which was not sent: {text!r}. The verdict stays "
                f"provisional. Send it by hand if it counts, and pass over it with --skip {row}.",
                once=True,
            )
        if self._refused_version == self.input.version and time.monotonic() < self._retry_at:
            return
        try:
            self._check_campaign()
            self.output.send()
            self.unsent = None
        except NeedsWholeFile:
            self.input = self.output = self._whole_file
            self.catch_up()
        except Refusal as refusal:
            self.unsent = refusal
            if not (is_outage(refusal) or self.input.is_changing):
                self._refused_version = self.input.version
                self._retry_at = time.monotonic() + _RETRY_SECONDS

    def status(self) -> Status:
        """Fetch the status. It is provisional while the log may hold what the server has not."""
        may_hold_more = self.input.unfinished or self.input.is_changing or self.unreadable
        unsent = self.output.waiting + len(self._journal.get("half_lines") or ())
        return self._connection.status(backlog=Backlog(unsent + bool(may_hold_more)))

    def _poll(self, every_byte: bool) -> None:
        self.unreadable = None
        try:
            self._detect_format()
            self.input.poll(every_byte=every_byte)
        except OSError as error:
            self.unreadable = InvalidInput(
                f"Cannot read {self._path}: {error.strerror}.",
                code="file_not_readable",
                params={"path": str(self._path), "reason": error.strerror},
                field="file",
            )
        except Refusal as refusal:
            self.unreadable = refusal

    def _detect_format(self) -> None:
        """Switch to whole imports if the file has no lines."""
        if not self._is_format_known and self._path.is_file() and self._path.stat().st_size:
            with open_log(self._path) as stream:
                beginning = stream.read(HEAD_BYTES)
            self._is_format_known = bool(beginning.strip(b"[ \r\n"))
            if not has_lines(beginning):
                self.input = self.output = self._whole_file

    def _check_campaign(self) -> None:
        """Refuse a state file that was made for another campaign."""
        if self._is_campaign_checked:
            return
        campaign, path = (
            [self._connection.campaign, self._connection.created_at()],
            self._journal.path,
        )
        if self._journal.get("campaign") not in (None, campaign):
            raise InvalidInput(
                f"{path} is the state of another campaign, or of this id on another server. Check "
                "the id and the URL. To send the log afresh, delete that file.",
                code="follow_state_of_other_campaign",
                params={"path": str(path)},
                field="--state",
            )
        self._journal.set("campaign", campaign)
        self._is_campaign_checked = True
