"""`stopline plan`"""

import argparse
import csv
import json
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from stopline.cli.common import Commands
from stopline.errors import InvalidInput

if TYPE_CHECKING:
    from stopline.stats.planning import Comparison, RulePlan

# Each is a field of POST /v1/plans.
_FIELDS = [
    ("acceptable_mtbf", float, "a lot this good should pass"),
    ("limit_mtbf", float, "a lot this bad should fail"),
    ("acceptable_rate", float, "may stand for 1/acceptable-mtbf"),
    ("limit_rate", float, "may stand for 1/limit-mtbf"),
    ("producer_risk", float, "the chance of rejecting an acceptable lot (default 0.1)"),
    ("consumer_risk", float, "the chance of accepting a lot at the limit (default 0.1)"),
    ("time_unit", str, "the unit of every time given and shown (default h)"),
    ("units", int, "how many are put on test"),
    ("available_time", float, "how long each unit can be on test"),
    ("repair_time", float, "the longest that a failed unit is away"),
    ("max_operating_time", float, "the most operating time, summed over units"),
    ("rounding", str, "conservative (the default) or nearest"),
    ("accept_time", float, "your own L, with --reject-failures"),
    ("reject_failures", int, "your own R"),
    ("standard_plan", str, "also compare this plan: a name such as III-D, or a GJB number"),
    ("acceptable_weight", float, "the acceptable rate's share in the mean time (default 0.5)"),
]
_TEXT_WIDTH = 100


def register(commands: Commands) -> None:
    parser = commands.add_parser("plan", help="compare the rules for a requirement; no server")
    for field, kind, help_text in _FIELDS:
        flag, shown = "--" + field.replace("_", "-"), "TEXT" if kind is str else "N"
        parser.add_argument(flag, type=kind, metavar=shown, help=help_text)
    parser.add_argument("--no-replacement", action="store_true", help="failed units stay off test")
    parser.add_argument(
        "--boundary",
        type=Path,
        metavar="CSV",
        help="also compare your own table, with the columns failures, accept_at and reject_until",
    )
    parser.add_argument("--json", action="store_true", help="print what POST /v1/plans answers")
    parser.add_argument("--figure", type=Path, metavar="SVG", help="draw the rules into this file")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from stopline.monitor.planning import PlanRequest, plan
    from stopline.validation import validate
    from stopline.web.plan_figure import draw_plans

    fields = {field: getattr(options, field) for field, _, _ in _FIELDS}
    fields["replacement"] = not options.no_replacement
    fields["boundary"] = options.boundary and _read_boundary(options.boundary)
    given = {field: value for field, value in fields.items() if value is not None}
    comparison = plan(validate(PlanRequest, given))
    if options.figure:
        try:
            options.figure.write_text(draw_plans(comparison), encoding="utf-8")
        except OSError as error:
            raise InvalidInput(f"Cannot write {options.figure}: {error.strerror}.") from None
    if options.json:
        print(json.dumps(asdict(comparison), indent=2, allow_nan=False))
        return
    print(_table(comparison), end="\n\n")
    for note in _notes(comparison):
        print(textwrap.fill(note, _TEXT_WIDTH, subsequent_indent="  ", break_on_hyphens=False))


def _read_boundary(path: Path) -> list[dict[str, float | None]]:
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            return [
                {
                    "failures": int(row["failures"]),
                    "accept_at": _time_or_none(row["accept_at"]),
                    "reject_until": _time_or_none(row["reject_until"]),
                }
                for row in csv.DictReader(file, restval="", skipinitialspace=True)
            ]
    except OSError as error:
        raise InvalidInput(f"Cannot read {path}: {error.strerror}.") from None
    except (KeyError, ValueError, csv.Error) as error:
        cause = f"it has no column {error}" if isinstance(error, KeyError) else error
        raise InvalidInput(
            f"{path} is not a boundary table: {cause}. Give comma-separated numbers under the "
            "header failures,accept_at,reject_until, and leave a cell empty where there is none."
        ) from None


def _time_or_none(cell: str) -> float | None:
    return float(cell) if cell.strip() else None


