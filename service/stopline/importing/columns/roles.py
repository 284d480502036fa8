"""The roles that a column can have. To add one, add a row to `ROLE_TABLE`."""

from typing import Literal, NamedTuple

Role = str
Kind = Literal["name", "running_time", "other_time", "state", "count", "ruling", "detail", "other"]


class RoleSpec(NamedTuple):
    """One role.

    Attributes:
        description: What the column holds, for a person who chooses a role.
        kind: A `name` adds nothing to the totals, so a layout that has no use for it ignores it.
            A `detail` is read in every layout, into the event field that has the role's name.
        headings: The standard headings, best first, separated by commas. Do not add to those of
            `unit`, `at` or `note`: a column that is newly read changes the events of a file that
            was imported before. Other words belong in `keywords.py`.
        cell: How a detail's cell is read.
        only_on_failures: Whether a detail goes only into events that give failures.
    """

    description: str
    kind: Kind
    headings: str = ""
    cell: Literal["text", "name", "flag"] = "text"
    only_on_failures: bool = False


ROLE_TABLE: dict[Role, RoleSpec] = {
    "unit": RoleSpec(
        "The unit's name or serial number",
        "name",
        "unit, unit id, unit no, unit number, unit name, serial, serial no, serial number, sn, "
        "s n, system, system id, device, device id, dut, uut, engine, aircraft, plane, machine, "
        "vehicle, asset, equipment, item, specimen, sample, rig, station, einheit, gerat, unite",
    ),
    "lot": RoleSpec("The lot's name", "name", cell="name"),
    "group": RoleSpec("The unit's stress group", "other"),
    "label": RoleSpec("The row's own name: its week, shift or trial", "name"),
    "at": RoleSpec(
        "Date, or date and time",
        "name",
        "at, timestamp, time stamp, datetime, date time, date, datum, zeitstempel",
    ),
    "time_of_day": RoleSpec("Time of day, beside a date", "name"),
    "time": RoleSpec(
        "Operating time, counted as the layout says",
        "running_time",
        "time, times, operating time, operating, run time, runtime, test time, time to event, "
        "time to failure, to failure, ttf, failure time, failure times, state end time, life, "
        "lifetime, time to f or s, zeit, betriebsstunden, temps",
    ),
    "age": RoleSpec(
        "Time on test since the test began",
        "running_time",
        "age, unit age, system age, cumulative time, cumulative, cum time, cum, alter",
    ),
    "duration": RoleSpec(
        "Time run since the unit's last row", "running_time", "duration, dauer, duree"
    ),
    "gap": RoleSpec(
        "Time since the last failure",
        "running_time",
        "gap, gaps, tbf, time between failures, time between failure, times between failures, "
        "between failures, interarrival, interarrival time, interarrival times, interfailure "
        "time, interval, intervals, time since last failure, since last failure",
    ),
    "meter": RoleSpec(
        "Hour meter: the first reading adds nothing",
        "running_time",
        "meter, hour meter, meter reading, odometer",
    ),
    "total": RoleSpec("Time of all the row's units together", "running_time"),
    "start": RoleSpec("Reading at the start, to be subtracted", "other_time"),
    "end": RoleSpec("Reading at the end", "running_time"),
    "last_good": RoleSpec("Time when last seen working", "other_time"),
    "failure_times": RoleSpec("A list of times at failure", "other_time"),
    "survivor_times": RoleSpec("A list of survivors' times", "other_time"),
    "time_unit": RoleSpec("The unit of the row's time", "other"),
    "type": RoleSpec(
        "What happened: failure, survived, start and so on",
        "state",
        "type, event type, event, state, status, state f or s, f or s, f s, kind, outcome, "
        "result, failed, failure, censored, censor, censoring, censoring indicator, cens, "
        "suspended, category, ereignis, zustand, evenement, etat",
    ),
    "failed": RoleSpec("Failed? Yes is a failure", "state"),
    "survived": RoleSpec("Survived? No is a failure", "state"),
    "count": RoleSpec(
        "How many items the row stands for",
        "count",
        "count, counts, quantity, qty, number in state, n, freq, frequency, failures, "
        "number of units, number of items, number, anzahl",
    ),
    "on_test": RoleSpec("How many were on test, or tried", "count"),
    "failures": RoleSpec("How many failed in this row", "count"),
    "failures_so_far": RoleSpec("How many have failed so far", "count"),
    "passed": RoleSpec("How many passed, or still work", "count"),
    "removed": RoleSpec("How many were taken off unfailed", "count"),
    "result": RoleSpec("Failures over parts on test, such as 0/77", "other_time"),
    "relevant": RoleSpec("Does the failure count? Yes counts", "ruling", "relevant"),
    "excused": RoleSpec("Is the failure excused? Yes does not count", "ruling"),
    "found": RoleSpec("Was the failure found at a read-out?", "other"),
    "note": RoleSpec(
        "A note",
        "detail",
        "note, notes, comment, comments, remark, remarks, description, bemerkung",
    ),
    "mode": RoleSpec("The failure's mode", "detail", cell="name", only_on_failures=True),
    "severity": RoleSpec("The failure's severity", "detail", cell="name", only_on_failures=True),
    "reference": RoleSpec("The failure's ticket or URL", "detail", only_on_failures=True),
    "action": RoleSpec("The corrective action", "detail", only_on_failures=True),
    "pending": RoleSpec(
        "Is the failure's review still to come?", "detail", cell="flag", only_on_failures=True
    ),
    "id": RoleSpec("The event's id", "name", "id, event id"),
    "target": RoleSpec("The id that a correction names", "name", "target"),
    "replaces": RoleSpec("The id of the event that this one corrects", "other", "replaces"),
    "reason": RoleSpec("Why the event was corrected", "detail"),
    "by_service": RoleSpec("Did Stopline itself write the event?", "detail", cell="flag"),
    "ignore": RoleSpec("Ignore this column", "other"),
}
ROLES = {role: spec.description for role, spec in ROLE_TABLE.items()}


def _of_kind(*kinds: Kind) -> tuple[Role, ...]:
    return tuple(role for role, spec in ROLE_TABLE.items() if spec.kind in kinds)


NAME_ROLES = _of_kind("name")
RUNNING_TIMES = _of_kind("running_time")
TIME_ROLES = _of_kind("running_time", "other_time")
STATE_ROLES = _of_kind("state")
COUNT_ROLES = _of_kind("count")
RELEVANCE_ROLES = _of_kind("ruling")
DETAIL_ROLES = _of_kind("detail")
FAILURE_COUNTS = ("failures", "failures_so_far")
