"""The `stopline` command. Each command module imports what it needs only when it runs."""

import argparse
import io
import os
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
_EXIT_READER_LEFT = 141


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="stopline", description="Watch reliability demonstration tests."
    )
    parser.add_argument("--version", action="version", version=f"stopline {version('stopline')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A unit's name that the console cannot show must not turn a verdict into a crash.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = int(options.run(options) or 0)
        print(end="", flush=True)
        return code
    except BrokenPipeError:
        # As after `| head`. Python flushes once more at exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _EXIT_READER_LEFT
    except Refusal as refusal:
        print(f"stopline: {refusal}", file=sys.stderr)
        return EXIT_REFUSED
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
