"""The study file: JSON Lines, only ever appended to.

A line with a ``format`` key is a plan, and the runs that follow it were made for that plan. The
last plan is the study. It takes over every earlier run that measured the same thing, which is all
there is to resuming. A last line that breaks off was cut short by a kill, and does not count.
"""

from __future__ import annotations

import codecs
import json
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import MISSING, asdict, fields, is_dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, BinaryIO, get_args, get_origin, get_type_hints

from sparselp.study.records import SOLVED, Plan, Run, Study

FORMAT = "sparselp-study"
VERSION = 1
_OPENING = json.dumps({"format": FORMAT}).removesuffix("}").encode()
_PLAN = re.compile(rb'\{.*"format"\s*:\s*"%b"' % FORMAT.encode())
_field_types = cache(get_type_hints)


def load_study(path: Path) -> Study:
    """The study in a file, finished or not."""
    with path.open("rb") as file:
        plan, history, _ = _read(file, path)
    if plan is None:
        raise ValueError(f"{path} holds no study")
    return Study.gather(plan, history)


class Journal:
    """A study file that is open for one writer."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("a+b")
        try:
            _lock(self._file, path)
            self._plan, self.history, intact = _read(self._file, path)
            self._file.truncate(intact)
            self._file.seek(max(intact - 1, 0))
            if self._file.read(1) not in b"\r\n":
                self._file.write(b"\n")
        except BaseException:
            self.close()
            raise

    def begin(self, plan: Plan) -> Study:
        """Make this the current plan, and return what it already has."""
        if plan != self._plan:
            self._write([{"format": FORMAT, "version": VERSION, **asdict(plan)}])
            self._plan = plan
        return Study.gather(plan, self.history)

    def append(self, runs: Iterable[Run]) -> None:
        self._write(map(asdict, runs))

    def close(self) -> None:
        self._file.close()

    def _write(self, records: Iterable[dict[str, Any]]) -> None:
        lines = (json.dumps(record, allow_nan=False) + "\n" for record in records)
        self._file.write("".join(lines).encode())
        self._file.flush()
        os.fsync(self._file.fileno())


def _lock(file: BinaryIO, path: Path) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(f"{path} is in use by another study") from None


def _read(file: BinaryIO, path: Path) -> tuple[Plan | None, list[tuple[Plan, Run]], int]:
    """The last plan, each run with its own plan, and the length of the whole records."""
    file.seek(0)
    if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        raise ValueError(f"{path} is in UTF-16, but a study file must be saved as UTF-8")
    file.seek(0)
    plan, history, intact = None, [], 0
    # Reading by lines splits at LF only, and an editor may have left CR alone.
    lines = (line for piece in file for line in piece.splitlines(keepends=True))
    for number, line in enumerate(lines, start=1):
        text = line.removeprefix(codecs.BOM_UTF8).strip()
        if text and plan is None and not (_OPENING.startswith(text) or _PLAN.match(text)):
            raise ValueError(f"{path} is not a study file")
        try:
            record = json.loads(text.decode()) if text else None
        except (ValueError, RecursionError) as error:
            if not line.endswith((b"\n", b"\r")):
                break
            raise ValueError(f"{path}, line {number}: not JSON in UTF-8: {error}") from None
        intact += len(line)
        try:
            if isinstance(record, dict) and (plan is None or "format" in record):
                plan = _plan(record)
            elif text and plan is not None:
                history.append((plan, _run(record)))
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    return plan, history, intact


def _plan(record: dict[str, Any]) -> Plan:
    if (found := _decode(int, record.get("version"), "version")) != VERSION:
        raise ValueError(f"format version {found} needs a newer sparselp; this one reads {VERSION}")
    plan = _decode(Plan, record, "plan")
    if not (plan.size > 0 and plan.conditions.time_limit > 0):
        raise ValueError("a plan needs LPs, contestants, repeats and a time limit")
    return plan


def _run(record: Any) -> Run:
    run = _decode(Run, record, "run")
    if run.verdict == SOLVED and (run.seconds is None or not 0 <= run.seconds < float("inf")):
        raise ValueError(f"a solved run cannot take {run.seconds} seconds")
    return run


def _decode(kind: Any, value: Any, place: str) -> Any:
    """Build a value of an annotated type from JSON. Keys that later releases add are ignored."""
    if isinstance(kind, UnionType):
        return None if value is None else _decode(get_args(kind)[0], value, place)
    if isinstance(value, dict) and get_origin(kind) is dict:
        return {key: _decode(get_args(kind)[1], item, key) for key, item in value.items()}
    if isinstance(value, dict) and isinstance(kind, type) and is_dataclass(kind):
        for field in fields(kind):
            if field.name not in value and field.default is field.default_factory is MISSING:
                raise ValueError(f"{place} has no {field.name}")
        known = _field_types(kind).items()
        return kind(**{key: _decode(of, value[key], key) for key, of in known if key in value})
    if type(value) is kind or (kind is float and type(value) is int):
        return value
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    raise ValueError(f"{place} cannot be {value!r:.40}")
