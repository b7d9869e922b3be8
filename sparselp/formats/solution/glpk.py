"""GLPK's two formats: that of ``glpsol --write``, which has no names, and ``--output``'s report."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sparselp.formats.roster import Kind
from sparselp.formats.solution.claim import NUMBER, Entry, Listing, Solution
from sparselp.formats.source import Line
from sparselp.result import Status

# The kind of solution, the numbers of rows and columns, the status letters and the objective.
HEADING = re.compile(r"s (bas|ipt|mip) ([0-9]{1,10}) ([0-9]{1,10}) (\w(?: \w)?) (\S+)")
# A basic solution has a primal and a dual letter: feasible, infeasible, none exists, or undefined.
_STATUSES = {
    **dict.fromkeys(("o", "f f"), Status.OPTIMAL),
    **dict.fromkeys(("n f", "n i", "n n", "n u"), Status.INFEASIBLE),
    "f n": Status.UNBOUNDED,
}
_REPORTED = {"INFEASIBLE (FINAL)": Status.INFEASIBLE, "UNBOUNDED": Status.UNBOUNDED}
_KINDS: dict[str, Kind] = {"i": "row", "j": "column"}


def read_glpk(listing: Listing, lines: Iterator[Line]) -> Solution:
    source = listing.source
    lines = (line for line in lines if line[1][0] != "c")
    first, words = next(lines)
    form, letters = words[1], " ".join(words[4:-1])
    objective = listing.number(first, words[-1])
    places = {
        letter: listing.roster.in_order(kind, int(count), first)
        for (letter, kind), count in zip(_KINDS.items(), words[2:4], strict=True)
    }
    values: dict[str, list[Entry]] = {"i": [], "j": []}
    duals: dict[str, list[Entry]] = {"i": [], "j": []}
    width = {"bas": 5, "ipt": 4, "mip": 3}[form]
    for letter in _KINDS:
        listed = source.take(lines, len(places[letter]))
        for index, (number, words) in enumerate(listed):
            if words[:2] != [letter, str(index + 1)] or len(words) != width:
                raise source.error(
                    number, f"expected '{letter} {index + 1}' and {width - 2} fields"
                )
            place = places[letter][index]
            values[letter].append((number, place, words[-1 if form == "mip" else -2]))
            if form != "mip":
                duals[letter].append((number, place, words[-1]))
    if letters[0] == "u":
        return Solution()
    x = listing.point(values["j"])
    return listing.solution(_STATUSES.get(letters), objective, x, duals["i"], duals["j"])


def read_glpk_report(listing: Listing, lines: Iterator[Line]) -> Solution:
    """Only the point is taken: with six digits, the duals could prove nothing."""
    source, status, objective = listing.source, "", None
    for number, words in lines:
        if words[0] == "Status:":
            status = " ".join(words[1:])
        elif words[0] == "Objective:" and len(words) > 2:
            objective = listing.number(number, words[-2])
        elif words[:3] == ["No.", "Column", "name"]:
            break
    else:
        raise source.error(source.lines_read, "no table of columns: the file is cut short")
    if "UNDEFINED" in status:
        return Solution()
    entries: list[Entry] = []
    for at, words in lines:
        if words[0].startswith("--"):
            continue
        if len(words) < 2 or not words[0].isdigit():
            break
        # A long name has its line to itself, and letters for the status may precede the value.
        fields = words[2:] or next(source.take(lines, 1))[1]
        marked = len(fields) > 1 and not NUMBER.match(fields[0])
        entries.append((at, words[1], fields[marked]))
    listing.doubts.add("GLPK's report rounds to 6 digits; glpsol --write keeps them all", number)
    return Solution(_REPORTED.get(status), objective, listing.point(entries))
