"""On the clock, a unit earns time that nobody saw it run."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import HOUR, MINUTE, format_instant
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory, Flag
from stopline.campaign.tally.doubts.messages import elapsed, when
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import Report, UnitState
from stopline.campaign.wording import the_unit
from stopline.limits import ALL_ROWS

_QUICKEST_REPAIR = MINUTE


def check(
    definition: Definition, unit: str, before: UnitState, instant: int, report: Report
) -> tuple[Flag, ...]:
    flags: tuple[Flag, ...] = ()
    if before.status == "running" and before.anchor is not None:
        flags = _repair(unit, before.failed_at, instant, report)
        flags = flags or _silence(definition, unit, before.anchor, instant)
    if unit == UNNAMED and report.type == "stop" and report.vouches:
        finding = f"A stop on {when(instant)} names no unit, so the named units run on."
        advice = "Void {} and send a stop for each unit."
        flags += (
            Flag(
                "unobserved_time",
                "dormant",
                finding,
                advice,
                {"reason": "stop_without_unit", "at": format_instant(instant)},
                instant + 1,
            ),
        )
    return flags


def _repair(unit: str, failed_at: int | None, instant: int, report: Report) -> tuple[Flag, ...]:
    if report.type != "start" or failed_at is None or instant - failed_at <= _QUICKEST_REPAIR:
        return ()
    finding = (
        f"{the_unit(unit)} failed on {when(failed_at)} and was started "
        f"{elapsed(instant - failed_at)} later with no stop between, so its repair counts."
    )
    advice = "Send a stop dated at the failure, or void {} if it never stood still."
    return (
        Flag(
            "unobserved_time",
            "accept",
            finding,
            advice,
            _period("repair", failed_at, instant),
            failed_at + 1,
            True,
        ),
    )


def _silence(definition: Definition, unit: str, heard_at: int, instant: int) -> tuple[Flag, ...]:
    if definition.silence_limit is None or instant - heard_at <= definition.silence_limit:
        return ()
    finding = (
        f"{the_unit(unit)} sent nothing for {elapsed(instant - heard_at)}, from {when(heard_at)} "
        f"to {when(instant)}, and that time counts."
    )
    advice = (
        "If it was off before {}, send a stop and a start with their times; if not, waive this."
    )
    return (
        Flag(
            "unobserved_time",
            "accept",
            finding,
            advice,
            _period("silence", heard_at, instant),
            heard_at + 1,
            True,
        ),
    )


def _period(reason: str, start: int, end: int) -> dict[str, object]:
    return {
        "reason": reason,
        "from": format_instant(start),
        "to": format_instant(end),
        "elapsed_hours": (end - start) / HOUR,
    }


def stray_stops(since: int, has_named: bool, tree: SumTree, past: Timeline) -> dict[str, Doubt]:
    """A stop that names no unit is in doubt only while it leaves some unit running."""
    shelves: tuple[DoubtCategory, ...] = ("accept", "dormant", "waived")
    return {
        doubt.id: doubt._replace(
            shelf="accept" if has_named and tree.line_at(doubt.instant - 1).slope else "dormant"
        )
        for shelf in shelves
        for doubt in past.doubts_on(shelf, since, ALL_ROWS)
        if (doubt.code, doubt.unit, doubt.excess) == ("unobserved_time", UNNAMED, None)
    }
