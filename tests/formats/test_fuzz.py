"""Whatever is done to a file, the compiled readers give a model or a FormatError."""

import io
import random
import warnings
from pathlib import Path

import pytest

from sparselp.formats import FormatError, read, read_exact

ROOT = Path(__file__).parents[2]
SAMPLES = sorted(
    [
        *ROOT.glob("examples/roastery.*"),
        *ROOT.glob("tests/formats/cases/*"),
        *ROOT.glob("tests/stored/*/*"),
    ]
)
SPLINTERS = [
    *(bytes([byte]) for byte in b"\n\r\t \x1a\xff\x96()[]{}+-*/\\:<>=^$.,;e'"),
    *(word.encode() for word in ("\u2212", "\xa0", "Constant", "'MARKER'")),
    *rb"inf -inf 1e308 1e999 1e-999 1d9 free \* *\ /* ->".split(),
    *(b"\n%b\n" % word for word in b"End st Bounds gen bin max RHS RANGES BOUNDS ENDATA".split()),
]


def mutated(text, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        piece = rng.choice([b"", rng.choice(SPLINTERS), text[other : other + rng.randrange(60)]])
        dropped = rng.choice([0, 0, 0, 1, 1, 3, 20, len(text) * (rng.random() < 0.2)])
        text = text[:at] + piece * rng.choice([1, 1, 1, 2, 300]) + text[at + dropped :]
    return text


def outcome(reader, text, format):
    try:
        model = reader(io.BytesIO(text), format=format)
    except FormatError:
        return None
    return (model if reader is read else model.problem()).shape


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("count", [400, pytest.param(30_000, marks=pytest.mark.slow)])
def test_mutations(format, count):
    rng, read_well = random.Random(count), 0
    texts = [path.read_bytes() for path in SAMPLES if path.suffix == f".{format}"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        for _ in range(count):
            text = mutated(rng.choice(texts), rng)
            shape = outcome(read, text, format)
            assert outcome(read_exact, text, format) == shape, text
            read_well += shape is not None
    assert count / 20 < read_well < count


@pytest.mark.parametrize("term", ["a(+", "a[[+", "\\* *\\", "x-", "\n gen + ", "(z+", "a(/a+"])
def test_a_long_run_of_one_thing_does_not_hang(term):
    repeats = 2000 if "gen" in term else 200_000
    text = f"min\n {term * repeats} x\nst\nend".encode()
    with warnings.catch_warnings(action="ignore"):
        assert outcome(read, text, "lp")[0] == 0


def test_decimals_are_rounded_as_python_rounds_them():
    rng = random.Random(0)
    words = [
        f"{2**53 + 1}",
        f"{2**52}.5",
        f"{2**52 + 1}.5",
        f"{2**51}.25",
        "0.0",
        ".5",
        "5.",
        "007",
    ]
    for _ in range(20_000):
        digits = str(rng.randrange(10 ** rng.randrange(1, 21))).zfill(rng.randrange(24))
        point = rng.randrange(len(digits) + 1)
        words.append(f"{digits[:point]}.{digits[point:]}")
    text = "min\n" + "".join(f" - {word} x{k}\n" for k, word in enumerate(words)) + "end"
    with warnings.catch_warnings(action="ignore"):
        assert read(io.BytesIO(text.encode())).c.tolist() == [-float(word) for word in words]
