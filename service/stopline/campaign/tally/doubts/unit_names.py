"""Names differ only by case, spaces, punctuation or leading zeros."""

import re
import unicodedata
from collections.abc import Mapping

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.doubts.doubt import Doubt, doubt_id
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import Unit
from stopline.campaign.wording import list_names
from stopline.validation import quote

_PIECES = re.compile(r"(\d+)|([^\W\d_]+)")


def spelling(name: str) -> str:
    """Numbers stay apart, so that 1-11 is not 11-1."""
    pieces = _PIECES.findall(unicodedata.normalize("NFKC", name).casefold())
    return "".join(letters or f"{digits.lstrip('0') or 0}." for digits, letters in pieces)


def check(
    before: Mapping[str, Unit], after: Mapping[str, Unit | None], past: Timeline
) -> dict[str, Doubt | None]:
    if len(before) == len(after) and all(after.values()):
        return {}
    added = {n: spelling(n) for n, unit in after.items() if unit and n not in before}
    removed = {n: spelling(n) for n in before if after[n] is None}
    added.pop(UNNAMED, None)
    removed.pop(UNNAMED, None)
    if not added and not removed:
        return {}
    alike = past.respell(added, removed)
    suspects = {key for key in added.values() if len(alike[key]) > 1} | {*removed.values()}
    return {_id(key): _doubt(key, sorted(alike.get(key, ()))) for key in suspects}


def _id(key: str) -> str:
    return doubt_id("unit_names", key)


def _doubt(key: str, names: list[str]) -> Doubt | None:
    if len(names) < 2:
        return None
    quoted = list_names([quote(name) for name in names])
    finding = f"{quoted} count as {len(names):,} units, but look like one."
    message = f"{finding} If they are, void the events of the wrong spelling and send them again."
    params = {"units": names[:100], "count": len(names), "finding": finding}
    return Doubt(_id(key), "unit_names", "listed", names[0], (), message, params, ORIGIN)
