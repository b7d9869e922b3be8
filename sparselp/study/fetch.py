"""Brings a benchmark set to this machine. A file gets its name only once its checksum is right."""

from __future__ import annotations

import gzip
import hashlib
import shutil
import time
from collections.abc import Callable, Iterator
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from sparselp.formats.output import replacing
from sparselp.formats.source import DECOMPRESSION_ERRORS, decompressed
from sparselp.study.datasets import SUFFIXES, Instance

CHUNK_SIZE = 2**16
TIMEOUT_SECONDS = 30
# The pause before each further try of a download, which goes on from where the last one broke.
# A try that gets further than all before it starts the count anew.
RETRY_SECONDS = (0.2, 2.0, 8.0)
# A server may ask for a longer pause, and gets up to this.
LONGEST_PAUSE_SECONDS = 60
_PASSING_REFUSALS = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# Compression can make a tiny file larger than its text, but not by this much.
WRAPPER_BYTES = 4096


class FetchError(OSError):
    """An instance could not be had."""


def fetch_instance(
    instance: Instance,
    folder: Path,
    origin: str | None = None,
    progress: Callable[[float], object] = lambda share: None,
) -> bool:
    """Make sure that a set's folder holds the instance, and tell whether that took any work.

    ``origin`` replaces the public address. It is a folder, or the URL of one that is laid out as
    ours are: ``<set>/<name>.mps.gz``. ``progress`` is told what share of the file has arrived.
    """
    target = folder / f"{instance.name}{SUFFIXES[0]}"
    present = next(_files_named(instance, folder), None)
    if present is not None and is_intact(present, instance):
        return False
    folder.mkdir(parents=True, exist_ok=True)
    if origin is not None and not is_url(origin):
        _store(_find_copy(instance, Path(origin), folder.name), target)
        return True
    url = f"{origin.rstrip('/')}/{folder.name}/{target.name}" if origin else instance.url
    partial = target.with_name(f"{instance.name}.part")
    # What an earlier run left may be of another file, so a second try starts afresh.
    for _ in range(1 + partial.exists()):
        _download(url, partial, instance, progress)
        intact = is_intact(partial, instance)
        if intact:
            _store(partial, target)
        partial.unlink(missing_ok=True)
        if intact:
            return True
    raise FetchError(f"{url} does not match its checksum")


def is_url(origin: str) -> bool:
    return origin.startswith(("http://", "https://"))


def is_intact(path: Path, instance: Instance) -> bool:
    """Whether the file, plain or compressed, holds exactly the instance's text."""
    digest, size = hashlib.sha256(), 0
    try:
        with path.open("rb") as file:
            text = decompressed(file)
            while size <= instance.bytes and (chunk := text.read(CHUNK_SIZE)):
                digest.update(chunk)
                size += len(chunk)
    except DECOMPRESSION_ERRORS:
        return False
    return digest.hexdigest() == instance.sha256


def _files_named(instance: Instance, folder: Path, *other_names: str) -> Iterator[Path]:
    names = [*(instance.name + suffix for suffix in SUFFIXES), *other_names]
    return (folder / name for name in names if (folder / name).is_file())


def _find_copy(instance: Instance, origin: Path, set_name: str) -> Path:
    public_name = instance.url.rpartition("/")[2]
    copies = [
        path
        for folder in (origin / set_name, origin)
        for path in _files_named(instance, folder, public_name)
    ]
    for path in copies:
        if is_intact(path, instance):
            return path
    if copies:
        raise FetchError(f"{copies[0]} does not match its checksum")
    raise FetchError(f"{origin} has no file for {instance.name}")


def _store(source: Path, target: Path) -> None:
    with source.open("rb") as original, replacing(target) as stored:
        text = decompressed(original)
        if isinstance(text, gzip.GzipFile):
            original.seek(0)
            shutil.copyfileobj(original, stored)
        else:
            with gzip.GzipFile("", "wb", 6, stored, mtime=0) as packed:
                shutil.copyfileobj(text, packed)


def _download(
    url: str, partial: Path, instance: Instance, progress: Callable[[float], object]
) -> None:
    pauses, furthest = iter(RETRY_SECONDS), _size(partial)
    while True:
        try:
            return _continue_download(url, partial, instance, progress)
        except (OSError, HTTPException) as error:
            code = error.code if isinstance(error, HTTPError) else None
            if code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                return None  # nothing is left to send; the checksum will tell if that is so
            if _size(partial) > furthest:
                pauses, furthest = iter(RETRY_SECONDS), _size(partial)
            pause = next(pauses, None)
            final = (
                code and code < HTTPStatus.INTERNAL_SERVER_ERROR and code not in _PASSING_REFUSALS
            )
            if pause is None or final:
                raise FetchError(f"{url}: {getattr(error, 'reason', error)}") from None
            asked = error.headers.get("Retry-After", "") if isinstance(error, HTTPError) else ""
            time.sleep(
                max(pause, min(float(asked), LONGEST_PAUSE_SECONDS)) if asked.isdecimal() else pause
            )


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _continue_download(
    url: str, partial: Path, instance: Instance, progress: Callable[[float], object]
) -> None:
    size, limit = _size(partial), instance.bytes + WRAPPER_BYTES
    request = Request(url, headers={"Range": f"bytes={size}-"} if size else {})
    with urlopen(request, timeout=TIMEOUT_SECONDS) as response:
        if response.status != HTTPStatus.PARTIAL_CONTENT:
            size = 0
        total, has_length = size + (response.length or 0), response.length is not None
        with partial.open("ab" if size else "wb") as file:
            while size <= limit and (chunk := response.read1(CHUNK_SIZE)):
                size += file.write(chunk)
                progress(size / max(size, total))
    # A reply without a length looks the same whether it is whole or cut. Only the checksum tells.
    if size < min(total, limit) or not (has_length or size > limit or is_intact(partial, instance)):
        raise ConnectionError("the connection closed early")
