"""A file that has no lines to add up, such as a workbook: each change imports all of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

from stopline.client.connection import Connection
from stopline.client.follow.lines import has_lines, readable, whole_lines
from stopline.client.follow.notes import Note
from stopline.client.follow.tail import version_of

_REPLY_SECONDS = 1800


class WholeFile:
    """It stands for both `Tail` and `Feed`. The server's import knows the rows that it has."""

    def __init__(
        self,
        path: Path,
        connection: Connection,
        options: Mapping[str, str],
        tell: Callable[[str], None],
    ) -> None:
        self._path, self._connection, self._tell = path, connection, tell
        self._options = {**options, "file_name": path.name}
        self._unsent: bytes | None = None
        self.progress: object = None
        self.unfinished, self.is_settling = "", False
        self.added = self.known = 0

    @property
    def waiting(self) -> int:
        return int(self._unsent is not None)

    def look(self, *, thoroughly: bool = False) -> None:
        """It is read once two looks find it the same, so as not to catch it half saved."""
        version = version_of(self._path.stat())
        if version != self.progress:
            self.progress, self.is_settling = version, True
        elif self.is_settling:
            data = whole = self._path.read_bytes()
            if has_lines(data):
                whole = b"".join(whole_lines(data, data[:64]))
            self._unsent, self.unfinished = whole, readable(data[len(whole) :], data[:64])
            self.is_settling = False

    def send(self) -> None:
        if self._unsent is not None:
            reply = self._connection.import_file(self._unsent, self._options, _REPLY_SECONDS)
            self._unsent = None
            self.added += reply["added"]
            for note in reply["file"]["notes"]:
                self._tell(Note.of(note))
