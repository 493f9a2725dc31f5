"""Sketches: summaries of a fixed size, with an absolute error."""

import os
from collections.abc import Iterable
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import axis_row, choice, in_order, names_of, table
from rangefold._folds import Fold, Folding, Path, limits_of
from rangefold._saved import Extras
from rangefold._shapes import SHAPES

_FOLD_BITS = {"count": 1, "sum": 2, "mean": 2, "min": 4, "max": 8, "any": 16}


class Sketch(Folding):
    """An empty summary of points from `low` to `high`, with tables for one `shape`.

    Its answers are right for every point farther than `abs_eps` from a range's boundary. It is to
    answer the `folds`. One that is larger than `max_memory`, or than half of the free
    memory, raises MemoryError and names the least error that fits.
    """

    def __init__(
        self,
        shape: Literal["ball", "box", "halfspace", "simplex", "polytope"],
        abs_eps: float,
        low: ArrayLike,
        high: ArrayLike,
        *,
        folds: Fold | Iterable[Fold] = "count",
        cover_radius: float | None = None,
        table_radius: float | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        axes, limits, bits = max(np.size(low), np.size(high)), limits_of(threads, max_memory), 0
        for fold in [folds] if isinstance(folds, str) else folds:
            choice(fold, tuple(_FOLD_BITS), "a fold")
            bits |= _FOLD_BITS[fold]
        corners = axis_row(low, "low", axes), axis_row(high, "high", axes)
        made = _native.sketch(
            limits,
            choice(shape, SHAPES[:-1], "shape"),
            abs_eps,
            *corners,
            bits,
            cover_radius or 0,
            table_radius or 0,
        )
        self._adopt(made, Extras(), limits)

    @classmethod
    def open(cls, path: Path, *, threads: int | None = None, max_memory: int | None = None) -> Self:
        """Reads a saved sketch, which can then take more points."""
        opened = cls.__new__(cls)
        opened._load(os.fsencode(path), True, None, limits_of(threads, max_memory))
        if opened._info()["kind"] != "sketch":
            raise ValueError(f"{os.fspath(path)} is an index; open it with Index.open")
        return opened

    @property
    def abs_eps(self) -> float:
        return self._info()["abs_eps"]

    def __repr__(self) -> str:
        return (
            f"<rangefold.Sketch: {len(self)} points in {self.dimensions}-D, within {self.abs_eps}>"
        )

    def _weights(self) -> tuple[None, bool]:
        return None, self._info()["integers"]

    def _change(self, action: str, points: ArrayLike, weights: ArrayLike | None) -> None:
        values = None if weights is None else table(weights, "weights", 1)
        with self._lock:
            rows = in_order(points, "points", self.dimensions, self._extras.names)
            _native.update(action, self._index, rows, values)
            self._extras = Extras(self._extras.names or names_of(points))

    def add(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Adds all the points, or after an error none."""
        self._change("add", points, weights)

    def remove(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Takes points out of a sketch of counts and sums, with the weights that they had."""
        self._change("subtract", points, weights)

    def merge(self, other: "Sketch") -> None:
        """Adds the points of a sketch that was made alike."""
        if not isinstance(other, Sketch):
            raise TypeError("only sketches can be merged")
        first, second = sorted([self, other], key=id)
        with first._lock, second._lock:
            _native.update("merge", self._index, None, None, other._index)
