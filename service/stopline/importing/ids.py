"""Makes ids for a file's events, so that a row is recognised when it is imported again."""

import hashlib

from stopline.importing.layouts.rows import ID_PREFIX, Event

# A note or a ruling edited in the file keeps its id, so it shows as a change of that event.
_IDENTIFYING_FIELDS = ("type", "unit", "at", "duration", "meter", "age", "target")


class IdMaker:
    """An id is a digest of the event's content, and how often that content has occurred."""

    def __init__(self) -> None:
        self._occurrences: dict[int, int] = {}

    def next_id(self, event: Event, label: str | None) -> str:
        content = list(map(event.get, _IDENTIFYING_FIELDS))
        if event["type"] == "trials":
            content += event.get("passed"), event.get("failed")
        if "replaces" in event:
            content.append(event["replaces"])
        if label:
            content.append(label)
        digest = hashlib.sha256(ascii(content).encode()).hexdigest()[:20]
        key = int(digest, 16)  # half the memory of the text
        self._occurrences[key] = count = self._occurrences.get(key, 0) + 1
        return f"{ID_PREFIX}{digest}-{count}"
