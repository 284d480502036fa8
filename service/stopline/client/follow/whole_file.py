"""Follows a file that cannot be sent line by line, such as a workbook, by importing each save."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from stopline.client.follow.lines import HEAD_BYTES, excerpt, has_lines, whole_lines
from stopline.client.follow.log_files import file_version, open_log
from stopline.client.follow.source import Source


class WholeFile:
    """Takes the place of both `Tail` and `Feed`, and has their attributes."""

    def __init__(self, path: Path, source: Source, report: Callable[..., None]) -> None:
        self._path, self._source, self._report = path, source, report
        self._unsent: bytes | None = None
        self.version: object = None
        self.unfinished, self.is_changing = "", False
        self.added = self.known = 0

    @property
    def waiting(self) -> int:
        return int(self._unsent is not None)

    def poll(self, *, every_byte: bool = False) -> None:
        """Read the file once two polls find it the same, so that it is not read half saved."""
        version = file_version(self._path.stat())
        if version != self.version:
            self.version, self.is_changing = version, True
        elif self.is_changing:
            with open_log(self._path) as stream:
                data = stream.read()
            beginning = data[:HEAD_BYTES]
            self._unsent = b"".join(whole_lines(data, beginning)) if has_lines(data) else data
            self.unfinished = excerpt(data[len(self._unsent) :], beginning)
            self.is_changing = False

    def send(self) -> None:
        """Import the file, if it has been saved since the last import."""
        if self._unsent is not None:
            reply = self._source.import_version(self._unsent, {})
            self._unsent = None
            self.added += reply["added"]
            for note in reply["file"]["notes"]:
                self._report(f"Note: {note}", once=True)
