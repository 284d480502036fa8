"""The background thread that sends the spool's events, oldest first.

Every request starts at the oldest spooled event, and the server counts an id once. So a lost reply
or a second process on the same spool repeats work, but never duplicates or reorders an event.
"""

from __future__ import annotations

import logging
import random
import threading
import time
from collections.abc import Callable

from stopline.client.connection import Connection, refused_event_index
from stopline.client.spool import Spool, SpooledEvent
from stopline.client.transport import is_outage
from stopline.errors import Conflict, InvalidInput, Refusal

logger = logging.getLogger("stopline.client")

# Well within the server's limits, and under the 1 MB that reverse proxies often allow.
BATCH_EVENTS = 500
BATCH_BYTES = 500_000

_REQUEST_TIMEOUT_SECONDS = 30
_FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS = 0.25, 30.0
_POLL_SECONDS = 1.0
"""How often to check the spool, because another process may have changed it."""


def backoff(failures: int) -> float:
    """Return the seconds to pause after this many failed attempts in a row.

    The pause doubles each time. It is partly random, so that a lab's rigs do not all retry
    together.
    """
    longest = min(_MAX_PAUSE_SECONDS, _FIRST_PAUSE_SECONDS * 2.0 ** min(failures - 1, 30))
    return random.uniform(longest / 2, longest)


class Sender:
    """Sends a spool's events in batches until it is stopped, and retries after any error."""

    def __init__(self, spool: Spool, connection: Connection) -> None:
        self._spool, self._connection = spool, connection
        self.problem: Exception | None = None
        """Why the last attempt failed; None if it did not."""
        self._failures_in_a_row = 0
        self._batch_limit = BATCH_EVENTS
        self._wake = threading.Event()
        self._attempted = threading.Condition()
        self._attempts = 0
        self.stopped = False
        self._thread = threading.Thread(target=self._run, name="stopline-sender", daemon=True)
        self._thread.start()

    def send_if_reachable(self, is_done: Callable[[], bool], timeout: float) -> None:
        """Start sending and wait for `is_done`, unless the last attempt failed."""
        if self.problem is None:
            self._wake.set()
            self._wait(lambda: self.problem is not None or is_done(), timeout)

    def send_now(self, is_done: Callable[[], bool], timeout: float) -> None:
        """Start sending at once, even during a backoff pause, and wait for `is_done`.

        It keeps waiting through an outage, but returns on an error that a person must correct.
        """
        earlier_problem = self.problem

        def is_over() -> bool:
            problem = self.problem
            needs_a_person = problem not in (None, earlier_problem) and not is_outage(problem)
            return needs_a_person or is_done()

        self._wake.set()
        self._wait(is_over, timeout)

    def stop(self) -> None:
        """Stop the thread. Events of an unfinished request stay spooled, and are safe to resend."""
        self.stopped = True
        self._wake.set()
        self._thread.join(_POLL_SECONDS)

    def _wait(self, is_over: Callable[[], bool], timeout: float) -> None:
        """Block until `is_over` or the timeout, checking again after each attempt to send."""
        deadline = time.monotonic() + timeout
        while (left := deadline - time.monotonic()) > 0 and not self.stopped:
            seen = self._attempts
            if is_over():
                return
            with self._attempted:
                if self._attempts == seen:
                    self._attempted.wait(min(left, _POLL_SECONDS))

    def _run(self) -> None:
        while not self.stopped:
            pause = self._attempt()
            with self._attempted:
                self._attempts += 1
                self._attempted.notify_all()
            self._wake.wait(pause)
            self._wake.clear()

    def _attempt(self) -> float:
        """Send one batch, and return the seconds to pause before the next."""
        try:
            batch = self._next_batch()
            if batch:
                self._send(batch)
        except Exception as problem:
            # No error may end this thread, or events would stay in the spool unnoticed.
            if self.problem is None and not self.stopped:
                logger.warning("Events wait in %s: %s", self._spool.path, problem)
            self.problem, self._failures_in_a_row = problem, self._failures_in_a_row + 1
            return max(backoff(self._failures_in_a_row), self._connection.retry_after())
        self.problem, self._failures_in_a_row = None, 0
        return 0 if batch else _POLL_SECONDS

    def _next_batch(self) -> list[SpooledEvent]:
        """Return the oldest spooled events that fit in one request."""
        batch, size = self._spool.oldest(self._batch_limit), 0
        for index, event in enumerate(batch):
            size += len(event.body) + 1
            if size >= BATCH_BYTES:
                return batch[:index]
        return batch

    def _send(self, batch: list[SpooledEvent]) -> None:
        """Post a batch, and make the next one smaller if the server refuses it.

        An event is marked as refused only when it was sent alone, after all earlier events were
        answered.
        """
        seqs, ids, bodies = zip(*batch)
        try:
            self._connection.post(ids, bodies, _REQUEST_TIMEOUT_SECONDS)
        except Refusal as refusal:
            index = refused_event_index(refusal)
            if index is not None and len(batch) == 1:
                self._spool.mark_refused(seqs[0], refusal.message)
                logger.error("Refused, and kept in %s: %s %s", self._spool.path, bodies[0], refusal)
            elif index is not None:
                # Send the events before it first.
                self._batch_limit = max(1, min(index, len(batch) - 1))
            elif len(batch) > 1 and isinstance(refusal, (InvalidInput, Conflict)):
                # Too large for a proxy, or a closed campaign, which still acknowledges repeats.
                self._batch_limit = len(batch) // 2
            else:
                raise
        else:
            self._spool.acknowledge(seqs)
            self._batch_limit = min(BATCH_EVENTS, 2 * self._batch_limit)
