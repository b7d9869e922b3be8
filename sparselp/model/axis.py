"""The rows, or the columns, of a model: their numbers and names, with room to grow."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.model.arguments import first_outside

AMBIGUOUS = -1


class Axis:
    """The first ``count`` entries of each array are in use. Ids ascend, and are never reused.

    ``data`` has the lower bounds and the upper bounds; for columns, costs and integer markers too.
    """

    def __init__(self, kind: str, data: list[Any], names: list[str] | None) -> None:
        self.kind, self.data = kind, [np.array(part, float) for part in data]
        self.names = None if names is None else list(map(str, names))
        self.count = self._next_id = data[0].size
        self._ids = np.arange(self.count, dtype=np.int64)
        self._id_of: dict[str, int] | None = None

    @property
    def ids(self) -> IndexVector:
        """No later edit changes this array."""
        return self._ids[: self.count]

    def vectors(self) -> list[Vector]:
        return [part[: self.count] for part in self.data]

    def find(self, wanted: Any) -> IndexVector:
        """The places of some indices or names, or of one."""
        try:
            given = np.asarray(wanted)
        except ValueError:
            given = np.empty((0, 0))
        if given.ndim > 1:
            raise ValueError(f"{self.kind}s must be a flat sequence of indices or names")
        if given.dtype.kind not in "iu":
            keys = (
                wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
            )
            return np.array([self._place(key) for key in keys], np.int64)
        places = given.astype(np.int64).ravel()
        if (at := first_outside(places, self.count)) >= 0:
            raise self._missing(given.flat[at])
        return places

    def new_ids(self, places: IndexVector) -> IndexVector:
        """The ids that these lines of the next ``append`` will get."""
        return places + self._next_id

    def new_names(self, names: Iterable[str] | None, count: int) -> list[str] | None:
        """The checked names for ``append``. In a model with names, lines without get fresh ones."""
        if names is None and self.names is None:
            return None
        taken = self._lookup()
        if names is None:
            listed = [self._default(self.count + k) for k in range(count)]
            for k, name in enumerate(listed):
                if name in taken:
                    listed[k] = f"{name}_{self._next_id + k}"
                    while listed[k] in taken:
                        listed[k] += "_"
            return listed
        if not isinstance(names, Iterable):
            raise ValueError(f"names must be a sequence of names, not {names!r}")
        listed = [names] if isinstance(names, str) else list(map(str, names))
        if len(listed) != count:
            raise ValueError(f"names has {len(listed)} entries, but {count} are needed")
        seen = set()
        for name in listed:
            if name in taken or name in seen:
                raise ValueError(f"there is already a {self.kind} named {name!r}")
            seen.add(name)
        return listed

    def append(self, data: list[Vector], names: list[str] | None) -> IndexVector:
        first, added = self.count, data[0].size
        end = first + added
        if end > self._ids.size:
            self._ids, *self.data = (
                np.concatenate([part, np.empty(end, part.dtype)])
                for part in (self._ids, *self.data)
            )
        for part, values in zip(self.data, data, strict=True):
            part[first:end] = values
        self._ids[first:end] = np.arange(self._next_id, self._next_id + added)
        if names is not None:
            self._lookup().update((name, self._next_id + k) for k, name in enumerate(names))
            if self.names is None:
                self.names = [self._default(k) for k in range(first)]
            self.names += names
        self.count, self._next_id = end, self._next_id + added
        return np.arange(first, end)

    def delete(self, places: IndexVector) -> None:
        kept = np.ones(self.count, bool)
        kept[places] = False
        if self.names is None:
            self._id_of = None
        elif places.size > 16:
            self.names = [name for name, stays in zip(self.names, kept, strict=True) if stays]
            self._id_of = None
        else:
            for place in sorted(set(places.tolist()), reverse=True):
                name = self.names.pop(place)
                if self._id_of is not None and self._id_of.pop(name) == AMBIGUOUS:
                    self._id_of = None
        self._ids, *self.data = (part[kept] for part in (self.ids, *self.vectors()))
        self.count = self._ids.size

    def _default(self, place: int) -> str:
        return f"{self.kind[0].upper()}{place}"

    def _lookup(self) -> dict[str, int]:
        """The id of each name. Without names, those are the defaults, which follow the places."""
        if self._id_of is None:
            self._id_of = {}
            for name, key in zip(self.names or (), self.ids.tolist(), strict=False):
                self._id_of[name] = AMBIGUOUS if name in self._id_of else key
        if self.names is None:
            for place in range(len(self._id_of), self.count):
                self._id_of[self._default(place)] = int(self._ids[place])
        return self._id_of

    def _place(self, key: Any) -> int:
        if isinstance(key, str):
            found = self._lookup().get(key)
            if found is None:
                raise ValueError(f"there is no {self.kind} named {str(key)!r}")
            if found == AMBIGUOUS:
                raise ValueError(f"several {self.kind}s are named {str(key)!r}")
            return int(self.ids.searchsorted(found))
        if isinstance(key, bool) or not isinstance(key, int | np.integer):
            raise ValueError(f"a {self.kind} is given by its index or name, not by {key!r}")
        if not 0 <= key < self.count:
            raise self._missing(key)
        return int(key)

    def _missing(self, index: Any) -> ValueError:
        return ValueError(f"there is no {self.kind} {index}: the model has {self.count}")
