"""The layout of the iteration log."""

from sparselp.result import Iteration

# Field, heading, width, format. A table shows the fields that its first record has.
_COLUMNS = (
    ("iteration", "Iter", 8, "d"),
    ("objective", "Primal obj", 17, ".8e"),
    ("dual_objective", "Dual obj", 17, ".8e"),
    ("bound", "Bound", 17, ".8e"),
    ("primal_infeasibility", "Primal inf", 12, ".2e"),
    ("violations", "Violations", 12, "d"),
    ("dual_infeasibility", "Dual inf", 10, ".2e"),
    ("complementarity", "Compl", 10, ".2e"),
    ("potential", "Potential", 13, ".4e"),
    ("log_volume", "Log volume", 13, ".6g"),
    ("step", "Step", 10, ".3g"),
    ("inner_iterations", "Inner", 7, "d"),
    ("seconds", "Time", 9, ".2f"),
)
# Pivoting methods record far more often than anyone reads: after these lines, one a second.
_UNTHINNED_LINES = 200


class IterationTable:
    """Turns records into lines of text, with a heading whenever the columns or the phase change."""

    def __init__(self) -> None:
        self._layout: tuple[str, list[tuple[str, str, int, str]]] | None = None
        self._shown = 0
        self._last_shown = 0.0
        self._withheld: list[str] = []

    def lines(self, record: Iteration) -> list[str]:
        columns = [column for column in _COLUMNS if getattr(record, column[0]) is not None]
        lines = []
        if self._layout != (record.phase, columns):
            lines = [*self.close(), "", "".join(f"{c[1]:>{c[2]}}" for c in columns)]
            self._layout, self._shown = (record.phase, columns), 0
        row = "".join(f"{getattr(record, key):{width}{style}}" for key, _, width, style in columns)
        if self._shown >= _UNTHINNED_LINES and record.seconds < self._last_shown + 1:
            self._withheld = [row]
            return lines
        self._shown, self._last_shown, self._withheld = self._shown + 1, record.seconds, []
        return [*lines, row]

    def close(self) -> list[str]:
        """End the table with its last row, so that other text can follow."""
        lines = [*self._withheld, ""] if self._layout else []
        self._layout, self._withheld = None, []
        return lines
