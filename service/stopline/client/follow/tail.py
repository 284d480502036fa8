"""Copies a log's finished lines to the journal, through rotations and rewrites."""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from stopline.client.follow.journal import File, Journal
from stopline.client.follow.lines import readable, whole_lines
from stopline.client.follow.place import CHUNK_BYTES, Place, edges_of, find_moved, rotated_after
from stopline.errors import TooLarge

_EDITORS_BACKUPS = ("~", ".bak", ".tmp")


class Tail:
    def __init__(self, path: Path, journal: Journal, tell: Callable[[str], None]) -> None:
        self._path, self._journal, self._tell = path, journal, tell
        self._seen: os.stat_result | None = None
        self.unfinished = ""
        """The start of a last line that has no end yet."""
        self.is_settling = False
        """The file was replaced a moment ago, and its writer has until the next look to finish."""

    @property
    def _place(self) -> Place:
        return Place(*self._journal.fact("place") or ())

    @property
    def progress(self) -> tuple[int, int]:
        return self._place.file, self._place.lines

    def look(self, *, thoroughly: bool = False) -> None:
        """While the file only grows, it reads the new bytes and the edges of the old."""
        try:
            stream = self._path.open("rb")
        except FileNotFoundError:
            if moved := find_moved(self._path, self._place, or_copy=False):
                self._copy_file(moved)
            raise
        with stream:
            now, before = os.fstat(stream.fileno()), self._seen
            if before and not thoroughly and version_of(now) == version_of(before):
                return
            only_grew = before and now.st_ino == before.st_ino and now.st_size > before.st_size
            if not self._place.file:
                self._begin(self._path, after_rotation=False, began_short=False)
            elif self._is_replaced(stream, now, thoroughly or not only_grew):
                if not self.is_settling:
                    self.is_settling, self._seen = True, None
                    return
                self._leave_the_old_file(now)
            self._copy(stream)
            self.is_settling, self._seen = False, now

    def _is_replaced(self, stream: BinaryIO, now: os.stat_result, thoroughly: bool) -> bool:
        if not self._place.is_in(stream, thoroughly=thoroughly):
            return True
        # A log of equal rows starts the same after a rotation.
        has_new_inode = now.st_ino != self._place.inode
        moved = has_new_inode and find_moved(self._path, self._place, or_copy=False)
        return bool(moved and self._is_rotation(moved, now))

    def _is_rotation(self, moved: Path, successor: os.stat_result) -> bool:
        """Or only a backup, made before the log was edited."""
        stat = moved.stat()
        if stat.st_ino == self._place.inode:
            return not moved.name.lower().endswith(_EDITORS_BACKUPS)
        return moved.suffix[1:].isdigit() or 2 * successor.st_size < stat.st_size

    def _leave_the_old_file(self, successor: os.stat_result) -> None:
        began_short = successor.st_size < self._place.offset
        moved = find_moved(self._path, self._place, or_copy=True)
        is_rotation = bool(moved and self._is_rotation(moved, successor))
        # As one change: after a kill halfway, it could not tell which files it had been through.
        with self._journal.changing():
            if moved:
                self._finish(moved)
                for unseen in rotated_after(self._path, moved) if is_rotation else ():
                    self._begin(unseen, after_rotation=True, began_short=False)
                    self._finish(unseen)
            self._begin(self._path, after_rotation=is_rotation, began_short=began_short)

    def _finish(self, path: Path) -> None:
        self._copy_file(path)
        if self.unfinished:
            self._tell(f"{path.name} ends in half a line, which was not sent: {self.unfinished!r}")

    def _begin(self, path: Path, *, after_rotation: bool, began_short: bool) -> None:
        file = File(self._place.file + 1, path.name, after_rotation, began_short)
        with self._journal.changing():
            self._journal.add_file(file)
            self._journal.note("place", Place(file.number))

    def _copy_file(self, path: Path) -> None:
        with path.open("rb") as stream:
            self._copy(stream)

    def _copy(self, stream: BinaryIO) -> None:
        stream.seek(0)
        beginning = stream.read(64)
        while True:
            place, stat = self._place, os.fstat(stream.fileno())
            stream.seek(place.offset)
            data = stream.read(CHUNK_BYTES)
            lines = whole_lines(data, beginning)
            taken = b"".join(lines)
            offset = place.offset + len(taken)
            self.unfinished = readable(data[len(taken) :], beginning)
            if lines or stat.st_ino != place.inode:
                marks = zlib.crc32(taken, place.checksum), edges_of(stream, offset)
                moved_on = place.file, offset, place.lines + len(lines), *marks
                with self._journal.changing():
                    self._journal.add_lines(place.file, place.lines + 1, lines)
                    self._journal.note("place", Place(*moved_on, stat.st_ino, stat.st_mtime_ns))
            if len(data) < CHUNK_BYTES:
                return
            if not lines:
                row = f"Row {place.lines + 1:,} of {self._path.name}"
                raise TooLarge(
                    f"{row} has no end. Look for a quote that is never closed.",
                    code="unclosed_quote",
                    params={"row": place.lines + 1, "file": self._path.name},
                )


def version_of(stat: os.stat_result) -> tuple[int, int, int]:
    return stat.st_ino, stat.st_size, stat.st_mtime_ns
