"""Puts input that has geometries into the coordinates of an index.

A frame may hold its points twice: as geometries, and as columns with the names of axes. The two
differ after to_crs(), and only the geometries have a declared system.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array
from rangefold._axes import Axes, Choice
from rangefold._crs import System, family_of, move, name_of, target_of
from rangefold._geometries import geometries_of, read_point_cells
from rangefold._layer import POINT_AXES, Layer
from rangefold._notes import note
from rangefold._tables import Table, table_of

_CHOOSE = "frame.geometry chooses the geometry, and frame[[...]] the columns"


class Placed(NamedTuple):
    given: Any  # the input itself, or a Table of its coordinates
    crs: str = ""  # of those coordinates


class _Pair(NamedTuple):
    """Columns that are named as x and y, or as a longitude and a latitude."""

    table: Table
    positions: tuple[int, ...]
    family: int

    def values(self, what: str) -> Array:
        return self.table.read(what, self.positions).reshape(-1, 2)

    def with_values(self, rows: Array) -> Table:
        old, new = self.table.column, dict(zip(self.positions, rows.T, strict=True))
        return self.table._replace(column=lambda at: new[at] if at in new else old(at), whole=None)


class _Source(NamedTuple):
    points: Array | int  # or the first row that holds something else
    crs: str
    pair: _Pair | None
    single: bool = False


def _named_pair(given: Any, what: str, globe: bool) -> _Pair | None:
    table = table_of(given, what, series_is_row=True)
    if table is None or not any(table.names):
        return None
    with suppress(ValueError):
        chosen = Choice(*_native.point_columns(what, table.heading(), False, globe, False))
        names = tuple(table.names[at] for at in chosen.positions[:2])
        family, directions, _ = _native.read_axes(Axes(names), "")
        if len(names) == 2 and family:
            positions = tuple(chosen.positions[at] for at in directions)
            return _Pair(table._replace(selection=False), positions, family)
    return None


def _source_of(given: Any, what: str, globe: bool) -> _Source | None:
    if isinstance(given, Layer):
        if given._points is None and given._parts is None:
            return None
        outranks = given._spatial and given._points is not None
        pair = None if outranks else _named_pair(given, what, globe)
        return _Source(0 if given._points is None else given._points, given._crs, pair)
    found = geometries_of(given)
    if found is None:
        return None
    pair = _named_pair(given, what, globe) if found.has_columns else None
    return _Source(read_point_cells(found.cells), found.crs, pair, found.single)


def _checked(points: Array | int, what: str) -> Array:
    """The coordinates that every point has."""
    if isinstance(points, int):
        raise TypeError(
            f"{what}, row {points}: the geometry is not a point; lines and polygons are the "
            "ranges of a query, and their .centroid or .representative_point() are points"
        )
    lacking = np.isnan(points)
    if lacking[:, :2].any():
        row = lacking[:, :2].any(axis=1).argmax()
        raise ValueError(f"{what}, row {row}: the point is missing or empty")
    if lacking[:, 2:].all():
        return points[:, :2]
    if lacking.any():
        note(f"{what}: only some points have a z, so it is left out")
        return points[:, :2]
    return points


def _as_table(points: Array, single: bool) -> Table:
    rows = points[0] if single else points
    return Table(POINT_AXES[: points.shape[1]], lambda at: rows[..., at], lambda: rows)


def _agree(pair: _Pair, points: Array, what: str) -> bool:
    """But for rounding, as in text, and in the rows that have a geometry."""
    try:
        columns = pair.values(what)
    except (TypeError, ValueError):
        return False
    return not (np.abs(columns - points[:, :2]) > 1e-7 * np.maximum(1, np.abs(columns))).any()


def _without_points(source: _Source, pair: _Pair) -> Placed | None:
    """Columns beside polygons, or beside no geometry at all, are likely in the declared system."""
    if isinstance(source.points, int):
        return Placed(pair.table, source.crs if family_of(source.crs) == pair.family else "")
    return Placed(pair.table) if len(source.points) and np.isnan(source.points).all() else None


def _by_columns(source: _Source, what: str, globe: bool) -> Placed | None:
    """None if the geometry is to be read, and not the named columns."""
    pair, family = source.pair, family_of(source.crs)
    if pair is None:
        return None
    if (placed := _without_points(source, pair)) or isinstance(source.points, int):
        return placed
    if _agree(pair, source.points, what):
        return Placed(pair.table, source.crs)
    if pair.family == _native.AXES_EARTH and family == _native.AXES_PLANE:
        return Placed(pair.table) if globe else None
    if globe and pair.family == _native.AXES_PLANE and family == _native.AXES_EARTH:
        return None
    names = " and ".join(repr(pair.table.names[at]) for at in pair.positions)
    note(f"{what}: the columns {names} are read, which differ from the geometry; {_CHOOSE}")
    return Placed(pair.table)


def names_centres(given: Any, axes: Axes) -> bool:
    """Whether columns beside the geometries are named as coordinates."""
    source = _source_of(given, "centres", axes.globe)
    return source is not None and source.pair is not None


def place(given: Any, what: str, globe: bool = False) -> Placed:
    """For input that has yet to meet an index."""
    source = _source_of(given, what, globe)
    if source is None:
        return Placed(given)
    placed = _by_columns(source, what, globe)
    return placed or Placed(_as_table(_checked(source.points, what), source.single), source.crs)


def place_new(given: Any, globe: bool, boxes: bool) -> Placed:
    """For the points of a new index. The sides of boxes are never a geometry."""
    if boxes:
        return Placed(given)
    placed = place(given, "points", globe)
    if globe and family_of(placed.crs) == _native.AXES_PLANE:
        raise ValueError(
            f"points: are in the projected system {name_of(placed.crs)}, but lonlat=True takes "
            "longitude and latitude; leave it out, or reproject them with to_crs(4326)"
        )
    return placed


def place_among(given: Any, what: str, axes: Axes, system: System, lasting: bool = False) -> Placed:
    """For centres, or for points that are added and so `lasting`, in the system of an index."""
    source = _source_of(given, what, axes.globe)
    if source is None:
        return Placed(given)
    points, pair = source.points, source.pair
    # Where both sides declare a system, or the axes are a geometry's, the geometry is what counts.
    is_located = bool(system.crs and source.crs) or axes.names[0] == POINT_AXES[0]
    if pair and is_located and not isinstance(points, int) and not np.isnan(points).all():
        placed = Placed(pair.table, source.crs) if _agree(pair, points, what) else None
    else:
        placed = _by_columns(source, what, system.in_degrees)
    if pair and placed:
        moved = move(pair.values(what), placed.crs, system, what, lasting) if placed.crs else None
        if moved is None:
            return placed
        return Placed(pair.with_values(moved), target_of(system))
    rows = _checked(points, what)
    if len(rows) == 0 and len(axes.names) == len(POINT_AXES):
        rows = np.empty((0, len(POINT_AXES)))
    moved = move(rows[:, :2], source.crs, system, what, lasting)
    if moved is None:
        return Placed(_as_table(rows, source.single), source.crs)
    if pair and _agree(pair, moved, what) and axes.names[0] != POINT_AXES[0]:
        return Placed(pair.table, target_of(system))  # they have not been rounded twice
    moved = np.column_stack([moved, rows[:, 2:]])
    return Placed(_as_table(moved, source.single), target_of(system))
