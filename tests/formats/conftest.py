import io
import warnings

import numpy as np
import pytest

import sparselp

ARRAYS = ("c", "row_lower", "row_upper", "col_lower", "col_upper", "offset", "maximize")


@pytest.fixture
def parse():
    """Read text or bytes, and return the problem with the messages of its warnings."""

    def read(text, **options):
        data = text.encode() if isinstance(text, str) else text
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            problem = sparselp.read(io.BytesIO(data), **options)
        assert all(warning.category is sparselp.FormatWarning for warning in caught)
        return problem, [str(warning.message) for warning in caught]

    return read


@pytest.fixture
def assert_same():
    """Two problems agree to the last bit."""

    def compare(ours, theirs, names=True):
        for field in ARRAYS:
            np.testing.assert_array_equal(getattr(ours, field), getattr(theirs, field), field)
        assert ours.shape == theirs.shape
        assert (ours.A != theirs.A).nnz == 0
        marks = [
            [] if p.integer is None else p.integer.nonzero()[0].tolist() for p in (ours, theirs)
        ]
        assert marks[0] == marks[1]
        if names:
            assert (ours.row_names, ours.col_names) == (theirs.row_names, theirs.col_names)

    return compare


@pytest.fixture
def highs_reads():
    """The problem that HiGHS makes of a file."""
    import highspy
    import scipy.sparse as sp

    def read(path):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("small_matrix_value", 1e-12)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        lp = highs.getLp()
        matrix = lp.a_matrix_
        return sparselp.Problem(
            lp.col_cost_,
            sp.csc_array((matrix.value_, matrix.index_, matrix.start_), (lp.num_row_, lp.num_col_)),
            *(lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_),
            offset=lp.offset_,
            maximize=lp.sense_ == highspy.ObjSense.kMaximize,
            row_names=lp.row_names_,
            col_names=lp.col_names_,
            integer=[kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or None,
        )

    return read
