"""The one way in for every reader: decompression, encoding, line ends and limits."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import stat
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO, Any, TypeAlias

from sparselp.formats.errors import FormatError

Readable: TypeAlias = str | os.PathLike[str] | IO[bytes]
# A line's number and its words.
Line: TypeAlias = tuple[int, list[str]]

# Some writers of the LP format put a whole objective on one line.
MAX_LINE_LENGTH = 2**26
MAX_BYTES = 2**33
# Large enough to hide the cost of a NumPy call, small enough for its tables to stay in cache.
BLOCK_SIZE = 2**20
_HEAD_SIZE = 2**12

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
# UTF-32's little-endian mark begins with UTF-16's, so it has to be tried first.
_WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MAGIC_LENGTH = 6
_WORD = re.compile(r"\S+", re.ASCII)
DECOMPRESSION_ERRORS = (EOFError, OSError, zlib.error, lzma.LZMAError)


class UnreadableError(FormatError):
    """The fault lies below the syntax, so trying another dialect cannot help."""


class Source:
    """A text file that can be read, more than once, in blocks of whole lines.

    Blocks are bytes with LF line ends. ``encoding`` is UTF-8 until a block proves otherwise.
    """

    def __init__(self, file: IO[bytes], path: str, max_line_length: int, max_bytes: int) -> None:
        self.path = path
        self.encoding = "utf-8"
        self.lines_read = 0
        self._unfinished_line: int | None = None
        self._file = file
        self._start = file.tell()
        self._max_line_length = max_line_length
        self._max_bytes = max_bytes

    def head(self) -> bytes:
        """The first lines, by which a format is recognised."""
        with closing(self.blocks(_HEAD_SIZE)) as blocks:
            return next(blocks, (1, b""))[1]

    def blocks(self, block_size: int = BLOCK_SIZE) -> Generator[tuple[int, bytes], None, None]:
        """From the start of the file: each block, after the number of its first line."""
        self.lines_read = size = 0
        try:
            for block in self._whole_lines(block_size):
                size += len(block)
                self._check(block, size)
                first = self.lines_read + 1
                self.lines_read += block.count(b"\n")
                if not block.endswith(b"\n"):
                    self._unfinished_line = self.lines_read = self.lines_read + 1
                yield first, block
        except UnicodeError as error:
            raise self._unreadable(f"the text is not valid in its encoding: {error}") from None
        except EOFError:
            raise self._unreadable("the compressed stream is truncated") from None
        except DECOMPRESSION_ERRORS as error:
            if getattr(error, "errno", None) is not None:
                raise
            raise self._unreadable(f"the compressed stream is damaged: {error}") from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered, decoded lines. A first pass settles the encoding and the limits."""
        for _ in self.blocks():
            pass
        for first, block in self.blocks():
            yield from enumerate(self.decode(block).removesuffix("\n").split("\n"), first)

    def words(self) -> Iterator[Line]:
        """The words of each line that has any."""
        return ((number, words) for number, line in self.lines() if (words := split_words(line)))

    def take(self, lines: Iterator[Line], count: int) -> Iterator[Line]:
        """The next lines, which must be there."""
        for _ in range(count):
            line = next(lines, None)
            if line is None:
                raise self.error(self.lines_read, "the file is cut short")
            yield line

    def decode(self, text: bytes) -> str:
        return text.decode(self.encoding, "replace")

    def error(self, line: int, cause: str) -> FormatError:
        if line == self._unfinished_line and "cut short" not in cause:
            cause += "; the file ends within this line, so it may be cut short"
        if r"\xa0" in cause:
            cause += r"; \xa0 is a no-break space, which does not separate words"
        return FormatError(self.path, line, cause)

    def _whole_lines(self, block_size: int) -> Iterator[bytes]:
        self._file.seek(self._start)
        stream = decompressed(self._file)
        head = _peek(stream)
        if archive := _by_prefix(_OTHER_ARCHIVES, head):
            raise self._unreadable(f"this is a {archive} archive: unpack it first")
        if head.startswith(codecs.BOM_UTF8):
            stream.read(len(codecs.BOM_UTF8))
        wide = _by_prefix(_WIDE_ENCODINGS, head) or _unmarked_utf16(head)
        # Latin-1 passes bytes through unchanged, while the wrapper translates the line ends.
        text = io.TextIOWrapper(stream, wide or "latin-1")
        try:
            # Only the last line of a block can be longer than the block's first part.
            while block := text.read(min(block_size, self._max_line_length)):
                block += text.readline(self._max_line_length + 1)
                yield block.encode("utf-8" if wide else "latin-1")
        finally:
            if not text.closed:
                text.detach()

    def _check(self, block: bytes, size: int) -> None:
        end = len(block) - block.endswith(b"\n")
        if end - block.rfind(b"\n", 0, end) - 1 > self._max_line_length:
            limit = f"max_line_length = {self._max_line_length}"
            raise self._unreadable(f"the line is longer than the limit, {limit}", block[:end])
        if size > self._max_bytes:
            limit = f"max_bytes = {self._max_bytes}"
            raise self._unreadable(f"the text is larger than the limit, {limit}", block[:end])
        if (at := block.find(b"\0")) >= 0:
            raise self._unreadable("a NUL byte: this is not a text file", block[:at])
        if not block.isascii():
            try:
                block.decode(self.encoding)
            except UnicodeError:
                self.encoding = "latin-1"

    def _unreadable(self, cause: str, before: bytes = b"") -> UnreadableError:
        return UnreadableError(self.path, self.lines_read + before.count(b"\n") + 1, cause)


