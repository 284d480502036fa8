"""A campaign's requirement as flags, for every command that takes one.

The flags are listed here, since loading the campaign's model would load SciPy for every command.
"""

import argparse
import json
from collections.abc import Callable, Mapping
from typing import Any

from stopline.errors import InvalidInput, Refusal

Flags = Mapping[str, tuple[Callable[[str], object], str]]


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f"must be JSON, in single quotes ({error})") from None


REQUIREMENT_FLAGS: Flags = {
    "acceptable_mtbf": (float, "a lot this good should pass"),
    "limit_mtbf": (float, "a lot this bad should fail"),
    "acceptable_rate": (float, "may stand for 1/acceptable MTBF"),
    "limit_rate": (float, "may stand for 1/limit MTBF"),
    "acceptable_reliability": (float, "on trials: a lot this good should pass"),
    "limit_reliability": (float, "on trials: a lot this bad should fail"),
    "predicted_mtbf": (float, "what you expect of the lot; touches no decision"),
    "predicted_reliability": (float, "the same, on trials"),
    "producer_risk": (float, "the chance of rejecting an acceptable lot; default: 0.1"),
    "consumer_risk": (float, "the chance of accepting a lot at the limit; default: 0.1"),
    "kind": (str, "time (the default), or trials for a pass/fail test"),
    "rounding": (str, "conservative (the default) or nearest"),
    "accept_time": (float, "your own L, with --reject-failures"),
    "reject_failures": (int, "your own R"),
    "standard_plan": (str, "the standard rule's plan: a name such as III-D, or a GJB number"),
    "acceptable_weight": (float, "the acceptable rate's share in the mean time; default: 0.5"),
    "max_operating_time": (float, "the most operating time, summed over units: optimal's cap"),
    "units": (int, "how many are put on test"),
    "readout_every": (float, "the operating time, summed over units, between read-outs"),
}
_TARGET: Flags = {
    "mtbf": (float, "the MTBF to show; with --weibull-shape, the mean life"),
    "rate": (float, "failures in one time unit"),
    "fit": (float, "failures in a billion hours"),
    "afr": (float, "the share that fail in a year, such as 0.01"),
    "reliability": (float, "the share that survive --at, or that pass with --kind trials"),
    "at": (float, "the time that --reliability is for"),
    "b10": (float, "the time by which a tenth may have failed"),
}
_WITH_TARGET: Flags = {
    "confidence": (float, "from 0.5 to 0.9999; default: 0.9"),
    "allowed_failures": (int, "default: 0"),
    "hours_per_year": (float, "for --afr; default: 8760"),
    "weibull_shape": (float, "wear-out of this known shape"),
}
_STRESS: Flags = {
    "factor": (float, "as the contract states it"),
    "activation_energy": (float, "in eV: Arrhenius, with the two temperatures"),
    "use_temperature": (float, "in °C"),
    "test_temperature": (float, "in °C"),
    "use_humidity": (float, "in %% RH: Peck, with the Arrhenius flags and --exponent"),
    "test_humidity": (float, "in %% RH"),
    "use_stress": (float, "a power law, with --test-stress and --exponent"),
    "test_stress": (float, "voltage, load, or a cycle's range of temperature"),
    "exponent": (float, "of the humidity or of the stress"),
}
_WITH_STRESS: Flags = {
    "acceleration": (_json, "in place of the flags above, as the API takes it"),
    "groups": (_json, 'several stresses: {"hot": {"acceleration": {"factor": 50}}, …}'),
}


def add_requirement_arguments(parser: argparse.ArgumentParser, flags: Flags) -> None:
    target = parser.add_argument_group("one target", "Such as --mtbf 10000 --confidence 0.9.")
    test = parser.add_argument_group("the test", "With no target, give two MTBFs or reliabilities.")
    stress = parser.add_argument_group("acceleration", "Several models multiply.")
    for group, listed in (
        (target, {**_TARGET, **_WITH_TARGET}),
        (test, flags),
        (stress, {**_STRESS, **_WITH_STRESS}),
    ):
        for name, (kind, meaning) in listed.items():
            shown = "JSON" if kind is _json else "TEXT" if kind is str else "N"
            group.add_argument(
                f"--{name.replace('_', '-')}", type=kind, metavar=shown, help=meaning
            )
    test.add_argument("--no-replacement", action="store_true", help="failed units stay off test")
    test.add_argument(
        "--boundary",
        metavar="CSV",
        help="the custom rule's table, with the columns failures, accept_at and reject_until",
    )


def requirement_fields(arguments: argparse.Namespace, flags: Flags) -> dict[str, Any]:
    """What was given, under the API's field names."""
    fields = _given(arguments, {**flags, **_WITH_TARGET, **_WITH_STRESS})
    fields["replacement"] = not arguments.no_replacement
    if target := _given(arguments, _TARGET):
        fields["target"] = target
    if inputs := _given(arguments, _STRESS):
        if "acceleration" in fields:
            raise InvalidInput(
                "Give --acceleration, or the flags of a model, but not both.",
                code="acceleration_given_twice",
            )
        fields["acceleration"] = _acceleration(inputs)
    if arguments.boundary is not None:
        fields["boundary"] = _boundary(arguments.boundary, fields.get("time_unit") or "h")
    return fields


def _given(arguments: argparse.Namespace, flags: Flags) -> dict[str, Any]:
    return {name: value for name in flags if (value := getattr(arguments, name)) is not None}


def _acceleration(inputs: dict[str, Any]) -> object:
    """Sorts the flags into the models that they belong to."""

    def take(*words: str) -> dict[str, Any]:
        return {name: inputs.pop(name) for name in list(inputs) if name.endswith(words)}

    stated, heat = take("factor"), take("energy", "temperature")
    damp, load = take("humidity"), take("stress")
    if (damp and load) or (inputs and not damp and not load):
        raise InvalidInput(
            "--exponent goes with either the humidities or the stresses. For both, give a list "
            "of models with --acceleration.",
            code="ambiguous_exponent",
        )
    models = [stated] if stated else []
    if damp:
        models.append({"model": "peck", **heat, **damp, **inputs})
    elif heat:
        models.append({"model": "arrhenius", **heat})
    if load:
        models.append({"model": "power", **load, **inputs})
    return models if len(models) > 1 else models[0]


def _boundary(path: str, time_unit: str) -> object:
    from stopline.cli.files import read_file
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
