"""How the tally's values are written in their rows.

Ticks run past 64 bits, so they are stored as decimal text.
"""

import json
from typing import Any

import orjson

from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import Doubt, Flag
from stopline.campaign.tally.sum_tree import Node
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.units import Budget, Entry, Grace, Life, Report, Unit, UnitState
from stopline.store.transaction import SqlRow

_ITEM = "[%d,%d,%d,%d]"
_USUAL = Report._fields.index("failures")
_AS_USUAL = tuple(Report._field_defaults.values())


def entry_row(key: int, entry: Entry) -> SqlRow:
    instant, seq, unit, report, accrual, state, on_rig, flags, fit, forfeited = entry
    added = accrual and _accrual_text(accrual)
    body: SqlRow = (
        report[:_USUAL] if report[_USUAL:] == _AS_USUAL else (*report,),
        added,
        # An ordinary report is its unit's window too, and is written once.
        _state_fields(state, True if accrual and state.window == accrual else None),
        fit,
    )
    if on_rig or flags or forfeited:
        body += (
            on_rig and _accrual_text(on_rig),
            [(*flag[:4], *flag[5:], flag.params) for flag in flags],
            str(forfeited),
        )
    return key, instant, seq, unit, orjson.dumps(body).decode()


def decode_entry(row: SqlRow) -> Entry:
    _, instant, seq, unit, body = row
    report, added, state, fit, *rare = orjson.loads(body)
    on_rig, flags, forfeited = rare or (None, (), 0)
    accrual = added and _accrual_from(added)
    return Entry(
        instant,
        seq,
        unit,
        Report(*report),
        accrual,
        _state_from(state, accrual),
        on_rig and _accrual_from(on_rig),
        tuple(Flag._make((*flag[:4], flag[7] if flag[7:] else {}, *flag[4:7])) for flag in flags),
        fit,
        int(forfeited),
    )


def unit_row(key: int, name: str, unit: Unit) -> SqlRow:
    last, state, ticks, failures, raw_ticks, group = unit
    body = last, _state_fields(state), str(ticks), failures, str(raw_ticks), group
    return key, name, unit.unreported_since, orjson.dumps(body).decode()


def decode_unit(body: str) -> Unit:
    (instant, seq), state, ticks, failures, raw_ticks, group = orjson.loads(body)
    return Unit((instant, seq), _state_from(state), int(ticks), failures, int(raw_ticks), group)


def failure_row(key: int, failure: Failure) -> SqlRow:
    instant, seq, unit, relevant, stamped, ticks, own_ticks = failure[:7]
    count, found, opened, opened_ticks, own_opened, is_timed, forfeited = failure[7:]
    window = count, found, opened, str(opened_ticks), str(own_opened), is_timed, str(forfeited)
    fields = unit, int(relevant), int(stamped), str(ticks), str(own_ticks)
    return key, instant, seq, *fields, orjson.dumps(window).decode()


def decode_failure(row: SqlRow) -> Failure:
    _, instant, seq, unit, relevant, stamped, ticks, own_ticks, window = row
    count, found, opened, opened_ticks, own_opened, is_timed, forfeited = orjson.loads(window)
    fell = instant, seq, unit, bool(relevant), bool(stamped), int(ticks), int(own_ticks)
    return Failure(
        *fell, count, found, opened, int(opened_ticks), int(own_opened), is_timed, int(forfeited)
    )


def doubt_row(key: int, doubt: Doubt) -> SqlRow:
    _, code, shelf, unit, events, message, params, instant, excess, seq, is_waived = doubt
    body = (
        code,
        shelf,
        unit,
        events,
        message,
        excess and _accrual_text(excess),
        seq,
        is_waived,
        params,
    )
    return key, doubt.id, doubt.filed_on, instant, orjson.dumps(body).decode()


def doubt_from(row: SqlRow) -> Doubt:
    _, id_, _, instant, body = row
    code, shelf, unit, events, message, excess, seq, is_waived, *params = orjson.loads(body)
    excess = excess and _accrual_from(excess)
    return Doubt(
        id_,
        code,
        shelf,
        unit,
        tuple(events),
        message,
        params[0] if params else {},
        instant,
        excess,
        seq,
        is_waived,
    )


def node_text(node: Node) -> str:
    return f"[{','.join(map(_ITEM.__mod__, node))}]"


def node_from(body: str) -> Node:
    return list(map(tuple, json.loads(body)))


def _accrual_text(accrual: Accrual) -> SqlRow:
    start, end, ticks, slope = accrual
    return start, end, str(ticks), slope and str(slope)


def _accrual_from(fields: list[Any]) -> Accrual:
    start, end, ticks, slope = fields
    return Accrual(start, end, int(ticks), int(slope))


def _state_fields(state: UnitState, window_as: bool | None = None) -> SqlRow:
    window, failed_at, budget, grace, is_overdue, life = state[8:]
    return (
        *state[:4],
        state.credit and str(state.credit),
        *state[5:8],
        window_as or (window and _accrual_text(window)),
        failed_at,
        budget and (*budget,),
        grace and (*grace,),
        is_overdue,
        life and (str(life.ticks), life.renewals, str(life.last_earned)),
    )


def _state_from(fields: list[Any], accrual: Accrual | None = None) -> UnitState:
    status, anchor, accounted, meter, credit, may_reset, age, recent = fields[:8]
    window, failed_at, budget, grace, is_overdue, life = fields[8:]
    return UnitState(
        status,
        anchor,
        accounted,
        meter,
        int(credit),
        may_reset,
        age,
        recent and tuple(recent),
        accrual if window is True else window and _accrual_from(window),
        failed_at,
        budget and Budget(*budget),
        grace and Grace(*grace),
        is_overdue,
        life and Life(int(life[0]), tuple(life[1]), int(life[2])),
    )
