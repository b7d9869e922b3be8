"""The model that a command reads, and the files that it will write."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any

from sparselp.formats import read
from sparselp.formats.models import READ_FORMATS
from sparselp.formats.mps.reader import PULP_SENSE_DOUBT
from sparselp.formats.source import MAX_BYTES, MAX_LINE_LENGTH, Readable
from sparselp.problem import Problem


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="FILE",
        help="an MPS or LP file, perhaps compressed; - for standard input; or a benchmark "
        "instance such as netlib/afiro",
    )
    group = parser.add_argument_group("reading")
    sense = group.add_mutually_exclusive_group().add_argument
    sense("--maximize", action="store_true", default=None, help="whatever the file says")
    sense("--minimize", action="store_false", dest="maximize", help="whatever the file says")
    add = group.add_argument
    add("--format", choices=READ_FORMATS, help="default: told by the content")
    for flag, default, what in (
        ("--max-line-length", MAX_LINE_LENGTH, "a longer line"),
        ("--max-bytes", MAX_BYTES, "more uncompressed text"),
    ):
        add(
            flag, type=int, default=default, metavar="N", help=f"refuse {what} (default: {default})"
        )


def reading(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of ``read`` and of ``read_exact``."""
    if args.maximize is not None:
        # The user has already done what this warning advises.
        warnings.filterwarnings("ignore", f".*{PULP_SENSE_DOUBT}")
    limits = {"max_line_length": args.max_line_length, "max_bytes": args.max_bytes}
    return {"path": locate(args.model), "format": args.format, **limits}


def read_model(args: argparse.Namespace) -> Problem:
    return in_chosen_sense(read(**reading(args)), args)


def in_chosen_sense(problem: Problem, args: argparse.Namespace) -> Problem:
    if args.maximize is not None:
        problem.maximize = args.maximize
    return problem


def locate(name: str) -> Readable:
    """Standard input for a dash; else the file of this name, or failing that the instance."""
    if name == "-":
        return sys.stdin.buffer
    if os.path.exists(name):
        return name
    from sparselp.study.datasets import instance_path, is_reference

    return instance_path(name) if is_reference(name) else name


def require_writable(outputs: Iterable[str | None], model: str) -> None:
    """Refuse now what would fail, or overwrite the model, after a long solve."""
    taken = {os.path.realpath(model)}
    for path in outputs:
        if path is None:
            continue
        target = os.path.realpath(path)
        folder = os.path.dirname(target)
        if os.path.isdir(target):
            raise ValueError(f"{path} is a folder")
        if os.path.exists(path) and not os.path.isfile(path):
            continue
        if target in taken:
            raise ValueError(f"{path} would overwrite the model or another output")
        if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise ValueError(f"{path} cannot be written: its folder is missing or read-only")
        taken.add(target)
