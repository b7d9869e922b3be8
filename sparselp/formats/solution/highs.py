"""HiGHS's plain format: a status, then parts for primal values, dual values and the basis.

Each part has ``# Columns`` and ``# Rows``, with a name and a value on each line. We add a part for
the ray that proves an LP infeasible or unbounded.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from sparselp.arrays import Vector
from sparselp.formats.errors import quoted
from sparselp.formats.roster import Kind
from sparselp.formats.solution.claim import Listing, Solution
from sparselp.formats.solution.pairs import pair
from sparselp.formats.source import Line
from sparselp.result import Status

STATUS_TEXTS = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.INACCURATE: "Unknown",
    Status.TIME_LIMIT: "Time limit reached",
    Status.ITERATION_LIMIT: "Iteration limit reached",
    Status.INTERRUPTED: "Interrupted by user",
}
_STATUSES = {text.lower(): status for status, text in STATUS_TEXTS.items()}
PRIMAL, DUAL, BASIS = "# Primal solution values", "# Dual solution values", "# Basis"
RAY = "# Ray (sparselp, version 1)"
_LIST = re.compile(r"# (Columns|Rows) (-?\d{1,10})( sparse)?")


def read_highs(listing: Listing, lines: Iterator[Line]) -> Solution:
    source = listing.source
    _, (_, words) = source.take(lines, 2)
    status, objective = _STATUSES.get(" ".join(words).lower()), None
    vectors: dict[tuple[str, str], Vector] = {}
    part = ""
    for number, words in lines:
        text = " ".join(words)
        if text in (PRIMAL, DUAL, BASIS, RAY):
            part = text
        elif part == BASIS:
            continue
        elif words[0] == "Objective":
            objective = listing.number(number, words[-1])
        elif match := _LIST.fullmatch(text):
            kind: Kind = "row" if match[1] == "Rows" else "column"
            sparse = match[2].startswith("-")  # then an index follows each value
            listed = source.take(lines, abs(int(match[2])))
            entries = (pair(listing, at, each[:-1] if sparse else each) for at, each in listed)
            if (part, kind) == (PRIMAL, "column"):
                vectors[part, kind] = listing.point(entries, sparse)
            else:
                vectors[part, kind] = listing.vector(kind, entries, sparse)
        elif text not in ("Feasible", "Infeasible", "None"):
            raise source.error(number, f"unexpected {quoted(text)} in a HiGHS solution")
    return Solution(
        status,
        objective,
        vectors.get((PRIMAL, "column")),
        vectors.get((DUAL, "row")),
        vectors.get((DUAL, "column")),
        vectors.get((RAY, "row" if status is Status.INFEASIBLE else "column")),
    )
