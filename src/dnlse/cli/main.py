"""The ``dnlse`` command: its messages and its exit codes.

What the commands need is imported only once the flags are accepted, so that help comes at once.
"""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import cache

from .._garbage import collect_garbage_rarely
from ..inputs.bundle import BuildError
from .flags import read_flags

_BAD_INPUT = ValueError | FileNotFoundError | IsADirectoryError | NotADirectoryError


def _tell(text: str) -> None:
    print(f"dnlse: {text}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line. Exits with 2 for bad input, 1 for a failure and 130 for Ctrl-C."""
    collect_garbage_rarely()
    os.environ["PYTHONSAFEPATH"] = "1"  # no process that we start imports from the working folder
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)  # so that a log file is never behind
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & would have it ignored
    try:
        with warnings.catch_warnings():
            tell_once = cache(_tell)
            warnings.showwarning = lambda message, *place: tell_once(f"warning: {message}")
            options = read_flags(sys.argv[1:] if arguments is None else arguments)
            from . import commands

            getattr(commands, options.command)(options)
    except KeyboardInterrupt:
        print(file=sys.stderr)  # leave the line of the progress bar
        _tell("interrupted. The same command goes on from the last checkpoints.")
        return 130
    except (ValueError, OSError, BuildError) as error:
        if isinstance(error, OSError) and error.filename:
            _tell(f"error: {error.filename}: {error.strerror}")
        else:
            _tell(f"error: {error}")
        return 2 if isinstance(error, _BAD_INPUT) else 1
    return 0
