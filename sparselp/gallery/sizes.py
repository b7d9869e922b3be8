"""Checks on the sizes asked of a generator, made before anything is allocated."""

from sparselp.options import is_whole
from sparselp.problem import MAX_SIZE


def require_counts(least: int, **counts: int) -> None:
    """Raise a ValueError unless each count is a whole number, ``least`` or more."""
    for name, count in counts.items():
        if not is_whole(count, least):
            raise ValueError(f"{name} must be a whole number, {least} or more, not {count!r}")


def require_fit(entries: int) -> None:
    """Raise a ValueError if a Problem cannot hold this many rows, columns and nonzeros."""
    if entries > MAX_SIZE:
        raise ValueError(
            f"this LP would have about {entries} rows, columns and nonzeros; "
            f"the limit is {MAX_SIZE}"
        )
