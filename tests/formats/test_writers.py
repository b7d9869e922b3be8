"""A written model reads back to the same bits, here and in HiGHS, and replaces its file whole."""

import os
import string
from math import inf
from pathlib import Path

import numpy as np
import pytest

import sparselp
from sparselp import FormatWarning, Problem, read, write
from sparselp.formats.output import write_lines

EXAMPLES = Path(__file__).parents[2] / "examples"
FORMATS = ["mps", "lp"]


def any_lp(seed, ranged=True):
    """Full-precision numbers and every pattern of bounds, with empty rows and columns."""
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(0, 9, 2)

    def numbers(*shape):
        return rng.normal(size=shape) * 10.0 ** rng.integers(-3, 4, shape)

    def bounds(size, both):
        lower, upper = np.sort(numbers(2, size) * (rng.random((2, size)) < 0.8), axis=0)
        kind = rng.integers(0, 4 + 2 * both, size)
        lower = np.select([kind < 2, kind == 3], [-inf, upper], lower)
        return lower, np.where((kind == 0) | (kind == 2), inf, upper)

    return Problem(
        numbers(cols) * (rng.random(cols) < 0.6),
        numbers(rows, cols) * (rng.random((rows, cols)) < 0.4),
        *bounds(rows, ranged),
        *bounds(cols, True),
        offset=rng.choice([0, rng.normal()]),
        maximize=rng.random() < 0.5,
        integer=rng.random(cols) < 0.3,
        name="a model",
        row_names=[f"r{i}" for i in range(rows)],
        col_names=[f"x{j}" for j in range(cols)],
    )


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.filterwarnings("error")
def test_round_trip(format, tmp_path, assert_same):
    path = tmp_path / f"model.{format}"
    for seed in range(150):
        write(any_lp(seed), path)
        assert_same(read(path), any_lp(seed))
    assert read(path).name == "a model"


@pytest.mark.parametrize("format", FORMATS)
def test_highs_reads_the_same_arrays(format, tmp_path, assert_same, highs_reads):
    path = tmp_path / f"model.{format}"
    for lp in (any_lp(seed, ranged=False) for seed in range(80)):
        if format == "lp":
            lp.offset = 0.0
        if lp.shape[1] and (lp.shape[0] or format == "mps"):
            write(lp, path)
            assert_same(highs_reads(path), lp)


def test_ranged_rows_in_highs(tmp_path, assert_same, highs_reads):
    lp = Problem([1], [[1], [1], [1]], [0.1, -1e10, -0.3], [0.3, 1e-10, 0.7], -5, -2)
    write(lp, tmp_path / "a.mps")
    assert_same(highs_reads(tmp_path / "a.mps"), lp, names=False)
    write(lp, tmp_path / "a.lp")
    halves = highs_reads(tmp_path / "a.lp")
    assert halves.row_lower[::2].tolist() == lp.row_lower.tolist()
    assert halves.row_upper[1::2].tolist() == lp.row_upper.tolist()


def test_a_range_that_no_float_spans(tmp_path, assert_same):
    lp = Problem([1], [[1]], -1 - 2.0**-52, 1 + 2.0**-51)
    write(lp, tmp_path / "a.mps")
    assert_same(read(tmp_path / "a.mps"), lp, names=False)


def test_crossed_bounds(tmp_path, assert_same):
    lp = Problem([1, 1, 1], [[1, 1, 1]], 3, 2, [0, inf, 0], [-1, inf, -inf])
    write(lp, tmp_path / "a.lp")
    assert_same(read(tmp_path / "a.lp"), lp, names=False)
    with pytest.raises(ValueError, match="no range for row R0"):
        write(lp, tmp_path / "a.mps")
    write(lp.replace(row_upper=3), tmp_path / "a.mps")
    assert_same(read(tmp_path / "a.mps"), lp.replace(row_upper=3), names=False)


AWKWARD = [
    *("", "a b", "a_b", "twin", "twin", "x\nENDATA", "x\nEnd", "é", "\ud800", "L" * 300, "L" * 301),
    *("NAME", "RHS", "objsense", "BND", "COST", "obj", "MARKER", "'MARKER'", "RANGES", "e1", "E"),
    *("1x", "1e5", "inflow", "nan", "free", "st", "End", "max", "bin", "subject", "to", "x[1,2]"),
    *(pattern.format(mark) for mark in string.punctuation for pattern in ("{}p", "q{}r")),
]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.filterwarnings("ignore:.*looks like arithmetic")
def test_forbidden_names_change_and_nothing_else(format, tmp_path, assert_same, highs_reads):
    size, path = len(AWKWARD), tmp_path / f"model.{format}"
    numbers = np.arange(1.0, size + 1)
    names = {"name": "x\nENDATA\nEnd", "row_names": AWKWARD, "col_names": AWKWARD}
    lp = Problem(numbers, np.diag(numbers), numbers, inf, -1, numbers, integer=True, **names)
    with pytest.warns(FormatWarning, match="were changed"):
        write(lp, path)
    again = read(path)
    assert_same(again, lp, names=False)
    assert_same(highs_reads(path), again)
    assert again.col_names[1:5] == ["a_b_2", "a_b", "twin", "twin_2"]


@pytest.mark.parametrize(
    ("suffix", "magic"), [(".mps.gz", b"\x1f\x8b"), (".LP.bz2", b"BZh"), (".mps.xz", b"\xfd7z")]
)
def test_the_suffix_chooses_the_compression(suffix, magic, tmp_path, assert_same):
    path = tmp_path / f"model{suffix}"
    write(any_lp(1), path)
    assert path.read_bytes().startswith(magic)
    assert_same(read(path), any_lp(1))


def test_an_unknown_suffix_needs_a_format(tmp_path):
    with pytest.raises(ValueError, match="cannot tell the format"):
        write(any_lp(1), tmp_path / "model.txt")
    write(any_lp(1), tmp_path / "model.txt", format="lp")
    assert read(tmp_path / "model.txt").shape == any_lp(1).shape


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def lines():
        yield "new"
        raise KeyboardInterrupt

    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_lines(path, lines())
    assert (os.listdir(tmp_path), path.read_text()) == (["kept"], "old")
    with pytest.raises(FileNotFoundError, match="missing/file"):
        write_lines(tmp_path / "missing/file", [])


def test_links_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_lines(link, ["new"])
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new\n", 0o600)


def test_the_two_example_files_are_one_model(assert_same):
    assert_same(*(sparselp.read(EXAMPLES / f"roastery.{format}") for format in FORMATS))


def test_a_problem_that_was_changed_badly_is_not_written(tmp_path):
    problem = sparselp.Problem([1, 2], [[1, 1]], 1, 2)
    problem.c[1] = np.nan
    with pytest.raises(ValueError, match=r"c\[1\] is nan"):
        sparselp.write(problem, tmp_path / "a.mps")
    with pytest.raises(TypeError, match="expected a Problem, not str"):
        sparselp.write("a.mps", problem)
    assert list(tmp_path.iterdir()) == []
