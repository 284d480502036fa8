"""Helpers for declaring commands and flags. Rigs run this module on Python 3.8."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
"""The set of subcommands, to which each module's `register` adds its own."""


def flag_name(field: str) -> str:
    """Return the flag for an API field: `date_order` becomes `--date-order`."""
    return "--" + field.replace("_", "-")


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_server_flags(parser: argparse.ArgumentParser) -> None:
    """Add `--url` and `--token` to a command that otherwise works on the local database."""
    parser.add_argument("--url", help="a server; default: STOPLINE_URL, else the local database")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")


def server_url(arguments: argparse.Namespace) -> str | None:
    """Return the server that the command should use, or None for the local database."""
    return arguments.url or os.environ.get("STOPLINE_URL") or None
