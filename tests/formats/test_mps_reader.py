"""One test for each point at which MPS dialects differ."""

import io
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import sparselp
from sparselp.formats import FormatError, read_exact

BASE = """NAME demo
ROWS
 N obj
 L cap
 G need
 E link
COLUMNS
 x obj 1 cap 2
 x need 3
 y obj -4 link 5
RHS
 rhs cap 6 need 7
 rhs link 8
ENDATA
"""
FIXED = """NAME          two words
ROWS
 N  cost
 L  row 1
 G  row 2
COLUMNS
    col 1     cost               1.5   row 1              2.0
              row 2              3.0   $ a remark that runs through the gaps between fields
    col 2     row 1              4.0                                    00000080
RHS
              row 1              5.0   row 2              6.0
BOUNDS
 UP           col 1              7.0
 FR           col 2
ENDATA
"""


def edited(old, new, text=BASE):
    assert old in text
    return text.replace(old, new, 1)


def ending(sections):
    return edited("ENDATA", f"{sections}\nENDATA")


def test_a_plain_file(parse):
    lp, doubts = parse(BASE)
    assert (lp.name, lp.row_names, lp.col_names) == ("demo", ["cap", "need", "link"], ["x", "y"])
    assert lp.A.toarray().tolist() == [[2, 0], [3, 0], [0, 5]]
    assert lp.c.tolist() == [1, -4]
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == ([-inf, 7, 8], [6, inf, 8])
    assert (lp.col_lower.tolist(), lp.col_upper.tolist()) == ([0, 0], [inf, inf])
    assert (lp.offset, lp.maximize, lp.integer, doubts) == (0, False, None, [])


SAME_MODEL = {
    "lower-case headers and types": BASE.lower(),
    "tabs": BASE.replace(" ", "\t"),
    "comments and blank lines": BASE.replace("\n", "\n* remark\n \n\n"),
    "no final newline": BASE.rstrip(),
    "data in column 1": BASE.replace("\n ", "\n").replace("rhs", "RHS"),
    "no NAME": edited("NAME demo\n", ""),
    "dollar comments": BASE.replace("L cap", "L cap $ a b").replace("need 3", "need 3 $a 1 2 3 4"),
    "text after ENDATA": BASE + "Thanks\nROWS\n for all the fish\n",
    "no set name": BASE.replace(" rhs ", " "),
    "a set named as a row": BASE.replace(" rhs ", " cap "),
    "a second N row": edited(" L cap", " N spare\n L cap")
    .replace("need 3", "need 3 spare 9")
    .replace("link 8", "link 8 spare 9"),
    "OBJNAME": edited("ROWS\n", "OBJNAME\n obj\nROWS\n N spare\n"),
    "OBJNAME on one line": edited("ROWS\n", "OBJNAME obj\nROWS\n N spare\n"),
    "spellings of numbers": BASE.replace("cap 2", "cap +2.").replace("link 5", "link .5D+1"),
    "an explicit zero": edited("need 3", "need 3 link 0.0"),
    "OBJSENSE MIN over PuLP's comment": "*SENSE:Maximize\nOBJSENSE\n MIN\n" + BASE,
}


@pytest.mark.parametrize("text", SAME_MODEL.values(), ids=SAME_MODEL)
def test_other_ways_to_write_the_same_model(text, parse, assert_same):
    lp, doubts = parse(text)
    assert_same(lp, parse(BASE)[0])
    assert doubts == []


DOUBTFUL = [
    ("*SENSE:Maximize\n" + BASE, 1, "--maximize"),
    (edited("RHS\n", " x cap 9\nRHS\n"), 11, "comes back"),
    (edited("need 3", "need 3 cap 9"), 9, "twice"),
    (edited("need 3", "need 3 obj 9"), 9, "twice"),
    (edited("link 8", "link 8 cap 9"), 13, "twice"),
    (ending(" other cap 1\n other need 1"), 14, "several sets; only the first is used (2 times"),
    (ending("RANGES\n r obj 4"), 15, "N row"),
    (ending("BOUNDS\n LO a x 0\n UP b x 3\n UP b new 3"), 16, "several sets"),
    (ending("BOUNDS\n LO a x 0\n LO a x 3"), 16, "twice"),
]


