"""What every query builds on: the library's index, its axes, batches, saving and pickling.

Each family of queries is a subclass of `Base` in a file of its own, and `Index` inherits them all.
A query holds `_lock`, makes a `_batch`, and gives it to `_run` with its native function.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native, _saved
from rangefold._arrays import Array
from rangefold._axes import Axes, has_latitude_first
from rangefold._batch import Batch, Centres, Settings, make_batch
from rangefold._crs import System, family_of
from rangefold._library import NUMBERED_SHAPES
from rangefold._lines import as_ranges
from rangefold._notes import give_notes, note
from rangefold._placing import Placed, place_among
from rangefold._shapes import Ranges
from rangefold._tables import Names, check_row_labels
from rangefold._turns import Turns

Path = str | os.PathLike[str]
Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")

_FREE = nullcontext()


def limits_of(threads: int | None, max_memory: int | None) -> tuple[int, int]:
    if max_memory is not None and max_memory <= 0:
        raise ValueError("max_memory must be a positive number of bytes")
    return (0 if threads in (None, -1) else threads or 0, int(max_memory or 0))


class Base:
    """What every query takes. A range is a region, and a query answers for a whole batch of them.

    centres: the centres of balls, of the shape (m, d), or one point for one result. They may be a
        table or point geometries. Without centres each point of the index is one. In their place
        may stand a batch of `Ranges`, polygon geometries, or with a radius any geometries.
    radius: one number, one for each centre, or a table with a column for each result.
    eps: the slack, as a fraction of the radius or of the range's size, from 0 to 1. Points this
        near the boundary may go either way, and all others are right. With 0, answers are exact.
    abs_eps: the slack as a distance, in place of `eps`.
    side: which way slack may err. "inner" includes no point outside the range, "outer" misses no
        point inside it, and "both", the default, allows either.
    boundary: "closed", the default, includes the points on the boundary, and "open" does not. With
        "half-open", boxes or polygons that tile a region hold each point exactly once.
    exclude_self: without centres, leave each point out of its own range.
    metric: how balls measure distance, as one of the `METRICS`; by default "euclidean".
    """

    def _adopt(
        self,
        index: _native.Handle,
        extras: _saved.Extras,
        limits: tuple[int, int],
        swapped: bool = False,
    ) -> None:
        self._index, self._extras, self._limits = index, extras, limits
        self._detach()
        self._kind = self._info()["kind"]
        self._turns = Turns() if self._kind in ("trie", "sketch") else None
        self._name_axes(extras.names, swapped)

    def _detach(self) -> None:
        """Forgets the weights and categories that the library holds, which an update outdates."""
        self._attached: _native.Handle | None = None
        self._attached_categories: WeakKeyDictionary[object, _native.Handle] = WeakKeyDictionary()

    def _name_axes(self, names: Names, swapped: bool = False) -> None:
        """The names are read once, so that a small query does not pay for it."""
        info, count = self._info(), self.dimensions
        self._extras = self._extras._replace(names=names)
        self._axes = Axes(names[:count] or ("",) * count, info["globe"], info["boxes"], swapped)
        self._family, directions, notes = _native.read_axes(self._axes, self._extras.crs)
        # The notes on where ranges lie need no names if the axes are in the usual order.
        self._unnamed = self._axes._replace(names=("",) * count) if directions == (0, 1) else None
        self._distance_notes = b"" if info["periodic"] else notes
        self._system = System(self._extras.crs, info["globe"] or self._family == _native.AXES_EARTH)
        # Stored boxes take cubes, and swapped axes have a note for every centre without names.
        is_plain = not (info["boxes"] or swapped or self._kind == "sketch")
        target = (self._index, self._unnamed or self._axes, self._family, np.ndarray, np.float64)
        self._single_target = target if is_plain else None

    def _place_update(self, points: Any) -> Placed:
        if self._axes.boxes:
            return Placed(points)
        return place_among(points, "points", self._axes, self._system, lasting=True)

    def _declare(self, crs: str) -> None:
        """The first points that declare a system settle it."""
        if crs and not self._extras.crs:
            self._extras = self._extras._replace(crs=crs)
            self._name_axes(self._extras.names, self._axes.swapped)

    @property
    def _lock(self) -> AbstractContextManager[Any]:
        return self._turns.lock if self._turns else _FREE

    def _info(self) -> _native.Info:
        return _native.describe(self._index)

    def _as_rows(self, ids: Array) -> Array:
        """The input rows of the library's ids, which differ if the program skipped some rows."""
        rows = self._extras.rows
        return ids if rows is None else np.append(rows, -1)[ids]

    def _by_row(self, results: Array, skipped: int) -> Array:
        """From a result for each of the library's ids to one for each input row."""
        if self._extras.rows is None:
            return results
        by_row = np.full(self._id_limit(), skipped, results.dtype)
        by_row[self._extras.rows] = results
        return by_row

    def _id_limit(self) -> int:
        """The length of an array with an element for each id that the caller knows."""
        return self._info()["next_id"] if self._extras.rows is None else self._extras.row_count

    def __len__(self) -> int:
        """The number of points."""
        return self._info()["points"]

    @property
    def dimensions(self) -> int:
        """The number of axes."""
        info = self._info()
        return info["dimensions"] // (2 if info["boxes"] else 1)

    @property
    def axis_names(self) -> Names | None:
        """The names of the columns that became the axes, in their order; None if they had none."""
        return self._extras.names or None

    @property
    def crs(self) -> str | None:
        """The coordinate reference system that the points declared, if they did."""
        return self._extras.crs or None

    @property
    def nbytes(self) -> int:
        """The memory of an index without its weights, or of a sketch with all its tables."""
        return self._info()["bytes"]

    def _batch(self, centres: Centres, radius: ArrayLike | None, settings: Settings) -> Batch:
        crs = ""
        centres, radius = as_ranges(centres, radius, self._axes)
        if isinstance(centres, Ranges):
            crs, centres = centres._crs, centres._moved(self._system)
        elif centres is not None and radius is not None:
            check_row_labels(centres, "centres", radius, "radius")
            centres, crs = place_among(centres, "centres", self._axes, self._system)
        batch = make_batch(self._axes, self, centres, radius, settings)
        if crs and not self._system.crs and NUMBERED_SHAPES[batch.ranges[0]].has_radius:
            self._note_degrees(crs)
        return batch

    def _note_degrees(self, crs: str) -> None:
        """Where the points declare no system, that of the centres tells what a radius is in."""
        if family_of(crs) == _native.AXES_EARTH and not self._info()["periodic"]:
            give_notes(_native.read_axes(self._axes, crs)[2].removeprefix(self._distance_notes))

    def _run(
        self,
        query: Callable[[_native.Request, *Arguments], tuple[bytes, Result]],
        batch: Batch,
        *arguments: *Arguments,
    ) -> Result:
        """Calls a native query, which releases the GIL and stops on Ctrl-C, and gives its notes."""
        axes = self._unnamed or batch.axes
        request = self._index, batch.ranges, batch.options, axes, self._family
        notes, result = query(request, *arguments)
        if self._distance_notes and NUMBERED_SHAPES[batch.ranges[0]].has_radius:
            notes = self._distance_notes + notes
        if notes:
            give_notes(notes)
        return result

    def _query_single(
        self, name: str, centre: object, radius: object, eps: float, k: int = 1
    ) -> tuple[bytes, bool, Any] | None:
        """The native answer for one ball in plain numbers; None for anything else."""
        if self._turns:
            with self._turns.lock:
                target = self._single_target
                found = target and _native.query_single(name, target, centre, radius, eps, k)
        else:  # even an empty context is slow beside such a query
            target = self._single_target
            found = target and _native.query_single(name, target, centre, radius, eps, k)
        if found and (found[0] or self._distance_notes):
            give_notes(self._distance_notes + found[0])
        return found

    def save(self, path: Path) -> None:
        """Writes the file `path`, for `open` or the rangefold program, whole or not at all."""
        with self._lock:
            _native.save(self._index, _saved.pack(self._extras, self._info()), os.fsencode(path))

    def _load(
        self,
        source: bytes,
        is_path: bool,
        weight: str | None,
        limits: tuple[int, int],
        swapped: bool = False,
    ) -> None:
        index = _native.load(source, is_path, limits)
        self._adopt(index, _saved.unpack(index, weight), limits, swapped)
        names = self._extras.names
        if self._axes.globe and len(names) == 2 and has_latitude_first(names):
            note(
                f"this index was made with {names[0]!r} as its longitude and {names[1]!r} as its "
                "latitude, so its distances are wrong; make it again"
            )

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            saved = _native.save(self._index, _saved.pack(self._extras, self._info()))
        threads, max_memory = self._limits
        return {
            "file": saved,
            "threads": threads,
            "max_memory": max_memory,
            "swapped": self._axes.swapped,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        limits = state["threads"], state["max_memory"]
        self._load(state["file"], False, None, limits, state.get("swapped", False))
