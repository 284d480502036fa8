"""The flags that define a campaign, shared by `create`, `amend`, `plan` and `replay`.

Each flag is declared once, in `_GROUPS`, and a command names those that it takes. They are not
derived from the campaign's model, because importing that would load SciPy just to print the help.
"""

import argparse
import json
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from stopline.cli.flags import flag_name
from stopline.errors import InvalidInput, Refusal


class _Flag(NamedTuple):
    parse: Callable[[str], object] | None
    """None for a switch, which takes no value."""
    help: str
    metavar: str | None = None
    several: bool = False
    """Whether it takes a list, separated by spaces."""


class _Group(NamedTuple):
    """A heading of the help, and its flags by field name."""

    title: str
    description: str | None
    flags: Mapping[str, _Flag]


def _parse_json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f"must be JSON, in single quotes ({error})") from None


def _parse_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _parse_duration(text: str) -> float | str:
    """Return a number of seconds, or else the text, which may be an ISO 8601 duration."""
    with suppress(ValueError):
        return float(text)
    return text


# In the order of the help: the commonest groups first, and the commonest flags first in each.
_GROUPS = (
    _Group(
        "requirement, as one target",
        "For example: --mtbf 10000 --confidence 0.9",
        {
            "mtbf": _Flag(float, "the MTBF to demonstrate; with --weibull-shape, the mean life"),
            "confidence": _Flag(float, "from 0.5 to 0.9999; default: 0.9"),
            "allowed_failures": _Flag(int, "how many failures still pass; default: 0"),
            "reliability": _Flag(float, "the share that survive --at, or pass with --kind trials"),
            "at": _Flag(float, "the time that --reliability is for"),
            "rate": _Flag(float, "failures per time unit"),
            "fit": _Flag(float, "failures per billion hours"),
            "afr": _Flag(float, "the share that fail in a year, such as 0.01"),
            "hours_per_year": _Flag(float, "hours of use in a year, for --afr; default: 8760"),
            "b10": _Flag(float, "the time by which a tenth may have failed"),
        },
    ),
    _Group(
        "or the requirement, as a good and a bad level",
        "For example: --acceptable-mtbf 5000 --limit-mtbf 2000",
        {
            "acceptable_mtbf": _Flag(float, "a lot this good should pass"),
            "limit_mtbf": _Flag(float, "a lot this bad should fail"),
            "producer_risk": _Flag(float, "chance of rejecting an acceptable lot; default: 0.1"),
            "consumer_risk": _Flag(float, "chance of accepting a lot at the limit; default: 0.1"),
            "acceptable_rate": _Flag(float, "a failure rate, in place of --acceptable-mtbf"),
            "limit_rate": _Flag(float, "a failure rate, in place of --limit-mtbf"),
            "acceptable_reliability": _Flag(float, "for trials: a lot this good should pass"),
            "limit_reliability": _Flag(float, "for trials: a lot this bad should fail"),
        },
    ),
    _Group(
        "or a specification: lots of parts that each run for a set time",
        "For example: --lots 3 --units 77 --duration 1000 --readouts 168 500",
        {
            "duration": _Flag(float, "each part's time on test; --units is then for one lot"),
            "lots": _Flag(int, "how many lots are tested; default: 1"),
            "readouts": _Flag(float, "the ages at which the lots are read out", several=True),
        },
    ),
    _Group(
        "the test",
        None,
        {
            "name": _Flag(str, "the name shown in lists and in the report"),
            "units": _Flag(int, "how many units are put on test"),
            "time_unit": _Flag(str, "s, min, h (the default), d, or a label such as cycles"),
            "kind": _Flag(str, "time (the default), or trials for a pass/fail test"),
            "no_replacement": _Flag(None, "failed units are not repaired or replaced"),
            "ignored_severities": _Flag(
                _parse_list, "failures of these severities do not count: minor,cosmetic", "LIST"
            ),
            "available_time": _Flag(float, "how long each unit can be on the rig"),
            "started_at": _Flag(str, "when the test began: ISO 8601, with an offset", "TIME"),
            "deadline": _Flag(str, "when it should be decided: ISO 8601, with an offset", "TIME"),
            "time_zone": _Flag(str, "in which dates are shown, such as Europe/Berlin", "ZONE"),
            "min_time_per_unit": _Flag(float, "delay an accept until every unit has run this long"),
            "reported_time": _Flag(
                str,
                "running: reported time stops when a unit fails, as on its own hour meter; "
                "elapsed: it goes on until somebody notices, as on the rig's timer",
            ),
            "readout_every": _Flag(float, "operating time, summed over units, between read-outs"),
            "repair_time": _Flag(float, "the longest time that a failed unit is off test"),
            "accrual": _Flag(str, "reported, or clock to count the time between start and stop"),
            "predicted_mtbf": _Flag(float, "the MTBF that you expect; it changes no decision"),
            "predicted_reliability": _Flag(float, "the same, for trials"),
        },
    ),
    _Group(
        "acceleration and wear-out",
        "The factors of several acceleration models are multiplied.",
        {
            "factor": _Flag(float, "an acceleration factor that the contract states"),
            "activation_energy": _Flag(float, "in eV: Arrhenius model, with both temperatures"),
            "use_temperature": _Flag(float, "in °C"),
            "test_temperature": _Flag(float, "in °C"),
            "use_humidity": _Flag(float, "in %% RH: Peck, with the Arrhenius flags and --exponent"),
            "test_humidity": _Flag(float, "in %% RH"),
            "use_stress": _Flag(float, "for a power law, with --test-stress and --exponent"),
            "test_stress": _Flag(float, "voltage, load, or a cycle's temperature range"),
            "exponent": _Flag(float, "the exponent of the humidity or of the stress"),
            "acceleration": _Flag(_parse_json, "in place of those flags, as in the API", "JSON"),
            "groups": _Flag(
                _parse_json,
                'several stresses: {"hot": {"acceleration": {"factor": 50}}, …}',
                "JSON",
            ),
            "weibull_shape": _Flag(float, "assume wear-out with this known shape"),
        },
    ),
    _Group(
        "decision rule",
        "Needed only for a particular rule or plan.",
        {
            "rule": _Flag(str, "the governing rule; default: truncated_censored"),
            "standard_plan": _Flag(str, "the standard rule's plan: such as III-D, or a GJB number"),
            "accept_time": _Flag(float, "your own plan's operating time to accept (L)"),
            "reject_failures": _Flag(int, "your own plan's failures to reject (R)"),
            "boundary": _Flag(
                str,
                "the custom rule's table, with the columns failures, accept_at and reject_until",
                "CSV",
            ),
            "max_operating_time": _Flag(float, "the optimal rule's longest total operating time"),
            "acceptable_weight": _Flag(
                float, "the acceptable rate's weight in the mean test time; default: 0.5"
            ),
            "rounding": _Flag(str, "conservative (the default) or nearest"),
        },
    ),
    _Group(
        "continuous monitoring",
        "With --rule cusum, and a good and a bad level: an alarm when the failure rate rises.",
        {
            "false_alarm_years": _Flag(float, "with --units: one false alarm in this many years"),
            "false_alarm_every": _Flag(
                float, "operating time between false alarms; default: 100 acceptable MTBFs"
            ),
            "readout_weeks": _Flag(float, "with --units: the weeks between read-outs"),
            "time_per_week": _Flag(float, "each unit's time or trials a week; default: non-stop"),
        },
    ),
    _Group(
        "checks and alerts",
        None,
        {
            "checks": _Flag(str, "hold (the default): doubts delay a decision; warn: they do not"),
            "silent_after": _Flag(
                _parse_duration,
                "alert when a unit has not reported for this long: seconds, or such as PT2H",
                "DURATION",
            ),
            "at_risk_below": _Flag(float, "alert when the chance of acceptance falls below this"),
        },
    ),
)

