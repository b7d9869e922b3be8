"""The LP format, by hand and as the modelling tools write it."""

import io
from fractions import Fraction
from functools import partial
from math import inf

import pytest

import sparselp
from sparselp.formats import FormatError, read_exact

BASE = """Minimize
 obj: x - 4 y
Subject To
 cap: 2 x + y <= 6
 need: 3 x >= 7
Bounds
 -1 <= y <= 5
End
"""


def edited(old, new, text=BASE):
    assert old in text
    return text.replace(old, new, 1)


def test_a_plain_file(parse):
    lp, doubts = parse(BASE)
    assert (lp.row_names, lp.col_names, doubts) == (["cap", "need"], ["x", "y"], [])
    assert (lp.c.tolist(), lp.A.toarray().tolist()) == ([1, -4], [[2, 1], [3, 0]])
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == ([-inf, 7], [6, inf])
    assert (lp.col_lower.tolist(), lp.col_upper.tolist()) == ([0, -1], [inf, 5])


SAME_MODEL = {
    "short keywords": BASE.replace("Minimize", "MIN").replace("Subject To", "s.t."),
    "keywords on the statement's line": BASE.replace("e\n", "e ").replace("To\n", "To "),
    "no-break spaces": BASE.replace(" ", "\u00a0"),
    "one no-break space": edited("2 x", "2\u00a0x"),
    "zero-width space": edited("3 x", "3 x\u200b"),
    "typeset signs in a comment": edited("Bounds", "Bounds \\ \u22121 \u2264 y"),
    "no spaces": edited("2 x + y <= 6", "2x+y<=6"),
    "a token a line": edited("2 x + y <= 6", "\n2\nx\n+\ny\n<=\n6"),
    "other comparisons": BASE.replace("<= 6", "=< 6").replace(">=", ">"),
    "comments": BASE.replace("\n", " \\ End\n").replace("2 x", "2 \\* remark *\\ x"),
    "repeated terms": edited("2 x", "5 x - 3e0 * x"),
    "double signs": edited("- 4 y", "+ -4 y"),
    "a constant on the left": edited("3 x >= 7", "1 + 3 x + 2 >= 10"),
    "the number first": edited("3 x >= 7", "7 <= 3 x"),
    "a range with an infinite side": edited("3 x >= 7", "+inf >= 3 x >= 7"),
    "two rows on a line": edited("6\n", "6"),
    "bounds one by one": edited("-1 <= y <= 5", "y free\n 5 >= y\n y >= -1\n x <= 1e30"),
    "empty sections": edited("End", "Generals\nBinaries\nsemi-continuous\nSOS\nEnd"),
}


@pytest.mark.parametrize("text", SAME_MODEL.values(), ids=SAME_MODEL)
def test_other_ways_to_write_the_same_model(text, parse, assert_same):
    lp, doubts = parse(text)
    assert_same(lp, parse(BASE)[0])
    assert doubts == []


