"""CPLEX's XML: a header, then an element for each constraint and each variable."""

from __future__ import annotations

from xml.parsers import expat

from sparselp.formats.solution.claim import Entry, Listing, Solution
from sparselp.result import Status

_STATUSES = {
    "1": Status.OPTIMAL,
    "2": Status.UNBOUNDED,
    "3": Status.INFEASIBLE,
    "10": Status.ITERATION_LIMIT,
    "11": Status.TIME_LIMIT,
}


def read_cplex(listing: Listing) -> Solution:
    source, parser = listing.source, expat.ParserCreate()
    solutions: list[list[tuple[int, str, dict[str, str]]]] = [[]]

    def note(tag: str, attributes: dict[str, str]) -> None:
        if tag == "CPLEXSolution":
            solutions.append([])
        solutions[-1].append((parser.CurrentLineNumber, tag, attributes))

    def refuse_entities(*_: object) -> None:
        raise source.error(parser.CurrentLineNumber, "a solution file has no DOCTYPE")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = note, refuse_entities
    try:
        # XML allows nothing before its declaration, so blank lines are left out of the text.
        parser.Parse("\n".join(line for _, line in source.lines()).lstrip(), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short: {expat.ErrorString(error.code)}"
        raise source.error(error.lineno, cause) from None
    if len(solutions) == 1:
        raise source.error(1, "the file has no CPLEXSolution")
    if len(solutions) > 2:
        listing.doubts.add("there are several solutions; the first is used", solutions[2][0][0])

    def entries(wanted: str, field: str) -> list[Entry]:
        return [
            (line, attributes.get("name", ""), attributes[field])
            for line, tag, attributes in solutions[1]
            if tag == wanted and field in attributes
        ]

    status = next(
        (_STATUSES.get(text) for *_, text in entries("header", "solutionStatusValue")), None
    )
    stated = (listing.number(line, text) for line, _, text in entries("header", "objectiveValue"))
    # From its third level on, CPLEX leaves zeros out.
    sparse = any(text in ("3", "4") for *_, text in entries("header", "writeLevel"))
    x = listing.point(entries("variable", "value"), sparse)
    duals = entries("constraint", "dual"), entries("variable", "reducedCost")
    return listing.solution(status, next(stated, None), x, *duals)