@contextmanager
def open_source(
    path: Readable, max_line_length: int = MAX_LINE_LENGTH, max_bytes: int = MAX_BYTES
) -> Iterator[Source]:
    """Open a path, or borrow a binary file such as standard input."""
    for label, limit in (("max_line_length", max_line_length), ("max_bytes", max_bytes)):
        if not isinstance(limit, int) or limit < 1:
            raise ValueError(f"{label} must be a whole number, 1 or more, not {limit!r}")
    with ExitStack() as stack:
        file: IO[bytes]
        if isinstance(path, str | os.PathLike):
            file, name = stack.enter_context(open(path, "rb")), os.fspath(path)
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_size > max_bytes:
                cause = f"the file is larger than the limit, max_bytes = {max_bytes}"
                raise FormatError(name, None, cause)
        elif isinstance(path, io.TextIOBase) or not hasattr(path, "read"):
            raise TypeError(f"expected a path or a binary file, not {type(path).__name__}")
        else:
            file, name = path, str(getattr(path, "name", "<stream>"))
        if not file.seekable():
            file = stack.enter_context(io.BufferedReader(_Replay(file)))
        yield Source(file, name, max_line_length, max_bytes)


def decompressed(file: IO[bytes]) -> IO[bytes]:
    """The content of a seekable file, whose first bytes tell how it is compressed, if at all."""
    decompressor = _by_prefix(_DECOMPRESSORS, _peek(file))
    return decompressor(file) if decompressor else file


def split_words(line: str) -> list[str]:
    """Split at ASCII white space only: a name may hold a no-break space."""
    return _WORD.findall(line)


class _Replay(io.RawIOBase):
    """A pipe that can be wound back, because it keeps what has passed in a temporary file."""

    def __init__(self, pipe: IO[bytes]) -> None:
        from tempfile import SpooledTemporaryFile

        self._pipe = pipe
        self._kept = SpooledTemporaryFile(16 * BLOCK_SIZE)  # noqa: SIM115

    def readinto(self, buffer: Any) -> int:
        data = self._kept.read(len(buffer))
        if not data:
            data = self._pipe.read(len(buffer))
            self._kept.write(data)
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._kept.seek(offset, whence)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._kept.close()
        super().close()


def _peek(file: IO[bytes]) -> bytes:
    start = file.tell()
    head = file.read(_MAGIC_LENGTH)
    file.seek(start)
    return head


def _by_prefix(table: dict[bytes, Any], head: bytes) -> Any:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), None)


def _unmarked_utf16(head: bytes) -> str | None:
    """Every format here opens with ASCII, which UTF-16 interleaves with zeros."""
    zeros = tuple(at for at, byte in enumerate(head[:4]) if byte == 0)
    return "utf-16-le" if zeros == (1, 3) else "utf-16-be" if zeros == (0, 2) else None