BAD = [
    (edited("End\n", ""), 7, "cut short"),
    (edited("2 x", "2,5 x"), 4, "decimal comma"),
    (edited("<= 6", "<= 6,5"), 4, "decimal comma"),
    (edited("<= 6", "<= 6 x"), 4, "a new line"),
    (edited("<= 6", "<= x"), 4, "expected a number"),
    (edited("x + y", "x y"), 4, "expected a sign"),
    (edited("2 x", "nan x"), 4, "expected a sign"),
    (edited("2 x", "inf x"), 4, "infinite"),
    (edited("2 x", "1e308 x + 1e308 x"), 4, "infinite"),
    (edited("2 x", "0." + "3" * 2000 + " x"), 4, "the limit is 2000"),
    (edited("need", "cap"), 5, "declared twice"),
    (edited("3 x >= 7", "1 <= x >= 7"), 5, "a range needs"),
    (edited("- 4 y", "+ [ x ^ 2 ] / 2"), 2, "quadratic"),
    (edited("3 x >= 7", "y = 1 -> x >= 7"), 5, "indicator"),
    (edited("End", "SOS\n s: S1:: x:1 y:2\nEnd"), 8, "special ordered"),
    (edited("End", "Semi-continuous\n x\nEnd"), 8, "semi-continuous"),
    (edited("Bounds", "Lazy Constraints\n x <= 1\nBounds"), 6, "lazy"),
    (edited("Minimize", "Minimize multi-objectives"), 1, "several objectives"),
    (edited("Bounds", "Maximize\n x\nBounds"), 6, "second objective"),
    (edited("2 x + y", "2(x + y)"), 4, "'(x' is no variable: the format has no brackets"),
    (edited("2 x + y", "2 * (x+y)"), 4, "no brackets"),
    (edited("2 x + y", "2 ( x + y )"), 4, "no brackets"),
    (edited("2 x + y", "2 (x) + y"), 4, "no brackets"),
    (edited("2 x + y", "abs(x-y)"), 4, "no brackets"),
    (edited("2 x + y", "x/2 + y"), 4, "no division"),
    (edited("2 x + y", "x / 2 + y"), 4, "no division"),
    (edited("2 x + y", "1/2 x + y"), 4, "no division"),
    (edited("2 x + y", "x/y"), 4, "no division"),
    (edited("2 x", "2\u00d7x"), 4, "no sign for the product"),
    (edited("2 x + y", "2 (a + b)"), 4, "no brackets"),
    (edited("2 x", "+2 10A"), 4, "cannot begin with a digit"),
    (edited("2 x", "x*2"), 4, "goes before its variable"),
    (edited("4 y", "4 y;"), 2, "no semicolons"),
    (edited("2 x", "2 x[New York]"), 4, "a name has no spaces"),
    (edited("<= 6", "<= 6 # stock"), 4, "'#' opens no comment"),
    (edited("<= 6", "<= 6 // stock"), 4, "'//' opens no comment"),
    (edited("4 y", "4 y/* cost */"), 2, "'/*' opens no comment"),
    (edited("3 x >= 7", "inf - inf <= x"), 5, "infinities cancel"),
    ("max: 3x + 2y;\nc1: x + y <= 4;\n", 1, "lp_solve"),
]


@pytest.mark.parametrize(("text", "line", "words"), BAD, ids=[case[2] for case in BAD])
def test_errors_name_the_line_and_the_cause(text, line, words, parse):
    with pytest.raises(FormatError) as caught:
        parse(text)
    assert caught.value.line == line
    assert words in caught.value.cause


@pytest.mark.parametrize(
    ("bounds", "expected", "words"),
    [
        ("x <= -2", [0, -2], "negative upper bound"),
        ("x <= 2\n x <= 3", [0, 3], "set twice"),
        ("typo <= 2", [0, inf], "in no row"),
    ],
)
def test_doubtful_bounds_warn(bounds, expected, words, parse):
    lp, (doubt,) = parse(edited("End", f" {bounds}\nEnd"))
    assert [lp.col_lower[0], lp.col_upper[0]] == expected
    assert words in doubt


def test_names_that_look_like_something_else(parse):
    lp, _ = parse("max\n inflow + 2 e1 + x[1,2] + bin + 3\nst\n end: e1 <= 1\n bin <= 2\nend")
    assert lp.col_names == ["inflow", "e1", "x[1,2]", "bin"]
    assert (lp.row_names, lp.offset, lp.maximize) == (["end", "R1"], 3, True)


@pytest.mark.parametrize(
    "name", ["p[2024-01-01T00:00]", "p[-1,a+b]", "f(a->b)", "g{1-2}[x^2]", "km/h", "a[b/2]"]
)
def test_brackets_may_hold_operators(name, parse):
    lp, doubts = parse(BASE.replace(" x", f" {name}").replace("cap", name).replace("need", "1-a"))
    assert (lp.col_names, lp.row_names, doubts) == ([name, "y"], [name, "1-a"], [])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 x", "2 Saint-Denis", "'Saint-Denis' is read as a difference"),
        ("2 x", "T1_( + T2_)", "looks like arithmetic"),
        ("2 x", "q/2", "looks like arithmetic"),
        ("End", "End\n c: x \u2264 1", "line 9: the text after End"),
        ("4 y", "4 y\n\\* constant term = 7.5 *\\", "line 2: GLPK left the objective's constant"),
    ],
)
def test_doubtful_text_warns(old, new, words, parse):
    (doubt,) = parse(edited(old, new))[1]
    assert words in doubt


def test_the_encoding_is_settled_by_the_whole_file(parse):
    late = BASE.replace(" x", " \u00e9").encode().replace(b"End", b"\n" * 2**21 + b"\\ \xff\nEnd")
    assert parse(late)[0].col_names == ["\u00c3\u00a9", "y"]


