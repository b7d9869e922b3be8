"""Tells a solution file's format from its first lines."""

from __future__ import annotations

from itertools import islice

from sparselp.formats.errors import quoted
from sparselp.formats.solution import coin, glpk
from sparselp.formats.solution.claim import NUMBER, Listing, Solution
from sparselp.formats.solution.cplex import read_cplex
from sparselp.formats.solution.highs import read_highs
from sparselp.formats.solution.pairs import read_pairs
from sparselp.formats.source import Readable, open_source
from sparselp.problem import Problem

FORMATS = "HiGHS (plain style), Gurobi (.sol), SCIP, Cbc and Clp, GLPK and CPLEX (XML)"
_HEAD_LINES = 100
_PAIRS_HEADINGS = ("objective value:", "solution status:", "no solution available", "=obj=")


def read_solution(problem: Problem, path: Readable) -> Solution:
    """Read a solution of the problem, as HiGHS, Gurobi, SCIP, Cbc, Clp, GLPK or CPLEX writes it.

    A bad file raises ``FormatError``.
    """
    with open_source(path) as source:
        listing = Listing(problem, source)
        solution = _read(listing)
    listing.doubts.warn(stacklevel=2)
    return solution


def _read(listing: Listing) -> Solution:
    source = listing.source
    head = list(islice(source.words(), _HEAD_LINES))
    if not head:
        raise source.error(1, "the file is empty")
    texts, lines = [" ".join(words) for _, words in head], source.words()
    if texts[0] == "Model status":
        return read_highs(listing, lines)
    if texts[0].startswith("<") and any("<CPLEXSolution" in text for text in texts):
        return read_cplex(listing)
    if coin.HEADING.fullmatch(texts[0]) and texts[0][0] != "#":
        return coin.read_coin(listing, lines)
    if glpk.HEADING.fullmatch(next((text for text in texts if text.split(" ")[0] != "c"), "")):
        return glpk.read_glpk(listing, lines)
    if texts[0].startswith("Problem:") and any(text.startswith("Non-zeros:") for text in texts):
        return glpk.read_glpk_report(listing, lines)
    for (number, words), text in zip(head, texts, strict=True):
        if text.startswith("#"):
            continue
        known = any(
            listing.roster.find("column", name) for name in (words[0], " ".join(words[:-1]))
        )
        is_pair = len(words) == 2 and NUMBER.fullmatch(words[1])
        if not (known or is_pair or text.lower().startswith(_PAIRS_HEADINGS)):
            cause = f"{quoted(text)} begins no solution that can be read; the formats are those of"
            raise source.error(number, f"{cause} {FORMATS}")
        break
    return read_pairs(listing, lines)