# The API takes these inside `target`, `spec` and `acceleration`.
_TARGET_FLAGS = "mtbf", "rate", "fit", "afr", "reliability", "at", "b10"
_SPEC_FLAGS = "duration", "lots", "readouts"
_MODEL_FLAGS = (
    *("factor", "activation_energy", "use_temperature", "test_temperature"),
    *("use_humidity", "test_humidity", "use_stress", "test_stress", "exponent"),
)
REQUIREMENT_FLAGS = (
    *_TARGET_FLAGS,
    *_SPEC_FLAGS,
    *("confidence", "allowed_failures", "hours_per_year"),
    *("acceptable_mtbf", "acceptable_rate", "acceptable_reliability", "producer_risk"),
    *("limit_mtbf", "limit_rate", "limit_reliability", "consumer_risk"),
    *("units", "time_unit", "kind", "no_replacement", "readout_every", "reported_time"),
    *("predicted_mtbf", "predicted_reliability", "ignored_severities"),
    *_MODEL_FLAGS,
    *("acceleration", "groups", "weibull_shape"),
    *("standard_plan", "accept_time", "reject_failures", "boundary"),
    *("max_operating_time", "acceptable_weight", "rounding", "false_alarm_every"),
)
"""The flags that `create`, `plan` and `replay` all take."""


