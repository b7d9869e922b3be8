"""Checks that every rank runs, under ``mpiexec``. A failure on one rank ends them all."""

import json
import shutil
import signal
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import distributed, gallery
from sparselp.distributed.exchange import Exchange
from sparselp.distributed.ranks import Ranks
from sparselp.methods.pdhg.metric import Metric
from sparselp.outcome import Outcome
from sparselp.verify import Verifier

RANKS = Ranks()
IS_LAST = RANKS.rank == RANKS.size - 1
STORED = Path(__file__).parents[1] / "stored" / "checkpoint-1"
SMALL = sparselp.Problem(
    [3, 2.5, -1, 4], [[1, 0, -1, 2], [1, 1, 0, 0], [0, 2, 1, 1]], [-1, 5, 4], [1, 5, 9], 0, 6
)
# Markers, a column that comes back, a repeat, two bound sets, and every form of a bound's line.
AWKWARD = """NAME awkward
OBJSENSE
    MAX
OBJNAME
    gain
ROWS
 N other
 N gain
 L one
 G two
 E empty
COLUMNS
 a gain 1 one 1
 a two 2
 m 'MARKER' 'INTORG'
 b gain 2 one 3
 c gain 3 two 1
 d one 1 other 5
 m 'MARKER' 'INTEND'
 e gain -1 two 4
 a other 7 two 9
 f one 2 two 1
 g one 1
RHS
 rhs one 10 two 1
 rhs gain -4
RANGES
 range one 5
BOUNDS
 UP first a 4
 UP b 3
 MI first e
 FR f
 FR first g $ a remark
 UP first new -2
 UP second a 1
 LO e -1
 LO first d -1
ENDATA
"""
FIXED = """NAME
ROWS
 N  cost
 G  a row
COLUMNS
    col 1     cost      1
              a row     2
    col 2     cost      1
              a row     3
    col 3     a row     4
BOUNDS
 UP           col 1     4
 FR           col 3
ENDATA
"""


def part_of(lp, ranks_used=RANKS.size):
    """The last ``ranks_used`` ranks divide the columns."""
    idle = [np.arange(0)] * (RANKS.size - ranks_used)
    own = (idle + np.array_split(np.arange(lp.shape[1]), ranks_used))[RANKS.rank]
    vectors = {key: getattr(lp, key)[own] for key in ("c", "col_lower", "col_upper")}
    return lp.replace(A=lp.A[:, own], col_names=None, **vectors)


def joined(vector):
    return np.concatenate(RANKS.everyones(vector))


def on_first(action):
    if RANKS.rank == 0:
        action()
    RANKS.roll_call()


def check_answers_are_proofs_on_the_whole_lp():
    tiny = gallery.tiny_lps()
    lps = [gallery.random_lp(seed) for seed in (0, 1)]
    lps += [gallery.random_lp(0, 12, 16, kind=kind) for kind in ("infeasible", "unbounded")]
    lps += [tiny[name].problem for name in ("no-rows", "infeasible-and-dual-infeasible")]
    statuses = set()
    for number, lp in enumerate(lps):
        result = distributed.solve(part_of(lp, max(1, RANKS.size - number % 2)), tol=1e-6)
        expected = sparselp.solve(lp, method="simplex")
        assert result.status == expected.status, lp
        statuses.add(result.status)
        x = joined(result.x)
        ray = joined(result.ray) if result.status == "unbounded" else result.ray
        whole = Outcome(result.status, x, result.row_dual, joined(result.col_dual), ray)
        assert Verifier(lp).proves(whole, 1.001e-6), lp
        assert result.objective == pytest.approx(lp.c @ x + lp.offset)
        np.testing.assert_allclose(result.row_activity, lp.A @ x, atol=1e-8)
        shared = result.objective, result.residuals, result.times, result.history, result.counts
        RANKS.require_same(figures=shared, duals=result.row_dual.tolist(), message=result.message)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def check_crossed_bounds_on_one_rank():
    part = part_of(SMALL)
    result = distributed.solve(part.replace(col_lower=7) if IS_LAST else part)
    assert (result.status, result.ray) == ("infeasible", None)
    assert "lower bound 7.0 and upper bound 6.0" in result.message


def check_only_shared_rows_are_exchanged():
    whole, part = gallery.covering(9000), gallery.covering(9000, RANKS.rank, RANKS.size)
    assert (part.A != part_of(whole).A).nnz == 0
    exchange = Exchange(part, RANKS)
    touched = np.unique(part.A.indices)
    assert exchange.bytes_sent == 16 * (RANKS.total(touched.size) - 9000)
    sums = part.A.sum(axis=1)[exchange.rows]
    exchange.combine(sums)
    np.testing.assert_allclose(sums, whole.A.sum(axis=1)[exchange.rows])
    np.testing.assert_array_equal(exchange.whole(sums)[exchange.rows], sums)