@pytest.mark.parametrize(("text", "line", "words"), DOUBTFUL)
def test_doubtful_lines_warn_and_change_nothing(text, line, words, parse, assert_same):
    lp, doubts = parse(text)
    assert_same(lp, parse(BASE)[0])
    assert [f"line {line}:" in doubt for doubt in doubts if words in doubt] == [True]


BAD = [
    (edited("ENDATA\n", ""), 13, "cut short"),
    (BASE[: BASE.index("k 5")], 10, "may be cut short"),
    ("", 1, "empty"),
    ("hello world\n", 1, "expected an MPS section"),
    (edited("cap 2", "cap 2 link 1"), 8, "more than two"),
    (edited("link 8", "link 8 cap 1 need 1"), 13, "more than two"),
    (edited("need 3", "need"), 9, "expected a column"),
    (edited("need 3", "ned 3"), 9, "row 'ned' is not declared"),
    (edited("link 8", "LINK 8"), 13, "row 'LINK' is not declared"),
    (edited(" G need", " G cap"), 5, "declared twice"),
    (edited(" G need", " Q need"), 5, "not a row type"),
    (edited("need 3", "need 2,5"), 9, "decimal comma"),
    *((edited("need 3", f"need {word}"), 9, "not a number") for word in ["abc", "nan", "1_0"]),
    *((edited("need 3", f"need {word}"), 9, "not a number") for word in ["0x1", "1e", "1d", "."]),
    *((edited("need 3", f"need {word}"), 9, "infinite") for word in ["Inf", "-infinity", "1e999"]),
    (edited("need 3", "need 0." + "3" * 2000), 9, "the limit is 2000"),
    (edited("link 8", "obj 1e30"), 13, "constant is infinite"),
    (edited("ROWS", "OBJSENSE\n UP\nROWS"), 3, "MAX or MIN"),
    (edited("ROWS", "OBJSENSE\nROWS"), 2, "no value"),
    (edited("ROWS", "OBJNAME cap\nROWS"), 2, "not an N row"),
    (ending("QUADOBJ\n x x 1"), 14, "quadratic"),
    (BASE + "QSECTION obj\n x x 1\n", 15, "quadratic"),
    (edited("RHS", "CSECTION k 0.0 QUAD\n x\nRHS"), 11, "cones"),
    (ending("SOS"), 14, "special ordered"),
    (ending("INDICATORS"), 14, "indicator"),
    (ending("WHATEVER\n x 1"), 14, "unknown section 'WHATEVER'"),
    (edited(" y", " s 'MARKER' 'SOSORG'\n y"), 10, "SOS"),
    (ending("BOUNDS\n SC b x 1"), 15, "semi-continuous"),
    (ending("BOUNDS\n SI b x 1"), 15, "semi-integer"),
    (ending("BOUNDS\n XX b x 1"), 15, "not a bound type"),
    (ending("BOUNDS\n UP b x"), 15, "not a number"),
    (edited("need 3", "need x").replace("y obj", "y nil"), 9, "not a number"),
    (edited("row 2              6.0", "row 3              6.0", FIXED), 11, "'row 3'"),
    ("NAME    P\n" + "      28" * 8 + "\n" + "       0" * 3 + "\nER09\n", 2, "emps"),
]


@pytest.mark.parametrize(("text", "line", "words"), BAD, ids=[case[2] for case in BAD])
def test_errors_name_the_line_and_the_cause(text, line, words, parse):
    with pytest.raises(FormatError) as caught:
        parse(text)
    assert caught.value.line == line
    assert words in caught.value.cause


