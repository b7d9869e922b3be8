"""The format of Cbc and Clp: a status, then an index, a name, a value and a dual on each line.

Columns at zero may be left out. With ``printingOptions all`` or ``rows``, the rows come first.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from sparselp.formats.solution.claim import Listing, Solution
from sparselp.formats.source import Line
from sparselp.result import Status

HEADING = re.compile(r"(.+) - objective value (\S+)")
_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Unbounded": Status.UNBOUNDED,
    "Stopped on time": Status.TIME_LIMIT,
    "Stopped on iterations": Status.ITERATION_LIMIT,
}


def read_coin(listing: Listing, lines: Iterator[Line]) -> Solution:
    first, words = next(lines)
    status, objective = _STATUSES.get(" ".join(words[:-4])), listing.number(first, words[-1])
    records = []
    for number, words in lines:
        words = words[words[0] == "**" :]  # the mark of a value outside its bounds
        if len(words) < 4 or not re.fullmatch("[0-9]{1,10}", words[0]):
            raise listing.source.error(number, "expected an index, a name, a value and a dual")
        records.append((int(words[0]), number, " ".join(words[1:-2]), words[-2], words[-1]))
    # All the rows are listed or none, so they end where the indices stop counting up from 0.
    height = 0
    for index, _, name, _, _ in records:
        if index != height or not listing.roster.find("row", name):
            break
        height += 1
    only_columns = height == len(records) and all(
        listing.roster.find("column", record[2]) for record in records
    )
    if only_columns or height < listing.roster.sizes["row"]:
        height = 0
    rows, cols = records[:height], records[height:]
    x = listing.point(((number, name, value) for _, number, name, value, _ in cols), sparse=True)
    y, z = ([(number, name, dual) for _, number, name, _, dual in part] for part in (rows, cols))
    return listing.solution(status, objective, x, y, z)
