"""The `lexattr` command. Each subcommand is a module with `HELP`, `add_arguments(parser)` and `run(arguments)`.

A subcommand reports a user's mistake by raising LexattrError, ValueError or OSError, and a doubt by a warning.
"""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

import lexattr
from lexattr._commands import windows
from lexattr._commands.lexattr.records.reader import check_field_arguments
from lexattr._errors import LexattrError
from lexattr._support.escapes import visible

_SUBCOMMANDS = ("train", "score", "filter", "classify", "explain", "link")

_FAILED = 1
# What a shell reports for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_output()
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
        arguments.files = windows.expand_wildcards(arguments.files)
        check_field_arguments(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        if windows.is_closed_pipe(error, sys.stdout):
            return _PIPE_CLOSED
        return _report(f"{error.filename}: {windows.reason(error)}" if error.filename else windows.reason(error))
    except MemoryError:
        return _report("out of memory")
    except (LexattrError, ValueError) as error:
        return _report(str(error))
    finally:
        _settle_output()


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="lexattr",
        description="Train models, and score, filter, classify and link text. To compress files, use lxa.",
    )
    parser.add_argument("--version", action="version", version=f"lexattr {lexattr.__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # A subcommand does not pay for the imports of the others.
    for name in [name for name in _SUBCOMMANDS if [name] == argv[:1]] or _SUBCOMMANDS:
        module = importlib.import_module(f"lexattr._commands.lexattr.{name}")
        subparser = subparsers.add_parser(name, help=module.HELP, description=module.HELP)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
        if [name] == argv[:1]:
            # Unlike `parse_args`, this lets options stand between file names.
            return subparser.parse_intermixed_args(_without_double_dash(argv[1:]))
    return parser.parse_args(argv or ["--help"])


def _without_double_dash(argv: list[str]) -> list[str]:
    """`parse_intermixed_args` can lose a "--". Only paths follow one, so spell them in a way that needs none."""
    if "--" not in argv:
        return argv
    start = argv.index("--")
    paths = argv[start + 1 :]
    return argv[:start] + [
        os.path.join(os.curdir, path) if path.startswith("-") and path[1:] else path for path in paths
    ]


def _prepare_output() -> None:
    """Files and pipes get UTF-8 with LF everywhere. A terminal gets escapes for what it cannot show."""
    if sys.stdout is None:
        sys.stdout = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        if not windows.is_terminal(sys.stdout):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        sys.stdout.reconfigure(errors="backslashreplace")


def _settle_output() -> None:
    """Drop output that cannot be written, or Python would try again as it exits, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _report(message: str) -> int:
    _say(message)
    return _FAILED


def _say(message: str) -> None:
    if sys.stderr:
        print(f"lexattr: {visible(message)}", file=sys.stderr)