def test_fixed_format_allows_spaces_and_blank_names(parse):
    lp, doubts = parse(FIXED)
    assert (lp.name, lp.col_names, doubts) == ("two words", ["col 1", "col 2"], [])
    assert lp.A.toarray().tolist() == [[2, 4], [3, 0]]
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == ([-inf, 6], [5, inf])
    assert (lp.col_lower.tolist(), lp.col_upper.tolist()) == ([0, -inf], [7, inf])
    assert parse(FIXED.replace("col 1", "cöl 1"))[0].col_names[0] == "cöl 1"
    assert parse(FIXED, format="fixed-mps")[0].shape == (2, 2)
    with pytest.raises(FormatError, match="line 4"):
        parse(FIXED, format="free-mps")


def test_a_number_that_overflows_its_fixed_field_is_not_cut(parse):
    lp, doubts = parse(edited("   7.0", "1234567.125", FIXED))
    assert (lp.col_upper[0], doubts) == (1234567.125, [])


@pytest.mark.parametrize("name", ["NAME", "RHS", "ENDATA", "$x", "MARKER", "1e5", "a\u00a0b"])
def test_an_indented_name_can_be_anything(name, parse):
    lp, _ = parse(BASE.replace(" x ", f" {name} ").replace("need", name))
    assert (lp.col_names[0], lp.row_names[1], lp.A[1, 0], lp.row_lower[1]) == (name, name, 3, 7)


@pytest.mark.parametrize("name", ["NAME", "RHS", "SOS"])
def test_data_in_column_1_may_begin_like_a_header(name, parse):
    lp, _ = parse(f"ROWS\nN obj\nL RHS\nCOLUMNS\n{name} RHS 2\nRHS\nRHS 5\nENDATA")
    assert (lp.col_names, lp.A[0, 0], lp.row_upper[0]) == ([name], 2, 5)


@pytest.mark.parametrize(
    "sense", ["OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", "objsense\nmax", "OBJSENSE\n MAX"]
)
@pytest.mark.parametrize("layout", ["free-mps", "fixed-mps"])
def test_objsense_and_the_constant(sense, layout, parse):
    body = edited("link 8", "link 8 obj 2.5")
    for text in (f"{sense}\n{body}", edited("ROWS", f"{sense}\nROWS", body)):
        lp, _ = parse(text, format=layout)
        assert (lp.maximize, lp.offset, lp.c.tolist()) == (True, -2.5, [1, -4])


def test_no_objective_and_no_right_hand_side(parse):
    lp, doubts = parse("ROWS\n L r\nCOLUMNS\n x r 1\nENDATA")
    assert (lp.c.tolist(), lp.row_upper.tolist()) == ([0], [0])
    assert "no N row" in doubts[0]


@pytest.mark.parametrize(
    ("row", "width", "bounds"),
    [
        *[("cap", "2", [4, 6]), ("cap", "-2", [4, 6]), ("cap", "1e30", [-inf, 6])],
        *[("need", "2", [7, 9]), ("need", "-2", [7, 9])],
        *[("link", "2", [8, 10]), ("link", "-2", [6, 8]), ("link", "0", [8, 8])],
        ("link", "-Inf", [-inf, 8]),
    ],
)
def test_ranges_before_or_after_the_right_hand_side(row, width, bounds, parse):
    section = f"RANGES\n {row} {width}"
    for text in (ending(section), edited("RHS", f"{section}\nRHS")):
        lp, _ = parse(text)
        at = lp.row_names.index(row)
        assert [lp.row_lower[at], lp.row_upper[at]] == bounds


@pytest.mark.parametrize(
    ("records", "bounds", "integer", "warns"),
    [
        ("UP b x 4", [0, 4], False, False),
        ("up x 4", [0, 4], False, False),
        ("UP b x -4", [-inf, -4], False, True),
        ("UP b x -4;LO b x 0", [0, -4], False, False),
        ("UP b x 4;MI b x", [-inf, 4], False, False),
        ("LO b x 2;PL b x 9", [2, inf], False, False),
        ("FX b x 3", [3, 3], False, False),
        ("FR x", [-inf, inf], False, False),
        ("FR x 0", [-inf, inf], False, False),
        ("FR y x", [-inf, inf], False, False),
        ("LO b x -1e20;UP b x Infinity", [-inf, inf], False, False),
        ("UP b x 4;FX b x 3", [3, 4], False, True),
        ("BV b x 7", [0, 1], True, False),
        ("LI b x 2;UI b x 5", [2, 5], True, False),
    ],
)
def test_bounds(records, bounds, integer, warns, parse):
    lp, doubts = parse(ending("BOUNDS\n " + records.replace(";", "\n ")))
    assert [lp.col_lower[0], lp.col_upper[0]] == bounds
    assert (lp.integer is not None, bool(doubts), lp.col_lower[1]) == (integer, warns, 0)