def test_an_edited_constant_stays_a_column(tmp_path, parse):
    sparselp.write(sparselp.Problem([1], [[2]], 1, inf, offset=5), tmp_path / "a.lp")
    text = (tmp_path / "a.lp").read_text()
    assert (parse(text)[0].offset, parse(text)[0].col_names) == (5, ["C0"])
    for old, new in [("2 C0", "2 C0 + Constant"), ("Constant = 1", "Constant = 2")]:
        lp, _ = parse(edited(old, new, text))
        assert (lp.offset, lp.col_names) == (0, ["C0", "Constant"])


def test_an_edited_half_of_a_range_stays_a_row_of_its_own(tmp_path, parse):
    sparselp.write(sparselp.Problem([1], [[2]], 1, 3), tmp_path / "a.lp")
    lp, _ = parse(edited("2 C0 <= 3", "5 C0 <= 3", (tmp_path / "a.lp").read_text()))
    assert lp.A.toarray().tolist() == [[2], [5]]


def test_exact_reading_sums_decimals():
    exact = read_exact(io.BytesIO(edited("3 x", "0.1 x + 0.2 x + 0.1").encode()))
    assert exact.values.tolist() == [2, Fraction(3, 10), 1]
    assert exact.row_lower[1] == Fraction(69, 10)


# Each writes: maximise 3x + 2y - z with x in [0, 4], y <= 3, z free, -1 <= x - z <= 2, x + y = 5.
def write_with_pulp(path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("model", pulp.LpMaximize)
    variable = getattr(model, "add_variable", pulp.LpVariable)
    x, y, z = variable("x_(1,2)", 0, 4), variable("y", None, 3), variable("z")
    for part in (3 * x + 2 * y - z, x - z >= -1, x - z <= 2, x + y == 5):
        model += part
    (model.writeLP if path.suffix == ".lp" else partial(model.writeMPS, with_objsense=True))(path)


def write_with_pyomo(path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(None, 3)), pyo.Var()
    m.gain = pyo.Objective(expr=3 * m.x + 2 * m.y - m.z, sense=pyo.maximize)
    m.gap = pyo.Constraint(expr=(-1, m.x - m.z, 2))
    m.total = pyo.Constraint(expr=m.x + m.y == 5)
    m.write(str(path), io_options={"symbolic_solver_labels": True})


def write_with_linopy(path):
    model = pytest.importorskip("linopy").Model()
    x, y, z = model.add_variables(0, 4), model.add_variables(upper=3), model.add_variables()
    for constraint in (x - z >= -1, x - z <= 2, x + y == 5):
        model.add_constraints(constraint)
    model.add_objective(3 * x + 2 * y - z, sense="max")
    model.to_file(path)


def write_with_highs(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    x, y, z = highs.addVariable(0, 4), highs.addVariable(-inf, 3), highs.addVariable(-inf, inf)
    highs.addRow(-1, 2, 2, [0, 2], [1, -1])
    highs.addConstr(x + y == 5)
    highs.maximize(3 * x + 2 * y - z)
    highs.writeModel(str(path))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    "writer", [write_with_pulp, write_with_pyomo, write_with_linopy, write_with_highs]
)
@pytest.mark.filterwarnings("error::sparselp.FormatWarning")
def test_files_of_the_modelling_tools(writer, suffix, tmp_path, highs_reads, assert_same):
    path = tmp_path / f"model{suffix}"
    writer(path)
    problem = sparselp.read(path)
    assert sparselp.solve(problem).objective == pytest.approx(12)
    if suffix == ".lp":
        assert_same(problem, highs_reads(path))


@pytest.mark.parametrize("term", ["\u2212x + y", "x\u2212y", "\u2013x + y", "x\u22646\n c: y"])
def test_a_typeset_sign_does_not_become_part_of_a_name(parse, term):
    with pytest.raises(FormatError, match=r"line 4: '.' is a typeset sign"):
        parse(edited("2 x + y", term))


def test_names_with_typeset_signs_are_written_so_that_they_read_back(tmp_path):
    names = ["a\u2212b", "\u2013c", "d\u2013e", "f\u200bg"]
    problem = sparselp.Problem([1, 2, 3, 4], [[1, 1, 1, 1]], 1, 2, col_names=names)
    with pytest.warns(sparselp.FormatWarning, match="4 in all"):
        sparselp.write(problem, tmp_path / "a.lp")
    assert sparselp.read(tmp_path / "a.lp").col_names == ["a_b", "_c", "d_e", "f_g"]
