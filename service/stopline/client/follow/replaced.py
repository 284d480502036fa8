"""Decides whether a file that replaced the log is a new log or another version of the same one.

Only the rig can see that a file was rotated or emptied. What has changed within one log is for the
server to work out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from stopline.client.follow.journal import File, Journal
from stopline.client.follow.reader import Row
from stopline.errors import Conflict


def is_new_log(file: File, rows: Sequence[Row], journal: Journal, answer: str | None) -> bool:
    """Return whether all of a file's rows are new. `answer` is the user's `--replaced`.

    Raises:
        Conflict: The file may be either, and the user has not said which.
    """
    if any(row.is_unique and journal.last_number(row.key) for row in rows):
        return False
    sent = journal.keys_in_file()
    shared = sent & Counter(row.key for row in rows)
    repeated = [row.event for row in rows if row.key in shared]
    repeats_most = 2 * sum(shared.values()) > sum(sent.values())
    repeats_reading = any("meter" in event or "age" in event for event in repeated)
    if file.after_rotation:
        # A file that was renamed as a backup before an edit looks like a rotated one.
        repeats_failure = len(repeated) > 2 and any(e["type"] == "failure" for e in repeated)
        if not (repeats_reading or (repeats_most and repeats_failure)):
            return True
    elif (repeats_most and repeats_reading) or (shared == sent and not file.began_short):
        return False
    elif not shared and len(rows) < sum(sent.values()) and "at" not in rows[0].event:
        return True
    # The server would take a log that was emptied and has the same rows again for one that grew.
    if answer is None and (file.after_rotation or shared == sent):
        raise Conflict(
            "It was replaced, and may be a new log or the old one changed: it has "
            f"{sum(shared.values()):,} of the rows that were sent. Follow it with --replaced new "
            "if all its rows are new, or with --replaced same.",
            code="ambiguous_log_replacement",
            params={"rows_sent_before": sum(shared.values())},
            field="--replaced",
        )
    return answer == "new"


def is_corrected_copy(old: Sequence[bytes], new: Sequence[bytes]) -> bool:
    """Return whether `new` has all but one of the old lines, or most of them in their places."""
    old, new = [line.strip() for line in old], [line.strip() for line in new]
    missing = sum((Counter(old) - Counter(new)).values())
    in_place = sum(map(bytes.__eq__, old, new))
    return missing <= 1 or (len(new) >= len(old) and 2 * in_place > len(old))
