"""Runs a parsed command, and turns what it raises into an exit code."""

import argparse
import io
import os
import sys

from stopline.errors import Refusal

EXIT_REFUSED = 2
# The shell's convention: 128 plus the number of SIGINT or SIGPIPE.
_EXIT_INTERRUPTED = 130
_EXIT_BROKEN_PIPE = 141


def run_command(arguments: argparse.Namespace) -> int:
    """Run the command that `arguments` selects, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A unit's name that the console cannot show must not turn a verdict into a crash.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = int(arguments.run(arguments) or 0)
        print(end="", flush=True)
        return code
    except BrokenPipeError:
        # As after `| head`. Python flushes once more at exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _EXIT_BROKEN_PIPE
    except Refusal as refusal:
        print_error(refusal)
        return EXIT_REFUSED
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED


def print_error(message: object) -> None:
    """Print a message to standard error, after the program's name."""
    print(f"stopline: {message}", file=sys.stderr, flush=True)
