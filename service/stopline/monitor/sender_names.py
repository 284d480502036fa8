"""The people and rigs behind `sent_by`."""

from stopline.campaign.record.audit import SERVICE_SENDER
from stopline.campaign.verdict.replies import Cause
from stopline.store import tokens
from stopline.store.transaction import Transaction

ENVIRONMENT_TOKEN = "environment", "STOPLINE_ADMIN_TOKEN"
"""Its id and its name."""
_BUILT_IN = dict([ENVIRONMENT_TOKEN, (SERVICE_SENDER, "Stopline")])
_LOGIN = "login:"


class SenderNames:
    """Gives a token's name for its id. A token keeps its name, also when it is revoked."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self.known: dict[str, str | None] = {}

    def __call__(self, sent_by: str | None) -> str | None:
        if sent_by is None:
            return None
        if sent_by not in self.known:
            self.known[sent_by] = self._look_up(sent_by)
        return self.known[sent_by]

    def add_to_cause(self, cause: Cause) -> Cause:
        if cause["sent_by"] is None:
            return cause
        return {**cause, "sent_by_name": cause.get("sent_by_name") or self(cause["sent_by"])}

    def _look_up(self, sent_by: str) -> str | None:
        if sent_by.startswith(_LOGIN):
            return f"{sent_by.removeprefix(_LOGIN)} (command line)"
        return _BUILT_IN.get(sent_by) or tokens.name_of(self._tx, sent_by)


def login_sender(user: str) -> str:
    """The `sent_by` of somebody who works on the database directly, and so has no token."""
    return f"{_LOGIN}{user}"
