"""The one way out for every writer: a file is replaced whole, or not at all."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

# Without a name or a time in its header, the same model always gives the same gzip file.
COMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}


def format_suffix(path: PathLike) -> str:
    """The suffix that names the format, as ``.mps`` does in ``afiro.MPS.gz``."""
    name = Path(os.fspath(path).lower())
    return Path(name.stem).suffix if name.suffix in COMPRESSORS else name.suffix


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of ``path`` once the block has ended without an error."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device has no content to lose, and must not be renamed over.
        with open(path, "wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".sparselp-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
        draft.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    """Write UTF-8 text, compressed if the suffix says so."""
    compressor = COMPRESSORS.get(Path(path).suffix.lower())
    with replacing(path) as file:
        stream = compressor(file) if compressor else file
        with io.TextIOWrapper(stream, "utf-8", newline="\n") as text:
            text.writelines(f"{line}\n" for line in lines)


def digits(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(value).removesuffix(".0")


def bound_digits(value: float) -> str:
    """Like ``digits``, with the spelling of infinity that all solvers read."""
    return digits(max(-1e30, min(value, 1e30)))
