"""Makes ids for a file's events, so that a row is recognised when it is imported again."""

import hashlib

from stopline.importing.layouts.rows import ID_PREFIX, Event


class IdMaker:
    """An id is a digest of the event's content, and how often that content has occurred."""

    def __init__(self) -> None:
        self._occurrences: dict[int, int] = {}

    def next_id(self, event: Event, label: str | None) -> str:
        """Return the event's id. The hashed text is that of a list, and must never change.

        A note or a ruling is left out, so that editing it shows as a change of the same event.
        """
        get = event.get
        content = (
            f"[{get('type')!a}, {get('unit')!a}, {get('at')!a}, {get('duration')!a}, "
            f"{get('meter')!a}, {get('age')!a}, {get('target')!a}"
        )
        if event["type"] == "trials":
            content += f", {get('passed')!a}, {get('failed')!a}"
        if "replaces" in event:
            content += f", {get('replaces')!a}"
        content += f", {label!a}]" if label else "]"
        digest = hashlib.sha256(content.encode()).hexdigest()[:20]
        key = int(digest, 16)  # half the memory of the text
        self._occurrences[key] = count = self._occurrences.get(key, 0) + 1
        return f"{ID_PREFIX}{digest}-{count}"
