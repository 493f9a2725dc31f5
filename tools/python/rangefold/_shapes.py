"""Batches of ranges other than balls, polygons and lines."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._axes import Axes, Points, find_coordinates, match_corners, match_normal, match_point
from rangefold._crs import System, is_foreign, move, note_unmoved
from rangefold._geometries import geometries_of
from rangefold._library import NUMBERED_SHAPES, SHAPES, look_up
from rangefold._notes import give_notes
from rangefold._placing import place
from rangefold._tables import Names, check_row_labels, numbers, table_of


class Prepared(NamedTuple):
    """Polygons or lines for the library, and the arrays that they were made from."""

    handle: _native.Handle | None = None
    vertices: Array | None = None
    rings: Array | None = None  # the offset of each one's first vertex
    parts: Array | None = None  # of each one's first ring
    polygons: Array | None = None  # of each one's first part


NO_POLYGONS = Prepared()
_PLANE = Axes(("x", "y"))


class Ranges:
    """A batch of ranges of one shape. Queries take one in place of centres and a radius.

    Make one with a subclass, such as `Boxes`, or with `ranges`.
    """

    # The pickles of 1.0 lack these three.
    _names: Names = ()  # of the columns of a point, or of the lows and then the highs
    _single = False  # one centre, which takes any number of radii
    _crs = ""  # as the input declared it

    def __init__(self, shape: str, rows: Array | None, radii: Array | None = None) -> None:
        self._shape = look_up(shape, SHAPES, "shape").number
        self._rows = rows
        self._radii = radii
        self._count = 0 if rows is None else len(rows)

    def __len__(self) -> int:
        """The number of ranges."""
        return self._count

    @property
    def crs(self) -> str | None:
        """The coordinate reference system that the input declared, if it did."""
        return self._crs or None

    def _place(self, given: Any, what: str) -> Any:
        """The coordinates of what may be geometries, whose system becomes that of the batch."""
        rows, crs = place(given, what)
        if self._crs and is_foreign(crs, System(self._crs, False)):
            raise ValueError(f"{what} are in another coordinate reference system than the rest")
        self._crs = self._crs or crs
        return rows

    def _moved(self, system: System) -> Self:
        """The batch in the system of an index. Of the shapes here, only a centre can be moved."""
        if self._rows is None or not is_foreign(self._crs, system):
            return self
        if NUMBERED_SHAPES[self._shape].form != "centre":
            note_unmoved(self._crs, system, "ranges", "their shape would not survive reprojection")
            return self
        pair = list(match_point("centres", self._names, _PLANE).positions)
        centres = move(self._rows[:, pair], self._crs, system, "centres")
        if centres is None:
            return self
        moved = copy(self)
        moved._rows = self._rows.astype(np.float64)
        moved._rows[:, pair] = centres
        return moved

    def _positions(self, axes: Axes) -> tuple[list[int], bytes]:
        """The columns of a row in the order of the axes, and the notes on that order."""
        form, names = NUMBERED_SHAPES[self._shape].form, self._names
        if form == "corners":
            chosen = match_corners(names[: len(names) // 2], names[len(names) // 2 :], axes)
            return list(chosen.positions), chosen.notes
        if form in ("plane", "planes"):
            chosen = match_normal(names, axes)
            within, width = (*chosen.positions, len(names)), len(names) + 1
        else:
            chosen = match_point("centres" if form == "centre" else "vertices", names, axes)
            within, width = chosen.positions, len(names)
        starts = range(0, 0 if self._rows is None else self._rows.shape[1], width)
        return [start + position for start in starts for position in within], chosen.notes

    def _arranged(self, axes: Axes) -> tuple[Array | None, Prepared, Axes]:
        """The rows or the polygons for an index with these axes, and the axes for the notes."""
        rows = self._rows
        if rows is not None and (any(self._names) or axes.swapped and self._names):
            positions, notes = self._positions(axes)
            give_notes(notes)
            rows = rows if positions == list(range(rows.shape[1])) else rows[:, positions]
        return rows, NO_POLYGONS, axes


def _named_array(given: Any, what: str) -> Points:
    table = table_of(given, what, series_is_row=True)
    if not table or not any(table.names):
        return Points(numbers(given, what))
    try:
        return Points(table.read(what), table.names)
    except (TypeError, ValueError):
        # The column at fault may be a label, which no index would ask for.
        with suppress(TypeError, ValueError):
            return find_coordinates(table, what, selection=False)
        raise


def read_batch(given: ArrayLike, what: str, ndim: int) -> tuple[Array, Names, bool]:
    """The array, a name for each column, and whether it was one range alone, a batch of one."""
    array, names, _ = _named_array(given, what)
    if array.ndim not in (ndim - 1, ndim):
        raise ValueError(f"{what} must have {ndim} dimensions, not the shape {array.shape}")
    single = array.ndim < ndim
    return array[np.newaxis] if single else array, names or ("",) * array.shape[-1], single


def _are_vertices(given: Any) -> bool:
    found = geometries_of(given)
    return found is not None and not found.single


def _flattened(array: Array) -> Array:
    return array.reshape(len(array), array.shape[1] * array.shape[2])


def _planes(normals: ArrayLike, offsets: ArrayLike, ndim: int) -> tuple[Array, Names]:
    rows, names, _ = read_batch(place(normals, "normals").given, "normals", ndim)
    each = numbers(offsets, "offsets")
    try:
        each = np.broadcast_to(each, rows.shape[:-1])
    except ValueError:
        raise ValueError(
            f"offsets must be one number or have the shape {rows.shape[:-1]}, not {each.shape}"
        ) from None
    check_row_labels(normals, "normals", offsets, "offsets")
    return np.concatenate([rows, each[..., np.newaxis]], axis=-1, dtype=np.float64), names


class Boxes(Ranges):
    """Boxes with sides along the axes, which hold the points p with low <= p <= high.

    lows, highs: the two corners of each box, of the shape (m, d). They may be infinite.
    """

    def __init__(self, lows: ArrayLike, highs: ArrayLike) -> None:
        (low, low_names, _), (high, high_names, _) = (
            read_batch(self._place(lows, "lows"), "lows", 2),
            read_batch(self._place(highs, "highs"), "highs", 2),
        )
        try:
            corners = np.broadcast_arrays(low, high)
        except ValueError:
            raise ValueError(f"lows have the shape {low.shape}, and highs {high.shape}") from None
        if len(low) > 1:
            check_row_labels(lows, "lows", highs, "highs")
        super().__init__("box", np.concatenate(corners, axis=1, dtype=np.float64))
        width = corners[0].shape[1]
        for names in (low_names, high_names):
            self._names += names if len(names) == width else ("",) * width


class Cubes(Ranges):
    """Squares or cubes, which hold the points p with |p - centre| <= radius on every axis.

    centres: of the shape (m, d), or None for a cube around each point of the index.
    radius: half the side. One number, one for each cube, or a table with a column for each result.
    """

    def __init__(self, centres: ArrayLike | None, radius: ArrayLike) -> None:
        rows = None
        if centres is not None:
            rows, self._names, self._single = read_batch(
                self._place(centres, "centres"), "centres", 2
            )
        super().__init__("cube", rows, numbers(radius, "radius"))
        check_row_labels(centres, "centres", radius, "radius")


class Halfspaces(Ranges):
    """All on one side of a line or a plane: the points p with normal . p <= offset.

    normals: a vector for each halfspace, which points out of it, of the shape (m, d).
    offsets: one number, or one for each halfspace.
    """

    def __init__(self, normals: ArrayLike, offsets: ArrayLike) -> None:
        rows, self._names = _planes(normals, offsets, 2)
        super().__init__("halfspace", rows)


class Polytopes(Ranges):
    """Convex regions, each the intersection of k halfspaces, normal . p <= offset.

    normals: of the shape (m, k, d).
    offsets: of the shape (m, k). An infinite offset pads a polytope that has fewer than k.
    """

    def __init__(self, normals: ArrayLike, offsets: ArrayLike) -> None:
        rows, self._names = _planes(normals, offsets, 3)
        super().__init__("polytope", _flattened(rows))


class Simplices(Ranges):
    """Triangles, tetrahedra and so on.

    vertices: the d + 1 corners of each, of the shape (m, d + 1, d).
    """

    def __init__(self, vertices: ArrayLike) -> None:
        given: Any = vertices
        if isinstance(given, list | tuple) and given and _are_vertices(given[0]):
            given = [self._place(own, "vertices") for own in given]
        rows, self._names, _ = read_batch(self._place(given, "vertices"), "vertices", 3)
        super().__init__("simplex", _flattened(rows))
