"""Numbers and names as they read in a sentence."""

from stopline.campaign.record.events import UNNAMED
from stopline.stats.wording import amount as amount
from stopline.stats.wording import count_of as count_of
from stopline.stats.wording import number as number
from stopline.stats.wording import ordinal as ordinal

_NAMES_IN_A_SENTENCE = 3


def rough_amount(value: float, time_unit: str) -> str:
    return amount(float(f"{value:.3g}"), time_unit)


def percent(chance: float) -> str:
    if 0 < chance < 0.01:
        return "under 1 %"
    return "over 99 %" if 0.99 < chance < 1 else f"{100 * chance:.0f} %"


def unit_label(unit: str) -> str:
    return "(unnamed unit)" if unit == UNNAMED else unit


def the_unit(unit: str) -> str:
    """As the subject of a sentence."""
    return "The unnamed unit" if unit == UNNAMED else unit


def list_names(names: list[str]) -> str:
    if len(names) > _NAMES_IN_A_SENTENCE:
        return f"{', '.join(names[:_NAMES_IN_A_SENTENCE])} and others"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def to_the_minute(timestamp: str) -> str:
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"
