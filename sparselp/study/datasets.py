"""The public benchmark sets: what each holds, and where its files are on this machine."""

from __future__ import annotations

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from sparselp.options import require_choice

SETS = ("netlib", "infeasible", "kennington", "large", "hard")
SUFFIXES = (".mps.gz", ".mps", ".mps.bz2", ".mps.xz")


@dataclass(frozen=True)
class Instance:
    """One entry of a set's index. ``bytes`` and ``sha256`` describe the uncompressed text."""

    name: str
    rows: int
    cols: int
    nonzeros: int
    bytes: int
    sha256: str
    url: str
    optimum: float | None = None  # None if the LP is infeasible, or no reference is known
    exact: bool = False  # whether the optimum was found in rational arithmetic


def load_index(set_name: str) -> dict[str, Instance]:
    """A set's instances by name."""
    require_choice("benchmark set", set_name, SETS)
    # A wheel carries the indexes inside the package; a checkout has them at its top.
    package = Path(__file__).parents[1]
    folder = package / "data" if (package / "data").is_dir() else package.parent / "data"
    with (folder / set_name / "index.toml").open("rb") as file:
        return {name: Instance(name, **facts) for name, facts in tomllib.load(file).items()}


def data_folders() -> list[Path]:
    """Where sets are looked for, in order. Downloads go to the first."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    downloads = (Path(cache) if cache else Path.home() / ".cache") / "sparselp"
    chosen = os.environ.get("SPARSELP_DATA")
    return [Path(chosen).expanduser(), downloads] if chosen else [downloads]


def is_reference(text: str) -> bool:
    """Whether the text has the form ``netlib/afiro``."""
    set_name, _, name = text.partition("/")
    return set_name in SETS and bool(name)


def find_instance(reference: str) -> Instance:
    """The index's entry for an instance such as ``netlib/afiro``."""
    set_name, _, name = reference.partition("/")
    index = load_index(set_name)
    if name not in index:
        from difflib import get_close_matches

        advice = "".join(f"; did you mean {near}?" for near in get_close_matches(name, index, 1))
        raise FileNotFoundError(f"the {set_name} set has no instance {name!r}{advice}")
    return index[name]


def instance_path(reference: str) -> Path:
    """The file of an instance such as ``netlib/afiro``."""
    set_name, name = reference.partition("/")[0], find_instance(reference).name
    for folder in data_folders():
        for suffix in SUFFIXES:
            if (path := folder / set_name / f"{name}{suffix}").is_file():
                return path
    raise FileNotFoundError(
        f"{reference} is not in {data_folders()[0]}: run `sparselp fetch {set_name}`, "
        "or set SPARSELP_DATA to the folder that holds the sets"
    )
