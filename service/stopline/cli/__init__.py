"""The `stopline` command. Each command module imports what it needs only when it runs."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from stopline.cli import backup, demo, import_file, plan, replay, serve, status, token, verify
from stopline.errors import Refusal

_COMMANDS = [
    serve,
    demo,
    plan,
    status,
    import_file,
    replay,
    token,
    verify,
    backup,
]

EXIT_REFUSED = 2
_EXIT_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="stopline", description="Watch reliability demonstration tests."
    )
    parser.add_argument("--version", action="version", version=f"stopline {version('stopline')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options) or 0)
    except Refusal as refusal:
        print(f"stopline: {refusal}", file=sys.stderr)
        return EXIT_REFUSED
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
