"""A campaign's requirement as flags, for `stopline plan` and `stopline replay`."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

from stopline.cli.files import flag, read_file
from stopline.errors import InvalidInput, Refusal
from stopline.importing import read_boundary

Flags = Mapping[str, tuple[Callable[[str], object], str]]

# Listed here, since loading the campaign's model would load SciPy for every command.
REQUIREMENT_FLAGS: Flags = {
    "acceptable_mtbf": (float, "a lot this good should pass"),
    "limit_mtbf": (float, "a lot this bad should fail"),
    "acceptable_rate": (float, "may stand for 1/acceptable MTBF"),
    "limit_rate": (float, "may stand for 1/limit MTBF"),
    "producer_risk": (float, "the chance of rejecting an acceptable lot; default: 0.1"),
    "consumer_risk": (float, "the chance of accepting a lot at the limit; default: 0.1"),
    "rounding": (str, "conservative (the default) or nearest"),
    "accept_time": (float, "your own L, with --reject-failures"),
    "reject_failures": (int, "your own R"),
    "standard_plan": (str, "the standard rule's plan: a name such as III-D, or a GJB number"),
    "acceptable_weight": (float, "the acceptable rate's share in the mean time; default: 0.5"),
    "max_operating_time": (float, "the most operating time, summed over units: optimal's cap"),
    "units": (int, "how many are put on test"),
}


def add_requirement_arguments(parser: argparse.ArgumentParser, flags: Flags) -> None:
    group = parser.add_argument_group("the test", "Only the two MTBFs are required.")
    for name, (kind, meaning) in flags.items():
        shown = "TEXT" if kind is str else "N"
        group.add_argument(flag(name), type=kind, metavar=shown, help=meaning)
    group.add_argument("--no-replacement", action="store_true", help="failed units stay off test")
    group.add_argument(
        "--boundary",
        metavar="CSV",
        help="the custom rule's table, with the columns failures, accept_at and reject_until",
    )


def requirement_fields(arguments: argparse.Namespace, flags: Flags) -> dict[str, Any]:
    """What was given, under the API's field names."""
    fields = {name: value for name in flags if (value := getattr(arguments, name)) is not None}
    fields["replacement"] = not arguments.no_replacement
    if arguments.boundary is not None:
        data = read_file(arguments.boundary)
        try:
            fields["boundary"] = read_boundary(data)
        except Refusal as refusal:
            raise InvalidInput(f"{arguments.boundary}: {refusal}", field="boundary") from None
    return fields
