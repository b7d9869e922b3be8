"""What all readers share: encodings, line ends, compression, limits, and surviving any input."""

import bz2
import gzip
import io
import lzma
import pickle
import random
import warnings
from pathlib import Path

import pytest

import sparselp
from sparselp import formats
from sparselp.formats import FormatError

EXAMPLES = Path(__file__).parents[2] / "examples"
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture(params=["mps", "lp"])
def text(request):
    return (EXAMPLES / f"roastery.{request.param}").read_text().replace("java", "jáva")


class Pipe(io.BytesIO):
    def seekable(self):
        return False

    def read(self, size=-1):
        return super().read(min(size, 5))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(text, encoding, line_end, parse, assert_same):
    lp, _ = parse(text.replace("\n", line_end).encode(encoding))
    assert_same(lp, parse(text)[0])
    assert "jáva" in lp.row_names


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_told_by_content_even_in_a_pipe(text, compress, parse, assert_same):
    assert_same(sparselp.read(Pipe(compress(text.encode("utf-16")))), parse(text)[0])


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_broken_stream_is_an_error(text, compress, parse):
    packed = compress(text.encode())
    with pytest.raises(FormatError, match="truncated"):
        parse(packed[:-3])
    with pytest.raises(FormatError, match="damaged"):
        parse(packed[:40] + bytes(40) + packed[80:])


@pytest.mark.parametrize(("data", "cause"), [(b"PK\x03\x04..", "zip"), (b"ROWS\n\0", "NUL")])
def test_other_kinds_of_file_are_named(data, cause, parse):
    with pytest.raises(FormatError, match=cause):
        parse(data)


def test_limits_are_exact_and_adjustable(text, parse):
    data = text.encode()
    longest = max(map(len, data.split(b"\n")))
    assert parse(data, max_line_length=longest, max_bytes=len(data))[0].shape == (12, 13)
    with pytest.raises(FormatError, match="max_line_length") as caught:
        parse(data, max_line_length=longest - 1)
    assert len(data.split(b"\n")[caught.value.line - 1]) == longest
    with pytest.raises(FormatError, match="max_bytes"):
        parse(gzip.compress(data), max_bytes=len(data) - 1)


@pytest.mark.parametrize(("filler", "limit"), [(b"x", "max_line_length"), (b"\n", "max_bytes")])
def test_an_endless_stream_is_refused(filler, limit):
    class Endless(Pipe):
        def read(self, size):
            return filler * size

    with pytest.raises(FormatError, match=limit):
        sparselp.read(Endless(), **{limit: 10_000})


def test_an_error_carries_its_place_and_pickles(tmp_path):
    path = tmp_path / "bad.mps"
    path.write_text("ROWS\n N\x1b[2J" + "x" * 9999 + " r\n")
    with pytest.raises(FormatError) as caught:
        sparselp.read(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.line) == (str(path), 2)
    assert str(error).isprintable()
    assert len(error.cause) < 150


WORDS = r"""
    RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME NAME ROWS COLUMNS N E FR MI UP BV XU UL
    'MARKER' 'INTORG' $ * # \ : <= >= = + - free End st Bounds bin Objective Rows
    inf -inf 1e30 1e308 1e999 1e-999 nan 0 -1 1d1 2,5 é
"""
SPLINTERS = [*WORDS.split(), "\0", "\n", "\n ", " ", "\t", "\r", " " * 9, "9" * 400]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        splinter = rng.choice(SPLINTERS).encode()
        lines, words = data.split(b"\n"), data.split(b" ")
        lines.insert(at % len(lines), lines[other % len(lines)])
        words[rng.choice([k for k, word in enumerate(words) if word] or [0])] = splinter
        data = rng.choice(
            [
                data[:at] + splinter + data[at:],
                data[:at] + data[at + rng.randint(1, 30) :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                b"\n".join(lines),
                b" ".join(words),
            ]
        )
    return data


def fuzz(data, read, rounds):
    """How many mutants were read. The others must have raised FormatError, and nothing else."""
    accepted = 0
    for seed in range(rounds):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", sparselp.FormatWarning)
            try:
                read(io.BytesIO(mutated(data, random.Random(seed))))
                accepted += 1
            except FormatError as error:
                assert error.line >= 1, seed  # noqa: PT017
    return accepted


def test_a_mutated_model_is_a_problem_or_a_format_error(text):
    assert 0 < fuzz(text.encode(), sparselp.read, 600) < 600
    assert 0 < fuzz(text.encode(), lambda file: formats.read_exact(file).problem(), 150) < 150


def test_a_mutated_solution_or_basis_is_read_or_a_format_error(tmp_path):
    lp, path = sparselp.read(EXAMPLES / "roastery.mps"), tmp_path / "file"
    result = sparselp.solve(lp, method="simplex")
    for style in ("highs", "gurobi"):
        formats.write_solution(lp, result, path, style)
        assert 0 < fuzz(path.read_bytes(), lambda file: formats.read_solution(lp, file), 300) < 300
    formats.write_basis(lp, result.basis, path)
    assert 0 < fuzz(path.read_bytes(), lambda file: formats.read_basis(lp, file), 300) < 300


def test_a_no_break_space_between_mps_fields_is_named(parse):
    with pytest.raises(FormatError, match=r"line 2: .*is a no-break space"):
        parse("ROWS\n N\u00a0cost x\nENDATA\n", format="free-mps")
