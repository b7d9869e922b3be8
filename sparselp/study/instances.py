"""The LPs of a study: benchmark sets, folders, files and gallery families."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path

from sparselp import __version__, gallery
from sparselp.formats import read
from sparselp.formats.output import format_suffix
from sparselp.options import require_choice
from sparselp.problem import Problem
from sparselp.study import datasets

_MODEL_SUFFIXES = (".mps", ".lp")


@dataclass(frozen=True)
class GeneratedLP:
    family: str
    size: int
    # Every family has an optimum, but none is published.
    expected: str = "optimal"

    @property
    def name(self) -> str:
        return f"gallery/{self.family}:{self.size}"

    def load(self, scratch: Path) -> Problem:
        return gallery.FAMILIES[self.family](self.size)

    def fingerprint(self) -> str:
        return f"sparselp {__version__}"

    def packed(self) -> GeneratedLP:
        return self


@dataclass(frozen=True)
class ModelFile:
    """``expected`` is the published optimum or status, if there is one."""

    name: str
    path: Path
    expected: float | str | None = None
    content: bytes | None = None

    def load(self, scratch: Path) -> Problem:
        if self.content is None:
            return read(self.path)
        copy = scratch / ("model" + format_suffix(self.path))
        copy.write_bytes(self.content)
        return read(copy)

    def fingerprint(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]

    def packed(self) -> ModelFile:
        """A copy that can be loaded on another machine."""
        return replace(self, content=self.path.read_bytes())


Instance = GeneratedLP | ModelFile


def find_instances(sources: list[str]) -> list[Instance]:
    """All that the sources name, in order, and each once."""
    found = {instance.name: instance for source in sources for instance in _expand(source)}
    return list(found.values())


def _expand(source: str) -> list[GeneratedLP] | list[ModelFile]:
    path = Path(source)
    collection, _, member = source.partition("/")
    if source in datasets.SETS:
        return [_benchmark(source, name) for name in datasets.load_index(source)]
    if path.is_file():
        return [ModelFile(str(path), path.absolute())]
    if source and path.is_dir():
        files = [file for file in path.rglob("*") if format_suffix(file) in _MODEL_SUFFIXES]
        models = [ModelFile(str(file), file.absolute()) for file in sorted(files) if file.is_file()]
        if not models:
            raise ValueError(f"{source} holds no .mps or .lp files")
        return models
    if collection in datasets.SETS:
        return [_benchmark(collection, member)]
    if collection == "gallery":
        family, _, sizes = member.partition(":")
        require_choice("gallery family", family, gallery.FAMILIES)
        return [GeneratedLP(family, size) for part in sizes.split(",") for size in _sizes(part)]
    sets = ", ".join(datasets.SETS)
    raise FileNotFoundError(f"{source} is no file, folder, gallery family or set ({sets})")


def _benchmark(collection: str, name: str) -> ModelFile:
    reference = f"{collection}/{name}"
    path = datasets.instance_path(reference)
    optimum = datasets.load_index(collection)[name].optimum
    status = "infeasible" if collection == "infeasible" else "optimal"
    return ModelFile(reference, path.absolute(), status if optimum is None else float(optimum))


def _sizes(text: str) -> list[int]:
    """One size, or ``FIRST..LAST``, which doubles from the first and ends on the last."""
    found = re.fullmatch(r"([1-9]\d{0,9})(?:\.\.([1-9]\d{0,9}))?", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError(f"gallery sizes look like 100,200 or 100..800, not {text!r}")
    sizes, last = [int(found[1])], int(found[2] or found[1])
    while sizes[-1] < last:
        sizes.append(min(2 * sizes[-1], last))
    return sizes
