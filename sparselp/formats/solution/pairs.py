"""A column's name and value on each line: Gurobi's format, and SCIP's, which leaves zeros out."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sparselp.formats.solution.claim import Entry, Listing, Solution
from sparselp.formats.source import Line
from sparselp.result import Status

_OBJECTIVE = re.compile(r"(?:# ?objective value =|objective value:|=obj=) ?(\S+)", re.IGNORECASE)
_SCIP_STATUSES = {"infeasible": Status.INFEASIBLE, "unbounded": Status.UNBOUNDED}


def read_pairs(listing: Listing, lines: Iterator[Line]) -> Solution:
    status, objective, sparse = None, None, False
    entries: list[Entry] = []
    for number, words in lines:
        text = " ".join(words)
        if match := _OBJECTIVE.fullmatch(text):
            objective = listing.number(number, match[1])
            sparse |= text.startswith("objective value:")
        elif text.startswith("solution status:"):
            status = _SCIP_STATUSES.get(words[-1] if len(words) == 3 else "")
        elif text == "no solution available":
            return Solution(status)
        elif text[0] != "#" or listing.roster.find("column", " ".join(words[:-1])):
            has_cost = words[-1].startswith("(obj:")
            entries.append(pair(listing, number, words[:-1] if has_cost else words))
    return Solution(status, objective, listing.point(entries, sparse))


def pair(listing: Listing, number: int, words: list[str]) -> Entry:
    if len(words) < 2:
        raise listing.source.error(number, "expected a name and its value")
    return number, " ".join(words[:-1]), words[-1]
