"""The doubt that unit names differ only by case, spaces, punctuation or leading zeros."""

import re
import unicodedata
from collections.abc import Mapping

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.doubts.doubt import Doubt, doubt_id
from stopline.campaign.tally.state import MAX_NAMED_UNITS
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import Unit
from stopline.campaign.wording import list_names
from stopline.validation import quote

_DIGITS_OR_LETTERS = re.compile(r"(\d+)|([^\W\d_]+)")


def name_key(name: str) -> str:
    """Reduce a name to a key that all its look-alikes share: "PSU-07" and "psu 7" give "psu7.".

    Each number ends in a dot, so that "1-11" and "11-1" have different keys.
    """
    pieces = _DIGITS_OR_LETTERS.findall(unicodedata.normalize("NFKC", name).casefold())
    return "".join(letters or f"{digits.lstrip('0') or 0}." for digits, letters in pieces)


def check(
    before: Mapping[str, Unit], after: Mapping[str, Unit | None], timeline: Timeline
) -> dict[str, Doubt | None]:
    """Index the units that a batch adds or removes, and return the doubts that change, by id.

    `before` and `after` are the units that the batch edits. None in the result ends a doubt.
    """
    if len(before) == len(after) and all(after.values()):
        return {}
    added = {name: name_key(name) for name, unit in after.items() if unit and name not in before}
    removed = {name: name_key(name) for name in before if after[name] is None}
    added.pop(UNNAMED, None)
    removed.pop(UNNAMED, None)
    if not added and not removed:
        return {}
    names_by_key = timeline.update_name_keys(added, removed)
    keys = {key for key in added.values() if len(names_by_key[key]) > 1} | {*removed.values()}
    return {_id(key): _doubt(key, sorted(names_by_key.get(key, ()))) for key in keys}


def _id(key: str) -> str:
    return doubt_id("unit_names", key)


def _doubt(key: str, names: list[str]) -> Doubt | None:
    if len(names) < 2:
        return None
    quoted = list_names([quote(name) for name in names])
    finding = f"{quoted} count as {len(names):,} units, but look like one."
    advice = "If they are, replace the events of the wrong spelling with the right one."
    return Doubt(
        id=_id(key),
        code="unit_names",
        category="listed",
        unit=names[0],
        events=(),
        message=f"{finding} {advice}",
        params={"units": names[:MAX_NAMED_UNITS], "count": len(names), "finding": finding},
        instant=ORIGIN,
    )
