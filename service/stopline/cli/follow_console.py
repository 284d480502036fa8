"""What `stopline follow` prints."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from stopline.cli.running import complain
from stopline.cli.status_text import describe
from stopline.client import Status
from stopline.client.follow.follower import Follower
from stopline.client.follow.notes import Note
from stopline.errors import Refusal


class Console:
    """Says each thing once, so that a month of following leaves a log that can be read."""

    def __init__(self, reword: Callable[[str], str]) -> None:
        self._reword = reword
        self.asked = -math.inf
        self._counts = (0, 0)
        self._standing: object = None
        self._problem: str | None = None
        self._half_line = ("", 0.0)
        self._told: dict[str, None] = {}

    def tell(self, message: str) -> None:
        if not (isinstance(message, Note) and message in self._told):
            complain(self._reword(message))
        self._told = dict.fromkeys([*self._told, message][-100:])

    def count(self, follower: Follower) -> bool:
        before, self._counts = self._counts, (follower.sink.added, follower.sink.known)
        added, known = self._counts[0] - before[0], self._counts[1] - before[1]
        if added or known:
            held = f" The server had {known:,} more already." if known else ""
            print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} Events sent: {added:,}.{held}", flush=True)
        return bool(added)

    def show(self, status: Status, has_news: bool = True) -> Status:
        self.asked = time.monotonic()
        standing = status.verdict, status.open_doubts, [each.code for each in status.warnings]
        if standing != self._standing:
            print(describe(status), flush=True)
        elif has_news:
            print(status.explanation, flush=True)
        self._standing = standing
        return status

    def worry(self, problem: Refusal | None, then: str) -> None:
        # The message of `server_busy` counts the seconds down, so it differs every time.
        gist = problem and (problem.code if problem.code == "server_busy" else problem.message)
        if problem and gist != self._problem:
            self.tell(f"{problem}{then}")
        self._problem = gist or None

    def mention_half_line(self, text: str, patience: float) -> None:
        if text != self._half_line[0]:
            self._half_line = text, time.monotonic()
        if text and time.monotonic() >= self._half_line[1] + patience:
            self.tell(Note.of(f"The last line waits for its line break: {text!r}"))