def add_campaign_flags(
    parser: argparse.ArgumentParser, names: Collection[str], **other_help: str
) -> None:
    """Add the named flags under their headings. `other_help` replaces a flag's usual help."""
    for group in _GROUPS:
        # argparse prints a description even if its group is empty.
        if not (flags := {name: flag for name, flag in group.flags.items() if name in names}):
            continue
        section = parser.add_argument_group(group.title, group.description)
        for name, flag in flags.items():
            help_text = other_help.get(name, flag.help)
            if flag.parse is None:
                section.add_argument(flag_name(name), action="store_true", help=help_text)
            else:
                shown = flag.metavar or ("TEXT" if flag.parse is str else "N")
                section.add_argument(
                    flag_name(name),
                    type=flag.parse,
                    metavar=shown,
                    help=help_text,
                    nargs="+" if flag.several else None,
                )


def given_flags(arguments: argparse.Namespace, names: Collection[str]) -> dict[str, Any]:
    """Return the values of those named flags that the user gave."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def campaign_fields(arguments: argparse.Namespace, names: Collection[str]) -> dict[str, Any]:
    """Convert the flags to the API's fields. `names` must include `REQUIREMENT_FLAGS`."""
    fields = given_flags(arguments, names)
    fields["replacement"] = not fields.pop("no_replacement")
    if fields.keys() & _SPEC_FLAGS:
        names = (*_SPEC_FLAGS, "units", "allowed_failures")
        fields["spec"] = {name: fields.pop(name) for name in names if name in fields}
        del fields["replacement"]
    if target := {name: fields.pop(name) for name in _TARGET_FLAGS if name in fields}:
        fields["target"] = target
    if inputs := {name: fields.pop(name) for name in _MODEL_FLAGS if name in fields}:
        if "acceleration" in fields:
            raise InvalidInput(
                "Give --acceleration, or the flags of a model, but not both.",
                code="acceleration_given_twice",
            )
        fields["acceleration"] = _acceleration_models(inputs)
    if "boundary" in fields:
        fields["boundary"] = _read_boundary_file(fields["boundary"], fields.get("time_unit") or "h")
    return fields


def _acceleration_models(inputs: dict[str, Any]) -> object:
    """Group the acceleration flags into the API's models: one model, or a list of several."""

    def take(*suffixes: str) -> dict[str, Any]:
        return {name: inputs.pop(name) for name in list(inputs) if name.endswith(suffixes)}

    factor, temperature = take("factor"), take("energy", "temperature")
    humidity, stress = take("humidity"), take("stress")
    if (humidity and stress) or (inputs and not humidity and not stress):
        raise InvalidInput(
            "--exponent goes with either the humidities or the stresses. For both, give a list "
            "of models with --acceleration.",
            code="ambiguous_exponent",
        )
    models = [factor] if factor else []
    if humidity:
        models.append({"model": "peck", **temperature, **humidity, **inputs})
    elif temperature:
        models.append({"model": "arrhenius", **temperature})
    if stress:
        models.append({"model": "power", **stress, **inputs})
    return models if len(models) > 1 else models[0]


def _read_boundary_file(path: str, time_unit: str) -> object:
    """Read the custom rule's table from a file."""
    from stopline.cli.importing.input_file import read_file
    from stopline.importing import read_boundary

    data = read_file(path)
    try:
        return read_boundary(data, time_unit)
    except Refusal as refusal:
        raise InvalidInput(
            f"{path}: {refusal}",
            code=refusal.code,
            params={**refusal.params, "path": path},
            field="boundary",
        ) from None