def read_with_warnings(read, path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(path, **options), {str(each.message).split(": ")[1][:30] for each in caught}


def check_the_parts_of_a_file_make_the_whole():
    on_first(lambda: Path("awkward.mps").write_text(AWKWARD))
    on_first(lambda: Path("fixed.mps").write_text(FIXED))
    on_first(lambda: sparselp.write(gallery.planted_lp(90).problem, "planted.mps.gz"))
    on_first(lambda: sparselp.write(SMALL, "small.lp"))
    # A short limit on lines makes short blocks too.
    for path, limit in (
        *(("awkward.mps", 30), ("awkward.mps", 999), ("fixed.mps", 30), ("small.lp", 999)),
        ("planted.mps.gz", 2000),
    ):
        whole, doubts = read_with_warnings(sparselp.read, path)
        part, told = read_with_warnings(distributed.read, path, max_line_length=limit)
        assert told == (set() if RANKS.rank else doubts)
        assert sum(RANKS.everyones(part.col_names), []) == whole.col_names
        assert (sp.hstack(RANKS.everyones(part.A)) != whole.A).nnz == 0
        for key in ("c", "col_lower", "col_upper"):
            np.testing.assert_array_equal(joined(getattr(part, key)), getattr(whole, key), key)
        for key in ("row_lower", "row_upper", "row_names", "offset", "maximize", "name"):
            np.testing.assert_array_equal(getattr(part, key), getattr(whole, key), key)
        marked = [0 if lp.integer is None else lp.integer.sum() for lp in (part, whole)]
        assert RANKS.total(marked[0]) == marked[1]
    assert part.A.nnz == pytest.approx(whole.A.nnz / RANKS.size, rel=0.05)


def check_a_bad_file_gives_its_first_error_on_every_rank():
    for good, bad in (
        (" f one 2", " f none 2"),
        ("UP first a 4", "UP first a 4,5"),
        ("ENDATA", ""),
        (" UP second a 1", " a UP second 1"),
    ):
        text = AWKWARD.replace(good, bad).replace("d -1", "d x")
        on_first(lambda text=text: Path("bad.mps").write_text(text))
        with pytest.raises(sparselp.FormatError) as alone:
            sparselp.read("bad.mps")
        with pytest.raises(sparselp.FormatError) as spread:
            distributed.read("bad.mps")
        assert str(spread.value) == str(alone.value), spread.value
    with pytest.raises(FileNotFoundError):
        distributed.read("missing.mps")


def check_an_error_on_one_rank_is_raised_on_all():
    part = part_of(SMALL)
    with pytest.raises(TypeError, match="expected a Problem"):
        distributed.solve(None if IS_LAST else part)
    with (
        patch.object(Metric, "follow_move", side_effect=MemoryError if IS_LAST else None),
        pytest.raises(MemoryError),
    ):
        distributed.solve(part)
    if RANKS.size > 1:
        with pytest.raises(ValueError, match=f"ranks 0 and {RANKS.size - 1} differ in their row b"):
            distributed.solve(part.replace(row_upper=10) if IS_LAST else part)
    for key, value in {"presolve": True, "crossover": True, "method": "simplex"}.items():
        with pytest.raises(ValueError, match=f"{key}.* needs the whole LP"):
            distributed.solve(part, **{key: value})


def check_any_rank_stops_them_all():
    part = part_of(SMALL)
    assert distributed.solve(part, time_limit=0 if IS_LAST else None).status == "time_limit"
    assert distributed.solve(part, callback=lambda _: IS_LAST).status == "interrupted"

    def ctrl_c(_):
        if IS_LAST:
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert distributed.solve(part, callback=ctrl_c).status == "interrupted"
    result = distributed.solve(part, max_iterations=3)
    assert (result.status, result.iterations) == ("iteration_limit", 3)


def check_a_stored_checkpoint_resumes():
    """It was written by two ranks, after 50 iterations."""
    on_first(lambda: shutil.copytree(STORED, "stored"))
    part = part_of(SMALL)
    others = [part.replace(offset=1), part.replace(A=part.A * (1 + IS_LAST))]
    for other in (*others, part.replace(col_upper=6 + IS_LAST)):
        with pytest.raises(ValueError, match="belongs to another LP"):
            distributed.solve(other, checkpoint="stored")
    held = distributed.solve(part, checkpoint="stored", max_iterations=0)
    stored = [np.load(path)[0] for path in sorted(STORED.glob("*columns*"))]
    np.testing.assert_array_equal(joined(held.x), np.concatenate(stored))
    result = distributed.solve(part, checkpoint="stored")
    assert (result.status, result.counts["earlier_iterations"]) == ("optimal", 50)
    assert result.objective == pytest.approx(sparselp.solve(SMALL).objective, rel=1e-7)
    assert len(list(Path("stored").iterdir())) == RANKS.size + 2
    assert distributed.solve(part, start=result, tol=1e-6).iterations == 1

    manifest = Path("stored/checkpoint.json")
    fields = json.loads(manifest.read_text())
    RANKS.roll_call()
    for text, cause in (
        (json.dumps(fields | {"version": 2}), "format version 2"),
        (json.dumps(fields | {"generation": 99}), "damaged"),
        ("{", "damaged"),
    ):
        on_first(lambda text=text: manifest.write_text(text))
        with pytest.raises(ValueError, match=cause):
            distributed.solve(part, checkpoint="stored")


if __name__ == "__main__":
    for name, check in list(globals().items()):
        if name.startswith("check_"):
            with RANKS.together():
                check()
    on_first(lambda: print(f"passed on {RANKS.size}"))
