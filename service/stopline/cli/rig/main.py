"""The entry point of `stopline-rig.pyz`."""

import argparse

from stopline.cli.rig import follow, send, status
from stopline.cli.runner import run_command


def main(version: str) -> int:
    """Run the process's command line, and return its exit code."""
    parser = argparse.ArgumentParser(
        prog="python stopline-rig.pyz", description="Report a rig's test to a Stopline server."
    )
    parser.add_argument("--version", action="version", version=f"stopline-rig {version}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (follow, send, status):
        command.register(commands)
    return run_command(parser.parse_args())
