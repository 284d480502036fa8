"""`Rig`, the class through which a rig's program reports events and reads the verdict."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TypedDict

from stopline.client.connection import Connection
from stopline.client.event_encoding import encode_event
from stopline.client.results import Backlog, Receipt, Status
from stopline.client.sender import Sender, logger
from stopline.client.spool import Spool, SpoolError
from stopline.errors import Conflict, NotFound

if TYPE_CHECKING:
    from typing import Self, Unpack


class CommonFields(TypedDict, total=False):
    """The fields that any event may have. The client fills in `id` and `at`.

    `replaces` is the id of an event that this one corrects, and `reason` says why. That needs an
    admin's token. The replacement keeps that event's date, unless the call gives `at`.
    """

    id: str | None
    unit: str | None
    at: datetime | str | None
    note: str | None
    group: str | None
    lot: str | None
    replaces: str | None
    reason: str | None


class FailureFields(CommonFields, total=False):
    """The fields of a call that reports failures, or rules on them.

    `pending=True` says that a review is still to come. `reference` is a ticket or a URL, and
    `action` is the corrective action. In `reclassify`, an empty text clears the failure's value.
    """

    mode: str | None
    severity: str | None
    reference: str | None
    action: str | None
    pending: bool | None


class Rig:
    """Reports to one campaign. Each event is written to the file `spool`, then sent by a thread.

    A call waits up to `wait` seconds for the server's answer, and not at all during a known
    outage. With `timestamps=False`, events carry no `at` unless the call gives one.
    """

    def __init__(
        self,
        campaign: str,
        *,
        spool: str | PathLike[str],
        url: str | None = None,
        token: str | None = None,
        timestamps: bool = True,
        wait: float = 1.0,
    ) -> None:
        self._timestamps, self._wait = timestamps, wait
        self._connection = Connection(campaign, url, token)
        self._spool = Spool(Path(spool), campaign)
        for other, count in self._spool.backlog_of_other_campaigns().items():
            message = "%s holds %d unacknowledged events of %s. Open a Rig for that campaign."
            logger.warning(message, self._spool.path, count, other)
        self._sender = Sender(self._spool, self._connection)

    def operating_time(
        self,
        duration: float | None = None,
        *,
        meter: float | None = None,
        age: float | None = None,
        failures: int | None = None,
        **common: Unpack[FailureFields],
    ) -> Receipt:
        """Record the time run since the unit's last report, or its hour meter, or its age.

        `failures` is how many were found at the end of that time.
        """
        return self._record(
            "operating_time", common, duration=duration, meter=meter, age=age, failures=failures
        )

    def failure(
        self,
        duration: float | None = None,
        *,
        meter: float | None = None,
        age: float | None = None,
        relevant: bool | None = None,
        found: bool | None = None,
        **common: Unpack[FailureFields],
    ) -> Receipt:
        """Record one failure. Any time given was run just before it.

        `found` means that it happened at some unknown point in that time or, if no time is given,
        in the unit's last report.
        """
        times = {"duration": duration, "meter": meter, "age": age}
        return self._record("failure", common, **times, relevant=relevant, found=found)

    def trials(
        self,
        *,
        passed: int | None = None,
        failed: int | None = None,
        **common: Unpack[FailureFields],
    ) -> Receipt:
        """Record the pass/fail trials made since the last report."""
        return self._record("trials", common, passed=passed, failed=failed)

    def readout(
        self, *, age: float, on_test: int, failures: int, **common: Unpack[FailureFields]
    ) -> Receipt:
        """Record that `on_test` parts of a `lot` ran to `age`, and `failures` were newly found."""
        return self._record("readout", common, age=age, on_test=on_test, failures=failures)

    def start(self, *, meter: float | None = None, **common: Unpack[CommonFields]) -> Receipt:
        """Record that the unit goes on test. `meter` sets a new baseline for its hour meter."""
        return self._record("start", common, meter=meter)

    def stop(
        self,
        *,
        meter: float | None = None,
        age: float | None = None,
        **common: Unpack[CommonFields],
    ) -> Receipt:
        """Record that the unit goes off test."""
        return self._record("stop", common, meter=meter, age=age)

    def heartbeat(self, **common: Unpack[CommonFields]) -> Receipt:
        """Record that the unit is still running."""
        return self._record("heartbeat", common)

    def note(self, text: str, **common: Unpack[CommonFields]) -> Receipt:
        """Add a note to the logbook, such as "Firmware 4.2 installed". It changes no verdict."""
        return self._record("note", common, note=text)

    def void(self, target: str, **common: Unpack[CommonFields]) -> Receipt:
        """Withdraw the event whose id is `target`. It needs an admin's token."""
        return self._record("void", common, target=target)

    def reclassify(
        self,
        target: str,
        *,
        relevant: bool | None = None,
        found: bool | None = None,
        **common: Unpack[FailureFields],
    ) -> Receipt:
        """Rule on, or describe, the failure whose id is `target`. It needs an admin's token."""
        return self._record("reclassify", common, target=target, relevant=relevant, found=found)

    def waive(self, target: str, **common: Unpack[CommonFields]) -> Receipt:
        """Waive the doubt whose id is `target`. It needs a `note` and an admin's token."""
        return self._record("waive", common, target=target)

    def acknowledge(self, **common: Unpack[CommonFields]) -> Receipt:
        """End the present alarm, and set the sum to 0. It needs an admin's token."""
        return self._record("acknowledge", common)

    def send(self, event: Mapping[str, object]) -> Receipt:
        """Record any event, given by the API's field names. If this returns, it is on disk."""
        self._check_open()
        encoded = encode_event(event, timestamps=self._timestamps)
        self._spool.add(encoded)

        def is_answered() -> bool:
            receipt = self._spool.receipt(encoded.id)
            return receipt is None or receipt.state != "spooled"

        # An error from here on would make the caller record the event a second time.
        with suppress(SpoolError, NotFound):
            self._sender.send_if_reachable(is_answered, self._wait)
            return self.receipt(encoded.id)
        return Receipt(encoded.id, "spooled", json.loads(encoded.body))

    def flush(self, timeout: float = 10) -> Backlog:
        """Wait until the events recorded so far are sent, and return the backlog that is left."""
        self._check_open()
        last = self._spool.last_seq()
        self._sender.send_now(
            lambda: not self._spool.count_unacknowledged(last)["spooled"], timeout
        )
        left, problem = self._spool.count_unacknowledged(last), self._sender.problem
        return Backlog(**left, problem=str(problem) if problem and left["spooled"] else None)

    def status(self, timeout: float = 10) -> Status:
        """Flush, then ask the server. It raises if no answer comes: nothing is cached."""
        deadline = time.monotonic() + timeout
        backlog = self.flush(timeout / 2)
        left = max(deadline - time.monotonic(), timeout / 2)
        return self._connection.status(left, backlog=backlog)

    def receipt(self, event_id: str) -> Receipt:
        """Return the event's current delivery state."""
        return self._spool.receipt(event_id) or self._raise_not_in_spool("event", event_id)

    def spooled(self) -> list[Receipt]:
        """List the events that wait to be sent, oldest first."""
        return self._spool.receipts("spooled")

    def refused(self) -> list[Receipt]:
        """List the events that the server refused. Each stays until it is resent or dismissed."""
        return self._spool.receipts("refused")

    def dismiss(self, event_id: str) -> None:
        """Drop a refused or spooled event from the spool. Nothing changes on the server."""
        if not self._spool.dismiss(event_id):
            self._raise_not_in_spool("spooled or refused event", event_id)

    def close(self, timeout: float = 5) -> None:
        """Flush, and stop sending. The next Rig on this spool sends what is left."""
        if self._sender.stopped:
            return
        try:
            left = self.flush(timeout)
        finally:
            self._sender.stop()
            self._connection.close()
        if not left.is_empty:
            message = "%s still holds %d spooled and %d refused events."
            logger.warning(message, self._spool.path, left.spooled, left.refused)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _record(self, kind: str, common: CommonFields, **fields: object) -> Receipt:
        return self.send({"type": kind, **common, **fields})

    def _check_open(self) -> None:
        if self._sender.stopped:
            raise Conflict(
                "This Rig is closed. Open a new one on the same spool.", code="rig_closed"
            )

    def _raise_not_in_spool(self, what: str, event_id: str) -> NoReturn:
        message = f"{self._spool.path} has no {what} with the id {event_id!r}. Check the id."
        raise NotFound(
            message,
            code="event_not_in_spool",
            params={"path": str(self._spool.path), "event": event_id},
            field="id",
            value=event_id,
        )