def _table(comparison: "Comparison") -> str:
    plans, unit = comparison.rules.values(), comparison.time_unit
    columns = [
        ["", "rule", *comparison.rules],
        ["producer's", "risk", *(_percent(plan.producer_risk) for plan in plans)],
        ["consumer's", "risk", *(_percent(plan.consumer_risk) for plan in plans)],
        [f"expected {unit}", "acceptable", *(_time(p.expected_time.at_acceptable) for p in plans)],
        [f"expected {unit}", "limit", *(_time(plan.expected_time.at_limit) for plan in plans)],
        ["longest", unit, *(_time(plan.max_time) for plan in plans)],
    ]
    if any(plan.duration for plan in plans):
        columns.append([f"calendar {unit}", "acceptable/limit/most", *map(_calendar, plans)])
    if any(plan.units_needed for plan in plans):
        columns.append(["units", "needed", *(str(plan.units_needed or "-") for plan in plans)])
    columns.append(["", "fits", *("yes" if plan.feasible else "no" for plan in plans)])
    names, *figures = columns
    aligned = [[cell.ljust(max(map(len, names))) for cell in names]]
    aligned += [[cell.rjust(max(map(len, column))) for cell in column] for column in figures]
    return "\n".join("  ".join(row).rstrip() for row in zip(*aligned, strict=True))


def _notes(comparison: "Comparison") -> Iterator[str]:
    unit, nominal = comparison.time_unit, comparison.nominal
    yield (
        f"Nominal risks: {_percent(nominal.producer_risk)} and {_percent(nominal.consumer_risk)}. "
        f"Fixed plan: L = {_time(comparison.accept_time)} {unit}, R = {comparison.reject_failures}."
    )
    for name, plan in comparison.rules.items():
        # The table gives the risks, so one short remark stands for their warnings.
        remarks = [plan.reason, None if plan.keeps_risks else "A true risk is above the request."]
        remarks += [each.message for each in plan.warnings if "risk" not in each.code]
        if any(remarks):
            yield f"{name}: {' '.join(filter(None, remarks))}"
    for name, reason in comparison.unavailable.items():
        yield f"{name}: {reason}"
    yield from _other_answers(comparison)
    yield ""
    yield comparison.explanation
    if comparison.recommended:
        fields = comparison.rules[comparison.recommended].campaign_fields
        yield f"Add to the campaign: {json.dumps(fields)}"


def _other_answers(comparison: "Comparison") -> Iterator[str]:
    unit = comparison.time_unit
    if closest := comparison.discrimination:
        yield (
            f"The time at hand can tell the limit MTBF from {_time(closest.acceptable_mtbf)} "
            f"{unit}, a ratio of {closest.ratio:.4g}, with L = {_time(closest.accept_time)} {unit} "
            f"and R = {closest.reject_failures}."
        )
    if reach := comparison.without_replacement:
        if chance := reach.p_reach_in_time or reach.p_reach:
            yield (
                f"These units reach L with a chance of {_percent(chance.at_acceptable)} at the "
                f"acceptable MTBF, and {_percent(chance.at_limit)} at the limit."
            )
        if reach.units_needed and reach.units_to_be_sure:
            yield (
                f"Without replacement an acceptable lot needs {reach.units_needed:,} units to "
                f"reach L within the producer's risk; {reach.units_to_be_sure:,} always decide."
            )
    if plans := comparison.clock_plans:
        for kind, clock in ("with", plans.with_replacement), ("without", plans.without_replacement):
            if clock:
                yield (
                    f"By the clock, {kind} replacement: run {clock.units:,} units for "
                    f"{_time(clock.duration)} {unit} and reject at failure "
                    f"{clock.reject_failures}; true risks {_percent(clock.producer_risk)} and "
                    f"{_percent(clock.consumer_risk)}."
                )


def _calendar(plan: "RulePlan") -> str:
    if plan.duration is None:
        return "-"
    times = plan.duration.at_acceptable, plan.duration.at_limit, plan.duration.at_most
    return " / ".join(map(_time, times))


def _percent(probability: float) -> str:
    return f"{100 * probability:.2f} %"


def _time(time: float | None) -> str:
    if time is None:
        return "unbounded"
    return f"{time:,.0f}" if 100 <= time < 1e12 else f"{time:.4g}"
