"""The ``sparselp`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NoReturn

from sparselp import __version__
from sparselp.cli.console import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, tell
from sparselp.cli.launcher import launched

COMMANDS = {
    "solve": "solve an LP",
    "info": "describe an LP: sizes, ranges and the work that a solve would take",
    "convert": "write an LP in another format",
    "check": "judge any solver's solution file",
    "fetch": "download a benchmark set and verify its checksums",
    "bench": "compare methods and solvers on many LPs",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        tell(f"{self.prog}: error: {message} (see {self.prog} --help)")
        raise SystemExit(BAD_INPUT)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if "--mpi" in arguments and launched("RANK", 0):
        # All ranks meet the same errors, and rank 0 tells of them.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return _run(arguments)
    return _run(arguments)


def _run(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            args = _parser(arguments[:1]).parse_args(arguments)
            status = args.run(args)
        sys.stdout.flush()
        return status
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        tell("sparselp: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (ValueError, OSError, ImportError, MemoryError) as error:
        tell(f"sparselp: error: {_cause(error)}")
        return BAD_INPUT


def _parser(chosen: list[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="sparselp", description="A sparse linear programming engine.")
    parser.add_argument("--version", action="version", version=f"sparselp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if name in chosen:
            command.set_defaults(run=_load(name, command))
    return parser


def _load(name: str, parser: argparse.ArgumentParser) -> Callable[[argparse.Namespace], int]:
    """Only the chosen command is imported, which keeps a short solve short."""
    match name:
        case "solve":
            from sparselp.cli.solve import add_arguments, run
        case "info":
            from sparselp.cli.info import add_arguments, run
        case "convert":
            from sparselp.cli.convert import add_arguments, run
        case "check":
            from sparselp.cli.check import add_arguments, run
        case "fetch":
            from sparselp.cli.fetch import add_arguments, run
        case _:
            from sparselp.cli.bench import add_arguments, run
    parser.description = sys.modules[run.__module__].__doc__
    add_arguments(parser)
    return run


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"sparselp: warning: {message}")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).split()) or "out of memory"
