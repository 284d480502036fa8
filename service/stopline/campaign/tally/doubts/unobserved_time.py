"""The doubt that, in a campaign timed by the clock, a unit earns time that nobody saw it run."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import HOUR, MINUTE, format_instant
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory, DoubtFlag
from stopline.campaign.tally.doubts.messages import format_elapsed, format_minute
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import EffectiveEvent, UnitState
from stopline.campaign.wording import the_unit
from stopline.limits import ALL_ROWS

_QUICKEST_REPAIR = MINUTE
"""A start this soon after a failure is an immediate restart, with no repair time to doubt."""


def check(
    definition: Definition, unit: str, before: UnitState, instant: int, event: EffectiveEvent
) -> tuple[DoubtFlag, ...]:
    """Flag a repair or a silence that ends at this event, and a stop that names no unit."""
    flags: tuple[DoubtFlag, ...] = ()
    if before.status == "running" and before.last_report_at is not None:
        flags = _repair(unit, before.failed_at, instant, event)
        flags = flags or _silence(definition, unit, before.last_report_at, instant)
    if unit == UNNAMED and event.type == "stop" and event.from_sender:
        flags += (_stop_without_unit(instant),)
    return flags


def _repair(
    unit: str, failed_at: int | None, instant: int, event: EffectiveEvent
) -> tuple[DoubtFlag, ...]:
    if event.type != "start" or failed_at is None or instant - failed_at <= _QUICKEST_REPAIR:
        return ()
    finding = (
        f"{the_unit(unit)} failed on {format_minute(failed_at)} and was started "
        f"{format_elapsed(instant - failed_at)} later with no stop between, so its repair counts."
    )
    advice = "Send a stop dated at the failure, or void {} if it never stood still."
    return (_flag_period("repair", failed_at, instant, finding, advice),)


def _silence(
    definition: Definition, unit: str, heard_at: int, instant: int
) -> tuple[DoubtFlag, ...]:
    if definition.silence_limit is None or instant - heard_at <= definition.silence_limit:
        return ()
    finding = (
        f"{the_unit(unit)} sent nothing for {format_elapsed(instant - heard_at)}, from "
        f"{format_minute(heard_at)} to {format_minute(instant)}, and that time counts."
    )
    advice = (
        "If it was off before {}, send a stop and a start with their times; if not, waive this."
    )
    return (_flag_period("silence", heard_at, instant, finding, advice),)


def _flag_period(reason: str, start: int, end: int, finding: str, advice: str) -> DoubtFlag:
    return DoubtFlag(
        code="unobserved_time",
        category="accept",
        finding=finding,
        advice=advice,
        params={
            "reason": reason,
            "from": format_instant(start),
            "to": format_instant(end),
            "elapsed_hours": (end - start) / HOUR,
        },
        since=start + 1,
        has_known_size=True,
    )


def _stop_without_unit(instant: int) -> DoubtFlag:
    """Flag it as dormant: it matters only if other units run on, which one entry cannot tell."""
    return DoubtFlag(
        code="unobserved_time",
        category="dormant",
        finding=f"A stop on {format_minute(instant)} names no unit, so the named units run on.",
        advice="Void {} and send a stop for each unit.",
        params={"reason": "stop_without_unit", "at": format_instant(instant)},
        since=instant + 1,
    )


def update_unnamed_stops(
    since: int, has_named_units: bool, tree: SumTree, timeline: Timeline
) -> dict[str, Doubt]:
    """Return, by id, the doubts about stops that name no unit, from an instant on.

    Each holds an accept if some unit is still running after its stop, and is dormant otherwise.
    """
    categories: tuple[DoubtCategory, ...] = ("accept", "dormant", "waived")
    doubts = {}
    for category in categories:
        for doubt in timeline.doubts_in_category(category, since, ALL_ROWS):
            if (doubt.code, doubt.unit, doubt.doubtful_time) == ("unobserved_time", UNNAMED, None):
                runs_on = has_named_units and tree.line_at(doubt.instant - 1).slope
                doubts[doubt.id] = doubt._replace(category="accept" if runs_on else "dormant")
    return doubts
