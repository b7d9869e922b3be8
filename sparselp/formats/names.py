"""Names that a format can hold, and that other solvers read as names and nothing else."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sparselp.formats.errors import FormatWarning, quoted
from sparselp.problem import Problem

# CPLEX, Gurobi and GLPK stop at 255 characters; this leaves room for a suffix.
MAX_LENGTH = 240
_UNPRINTABLE = r"\s\x00-\x1f\x7f-\x9f\ud800-\udfff"
WIDE_SPACES = r"\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff"
# The minus sign, and the two forms each of "at most" and "at least".
TYPESET_SIGNS = r"\u2212\u2264-\u2267"
DASHES = r"\u2010-\u2015"


@dataclass(frozen=True)
class NameRules:
    """A forbidden character is replaced, and a misleading name gets an underscore in front."""

    forbidden: re.Pattern[str]
    misleading: re.Pattern[str]
    substitute: Callable[[re.Match[str]], str] | str = "_"

    def repaired(self, name: str) -> str:
        name = self.forbidden.sub(self.substitute, name[:MAX_LENGTH])
        return (f"_{name}" if self.misleading.match(name) else name)[:MAX_LENGTH]

    def apply(self, names: list[str]) -> list[str]:
        """Distinct legal names. One that was legal already is kept, at its first use."""
        repaired = [self.repaired(name) for name in names]
        unclaimed = {name for name, legal in zip(names, repaired, strict=True) if name == legal}
        namer = Namer(unclaimed)
        for index, name in enumerate(names):
            if name in unclaimed:
                unclaimed.remove(name)
            else:
                repaired[index] = namer.fresh(repaired[index])
        return repaired


def _in_ascii(match: re.Match[str]) -> str:
    """A letter without its accents, or else by its code, so that names stay apart."""
    if not match[0].isalnum():
        return "_"
    plain = unicodedata.normalize("NFKD", match[0]).encode("ascii", "ignore").decode()
    return plain if plain.isalnum() else f"u{ord(match[0]):04x}"


MPS_NAMES = NameRules(
    re.compile(f"[{_UNPRINTABLE}]"),
    # HiGHS takes these for headers even when they are indented.
    re.compile(r"$|[*$]|('MARKER'|NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION)$", re.IGNORECASE),
)
LP_NAMES = NameRules(
    # GLPK and Cbc read ASCII alone, and CPLEX no bar.
    re.compile(r"[^!-~]|[-+*/^<>=:|\\\[\]]"),
    # Readers built on strtod see a number at the start of "inflow" and "nano", and CPLEX sees an
    # exponent in "2 e1".
    re.compile(
        r"$|[0-9.;]|inf|nan|e[0-9.e]|(e|(min|max)(imi[sz]e|imum)?|subject|such|st\.?|s\.t\.|bounds?"
        r"|free|end|gen(erals?)?|int(eger)?s?|bin(ary|aries)?|semis?|sos[12]?|lazy|user|pwl(obj)?"
        r"|scenario)$",
        re.IGNORECASE,
    ),
    _in_ascii,
)


class Namer:
    """Hands out names that are not taken yet."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tries: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        name = wish
        while name in self._taken:
            self._tries[wish] = self._tries.get(wish, 1) + 1
            name = f"{wish}_{self._tries[wish]}"
        self._taken.add(name)
        return name


def own_names(problem: Problem) -> tuple[list[str], list[str]]:
    """The names of all rows and of all columns."""
    rows, cols = map(range, problem.shape)
    return list(map(problem.row_name, rows)), list(map(problem.col_name, cols))


def written_names(problem: Problem, rules: NameRules) -> tuple[list[str], list[str]]:
    """The row and column names for a file, with a warning if any had to change."""
    rows, cols = own_names(problem)
    new_rows, new_cols = rules.apply(rows), rules.apply(cols)
    changes = [
        pair for pair in zip(rows + cols, new_rows + new_cols, strict=True) if pair[0] != pair[1]
    ]
    if changes:
        old, new = map(quoted, changes[0])
        message = f"names that the format forbids, or repeats, were changed ({len(changes)} in all)"
        warnings.warn(f"{message}: {old} is now {new}", FormatWarning, stacklevel=2)
    return new_rows, new_cols


class NameIndex:
    """Finds a row or column by its own name, or by the one it has in a written model."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        self._indices = {name: index for index, name in reversed(list(enumerate(names)))}
        self._untried = [LP_NAMES, MPS_NAMES]

    def find(self, name: str) -> int | None:
        while name not in self._indices and self._untried:
            for index, alias in enumerate(self._untried.pop().apply(self._names)):
                self._indices.setdefault(alias, index)
        return self._indices.get(name)


def one_line(text: str) -> str:
    """A model's title, which must not break out of its line."""
    return re.sub(f"[{_UNPRINTABLE}]", " ", text).strip()
