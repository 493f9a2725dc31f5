"""Sketches: summaries of a fixed size, with an absolute error."""

import os
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._axes import (
    Axes,
    check_precision,
    find_coordinates,
    match_point,
    read_axis_values,
    read_rows,
)
from rangefold._base import Path, limits_of
from rangefold._batch import Located
from rangefold._crs import conflict, is_foreign
from rangefold._folds import Folding
from rangefold._library import FOLDS, SHAPES, look_up
from rangefold._notes import give_notes
from rangefold._placing import place
from rangefold._saved import Extras
from rangefold._summary import Summaries
from rangefold._tables import check_row_labels, column_of, table_of
from rangefold._turns import no_fork

_FOLDS = {name: fold for name, fold in FOLDS.items() if fold.keep}
_SHAPES = {name: shape for name, shape in SHAPES.items() if shape.form not in ("outline", "paths")}


def _axes_of(low: ArrayLike, high: ArrayLike) -> Axes:
    """Corners such as frame.min() name the axes."""
    for corner, what in [(low, "low"), (high, "high")]:
        table = table_of(corner, what, series_is_row=True)
        if table and any(table.names):
            return Axes(find_coordinates(table, what).names)
    return Axes(("",) * max(np.size(low), np.size(high)))


class Sketch(Folding, Summaries):
    """A summary of points that has a fixed size and keeps none of them. It starts empty.

    Its answers are right for every point farther than `abs_eps` from a range's boundary.

    shape: the shape that it has tables for, such as "ball", "box" or "halfspace".
    abs_eps: the slack, as a distance. Less slack makes a larger sketch.
    low, high: the corners of a box that holds every point that will be added.
    folds: the name of the fold that it is to answer, such as "sum", or a list of names.
    cover_radius: for halfspaces without counts, the radius of the large balls whose totals the
        sketch keeps. A larger one makes the sketch larger and queries faster. By default it is
        twice the box's longest side.
    table_radius: for balls; those up to this radius take one look-up in a large table.
    threads: by default, one for each core.
    max_memory: a cap in bytes; by default half of the free memory. A larger sketch raises
        MemoryError, which names the least error that fits.
    """

    def __init__(
        self,
        shape: str,
        abs_eps: float,
        low: ArrayLike,
        high: ArrayLike,
        *,
        folds: str | Iterable[str] = "count",
        cover_radius: float | None = None,
        table_radius: float | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        (low, crs), high = place(low, "low"), place(high, "high").given
        axes, limits, bits = _axes_of(low, high), limits_of(threads, max_memory), 0
        for fold in [folds] if isinstance(folds, str) else folds:
            bits |= look_up(fold, _FOLDS, "a fold").keep
        corners = read_axis_values(low, "low", axes), read_axis_values(high, "high", axes)
        made = _native.sketch(
            limits,
            look_up(shape, _SHAPES, "shape").number,
            abs_eps,
            *corners,
            bits,
            cover_radius or 0,
            table_radius or 0,
        )
        self._adopt(made, Extras(axes.names if any(axes.names) else (), crs=crs), limits)

    @classmethod
    def open(cls, path: Path, *, threads: int | None = None, max_memory: int | None = None) -> Self:
        """Reads a saved sketch, which can then take more points.

        path: a file that `save` or the rangefold program wrote.
        threads, max_memory: as for a new sketch.
        """
        opened = cls.__new__(cls)
        opened._load(os.fsencode(path), True, None, limits_of(threads, max_memory))
        if opened._kind != "sketch":
            raise ValueError(f"{os.fspath(path)} is an index; open it with Index.open")
        return opened

    @property
    def abs_eps(self) -> float:
        """The slack that the sketch was made with, as a distance."""
        return self._info()["abs_eps"]

    def __repr__(self) -> str:
        return (
            f"<rangefold.Sketch: {len(self)} points in {self.dimensions}-D, within {self.abs_eps}>"
        )

    def _change(self, action: str, points: Located, weights: ArrayLike | None) -> None:
        values = None if weights is None else column_of(weights, "weights")
        check_row_labels(points, "points", weights, "weights")
        with self._lock:
            given, crs = self._place_update(points)
            (rows, names, _), _ = read_rows(given, "points", self._axes)
            check_precision(rows)
            with no_fork():
                _native.update(action, self._index, rows, values)
                if names and not self._extras.names:
                    self._name_axes(names)
                self._declare(crs)

    def add(self, points: Located, weights: ArrayLike | None = None) -> None:
        """Adds all the points, or after an error none.

        points: in any form that `Index` takes. They must lie from `low` to `high`.
        weights: a number for each point, if the sketch keeps a fold of weights.
        """
        self._change("add", points, weights)

    def remove(self, points: Located, weights: ArrayLike | None = None) -> None:
        """Takes `points` out of a sketch of counts and sums, with the `weights` that they had."""
        self._change("subtract", points, weights)

    def merge(self, other: "Sketch") -> None:
        """Adds the points of `other`, a sketch that was made with the same arguments."""
        if not isinstance(other, Sketch):
            raise TypeError("only sketches can be merged")
        first, second = sorted([self, other], key=id)
        with first._lock, second._lock:
            if is_foreign(other._extras.crs, self._system):
                differ = conflict(other._extras.crs, self._system, "other sketch's points")
                raise ValueError(f"{differ}, and a sketch cannot be reprojected")
            ours, theirs = self._extras.names, other._extras.names
            if ours and len(ours) == len(theirs):
                order, notes, _ = match_point("the other sketch", theirs, self._axes)
                if list(order) != sorted(order):
                    raise ValueError(f"a sketch with the axes {ours} cannot take one with {theirs}")
                give_notes(notes)
            with no_fork():
                _native.update("merge", self._index, None, None, other._index)
                self._name_axes(ours or theirs)
                self._declare(other._extras.crs)
