"""Write an LP in another format. The model stays identical; forbidden names are changed."""

from __future__ import annotations

import argparse
import sys

from sparselp.cli.console import PROVEN
from sparselp.cli.files import add_model_arguments, read_model
from sparselp.formats import write
from sparselp.formats.models import WRITE_FORMATS, model_lines, output_format


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "output",
        metavar="OUT",
        help="ending in .mps or .lp, and perhaps .gz, .bz2 or .xz; - for standard output",
    )
    parser.add_argument("--to", choices=WRITE_FORMATS, help="default: told by the suffix")


def run(args: argparse.Namespace) -> int:
    if args.output == "-":
        lines = model_lines(read_model(args), args.to or "mps")
        sys.stdout.buffer.writelines(f"{line}\n".encode() for line in lines)
    else:
        format = output_format(args.output, args.to)
        write(read_model(args), args.output, format=format)
    return PROVEN
