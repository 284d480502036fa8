"""The kind of message that `stopline follow` prints only once."""

from __future__ import annotations


class Note(str):
    """A remark about the log that comes up again on every read, such as a guessed date order."""

    @classmethod
    def of(cls, text: str) -> Note:
        return cls(f"Note: {text}")
