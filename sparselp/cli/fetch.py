"""Download benchmark sets and verify their checksums. A stopped download resumes."""

from __future__ import annotations

import argparse
from pathlib import Path

from sparselp.cli.console import PROVEN, progress_bar, show
from sparselp.study import datasets
from sparselp.study.fetch import fetch_instance, is_url


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    sets = ", ".join(datasets.SETS)
    add("sets", nargs="+", metavar="SET", help=f"{sets}, or one instance such as netlib/afiro")
    add(
        "--from",
        dest="origin",
        metavar="DIR",
        help="take the files from this folder, or from the URL of a mirror",
    )
    add(
        "--to",
        type=Path,
        metavar="DIR",
        help="where the sets go (default: $SPARSELP_DATA, else sparselp in the user's cache)",
    )
    add("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    if args.origin is not None and not is_url(args.origin) and not Path(args.origin).is_dir():
        raise ValueError(f"--from {args.origin} is neither a folder nor an http or https URL")
    for set_name, instances in [_wanted(name) for name in args.sets]:
        folder = (args.to or datasets.data_folders()[0]) / set_name
        new = _fetch_all(instances, folder, args)
        show(f"{set_name}: {len(instances)} verified in {folder}, {new} of them new")
    return PROVEN


def _wanted(text: str) -> tuple[str, list[datasets.Instance]]:
    set_name, _, name = text.partition("/")
    if name:
        return set_name, [datasets.find_instance(text)]
    return set_name, list(datasets.load_index(set_name).values())


def _fetch_all(instances: list[datasets.Instance], folder: Path, args: argparse.Namespace) -> int:
    """The bar counts uncompressed bytes, since those are known before any download starts."""
    new = done = 0
    total = sum(instance.bytes for instance in instances)
    with progress_bar(args.quiet, desc=folder.name, total=total, unit="B", unit_scale=True) as bar:

        def advance(share: float) -> None:
            bar.update(done + int(share * instance.bytes) - bar.n)

        for instance in instances:
            bar.set_postfix_str(instance.name, refresh=False)
            new += fetch_instance(instance, folder, args.origin, advance)
            advance(1.0)
            done += instance.bytes
    return new
