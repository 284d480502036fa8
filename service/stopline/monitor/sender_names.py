"""Looks up the name to show for a `sent_by` id."""

from stopline.campaign.record.audit import SERVICE_SENDER
from stopline.campaign.verdict.replies import Cause
from stopline.store import tokens
from stopline.store.transaction import Transaction

ENVIRONMENT_TOKEN = "environment", "STOPLINE_ADMIN_TOKEN"
"""The id and the name of the admin token that is set in the environment."""
_BUILT_IN = dict([ENVIRONMENT_TOKEN, (SERVICE_SENDER, "Stopline")])
_LOGIN = "login:"


class SenderNames:
    """Maps a `sent_by` id to a name when called, with a cache. A revoked token keeps its name."""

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
        """Return the cause of a decision with its `sent_by_name` filled in."""
        if cause["sent_by"] is None:
            return cause
        return {**cause, "sent_by_name": cause.get("sent_by_name") or self(cause["sent_by"])}

    def _look_up(self, sent_by: str) -> str | None:
        if sent_by.startswith(_LOGIN):
            return f"{sent_by.removeprefix(_LOGIN)} (command line)"
        return _BUILT_IN.get(sent_by) or tokens.name_of(self._tx, sent_by)


def login_sender(user: str) -> str:
    """Return the `sent_by` of a command-line user, who opens the database without a token."""
    return f"{_LOGIN}{user}"