@pytest.mark.parametrize("record", ["UP b new 2", "MI b new"])
def test_a_bound_can_declare_a_column(record, parse):
    lp, doubts = parse(ending(f"BOUNDS\n {record}"))
    assert lp.col_names == ["x", "y", "new"]
    assert "undeclared column" in doubts[0]


def test_integer_markers(parse):
    unclosed = edited(" x obj", " m 'MARKER' 'INTORG'\n x obj", ending("BOUNDS\n LO b y 2"))
    lp, doubts = parse(unclosed)
    assert (lp.integer.tolist(), lp.col_upper.tolist()) == ([True, True], [1, inf])
    assert "line 8: an integer marker is never closed" in doubts[0]
    lp, doubts = parse(edited(" y obj", " m 'MARKER' 'INTEND'\n y obj", unclosed))
    assert (lp.integer.tolist(), doubts) == ([True, False], [])


def test_extreme_coefficients_are_kept(parse):
    lp, doubts = parse(edited("need 3", "need 1e-300 link 1e25"))
    assert lp.A[:, [0]].toarray().ravel().tolist() == [2, 1e-300, 1e25]
    assert "line 9: a coefficient is larger than 1e15" in doubts[0]


def test_numbers_are_correctly_rounded_across_many_blocks(parse):
    rng = np.random.default_rng(0)
    scales = 10.0 ** rng.integers(-30, 15, 40_000)
    words = [f"{value:.{k % 25}e}" for k, value in enumerate(rng.uniform(-1, 1, 40_000) * scales)]
    lines = "".join(f" column_{k // 2} {'rs'[k % 2]} {word}\n" for k, word in enumerate(words))
    text = f"ROWS\n N o\n L r\n L s\nCOLUMNS\n m 'MARKER' 'INTORG'\n{lines}ENDATA"
    assert len(text) > 2**20
    lp, doubts = parse(text)
    assert lp.A.data.tolist() == list(map(float, words))
    assert lp.integer.all()
    assert len(doubts) == 1
    with pytest.raises(FormatError, match="line 40007: row 't'"):
        parse(text.replace("ENDATA", " x t 1\nENDATA"))


def test_exact_reading_keeps_the_decimals():
    text = ending("RANGES\n need 0.2\nBOUNDS\n UP x 1D-1").replace(
        "need 7", "need 0.1\n rhs obj .3"
    )
    exact = read_exact(io.BytesIO(edited("cap 2", "cap 0.30000000000000000001", text).encode()))
    assert exact.values.tolist() == [Fraction("0.30000000000000000001"), 3, 5]
    assert exact.row_upper.tolist() == [6, Fraction(3, 10), 8]
    assert (exact.offset, exact.col_upper.tolist()) == (Fraction(-3, 10), [Fraction(1, 10), inf])
    assert exact.problem().A.data.tolist() == [0.3, 3, 5]


@pytest.mark.filterwarnings("ignore::sparselp.FormatWarning")
@pytest.mark.parametrize("name", ["afiro", "blend", "boeing1", "e226", "forplan", "pilot4"])
def test_netlib_reads_as_in_highs(name, benchmark_lp, highs_reads, assert_same):
    from sparselp.study.datasets import instance_path

    problem, _ = benchmark_lp(f"netlib/{name}")
    assert_same(problem, highs_reads(instance_path(f"netlib/{name}")))


def test_a_warning_points_at_the_caller():
    with pytest.warns(sparselp.FormatWarning) as caught:
        sparselp.read(io.BytesIO(DOUBTFUL[0][0].encode()))
    assert caught[0].filename == __file__
