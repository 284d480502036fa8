"""What `stopline follow` prints."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from stopline.cli.runner import print_error
from stopline.cli.status_text import format_status
from stopline.client import Status
from stopline.client.follow.follower import Follower
from stopline.errors import Refusal

# Enough for all of a file's notes, while memory stays bounded over months.
_MESSAGES_REMEMBERED = 100


class Console:
    """Prints progress without repeating itself, so that a month's output is still readable."""

    def __init__(self, reword: Callable[[str], str]) -> None:
        self._reword = reword
        self.last_status_at = -math.inf
        self._added = self._known = 0
        self._last_summary: object = None
        self._last_problem: str | None = None
        self._unfinished_line, self._unfinished_since = "", 0.0
        self._recent_messages: dict[str, None] = {}

    def print_message(self, message: str, *, once: bool = False) -> None:
        """Print a message to standard error. With `once`, not if it was printed recently."""
        if not (once and message in self._recent_messages):
            print_error(self._reword(message))
        self._recent_messages = dict.fromkeys(
            [*self._recent_messages, message][-_MESSAGES_REMEMBERED:]
        )

    def print_sent_count(self, follower: Follower) -> bool:
        """Print how many events were sent since the last call. Return whether any was new."""
        added, known = follower.output.added - self._added, follower.output.known - self._known
        self._added, self._known = follower.output.added, follower.output.known
        if added or known:
            duplicates = f" The server had {known:,} more already." if known else ""
            print(
                f"{time.strftime('%Y-%m-%d %H:%M:%S')} Events sent: {added:,}.{duplicates}",
                flush=True,
            )
        return bool(added)

    def print_status(self, status: Status, has_new_events: bool = True) -> Status:
        """Print the whole status if it has changed, or the explanation after new events."""
        self.last_status_at = time.monotonic()
        summary = status.verdict, status.open_doubts, [each.code for each in status.warnings]
        if summary != self._last_summary:
            print(format_status(status), flush=True)
        elif has_new_events:
            print(status.explanation, flush=True)
        self._last_summary = summary
        return status

    def print_problem(self, problem: Refusal | None, suffix: str) -> None:
        """Print a problem, unless it is the same as at the last call."""
        # The message of `server_busy` counts the seconds down, so it differs every time.
        key = problem and (problem.code if problem.code == "server_busy" else problem.message)
        if problem and key != self._last_problem:
            self.print_message(f"{problem}{suffix}")
        self._last_problem = key or None

    def print_unfinished_line(self, text: str, after_seconds: float) -> None:
        """Say that the last line has no line break, once it has not changed for a while."""
        if text != self._unfinished_line:
            self._unfinished_line, self._unfinished_since = text, time.monotonic()
        if text and time.monotonic() >= self._unfinished_since + after_seconds:
            self.print_message(f"Note: The last line waits for its line break: {text!r}", once=True)
