"""Polygons, from arrays of vertices, GeoJSON mappings, Shapely, GeoPandas and layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Self

import numpy as np

from rangefold import _native, _shapely
from rangefold._arrays import Array, as_array, as_numbers, is_missing
from rangefold._axes import Axes, match_point, read_rows
from rangefold._crs import System, declared_crs, is_foreign, move, note_moved
from rangefold._geometries import geometries_of
from rangefold._layer import Layer
from rangefold._notes import give_notes, note
from rangefold._shapes import Prepared, Ranges
from rangefold._tables import Names, table_of

_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString", "LinearRing")
_PLANE = Axes(("x", "y"))


def _depth(shape: Any) -> int:
    """1 for a vertex, 2 for a ring, 3 for a list of rings and 4 for a list of those."""
    if isinstance(shape, str | bytes) or not hasattr(shape, "__len__"):
        return 0
    if isinstance(shape, np.ndarray) and shape.dtype != object:
        return shape.ndim + bool(shape.dtype.names)
    table = None if isinstance(shape, list | tuple) else table_of(shape, "a ring")
    if table:
        return 1 + np.ndim(table.column(0))
    return 1 + _depth(next(iter(shape))) if len(shape) else 2


def _parts(
    polygon: Any, systems: set[str], collected: bool = False
) -> Iterator[tuple[Iterable[Any], bool]]:
    """The rings of each part, and whether they are a geometry's, in which x comes first.

    The points and lines of a collection have none. `systems` gathers each declared CRS.
    """
    shape = getattr(polygon, "__geo_interface__", polygon)
    if is_missing(shape) or getattr(polygon, "is_empty", False) is True:
        return
    if isinstance(shape, str | bytes):
        raise TypeError(
            "text is not a polygon; parse it first, with json.loads or shapely.wkt.loads"
        )
    is_geojson = isinstance(shape, Mapping) and shape.keys() & {"type", "coordinates", "geometry"}
    kind = shape["type"] if is_geojson else None
    if is_geojson:
        systems.add(declared_crs(shape))
    if not isinstance(kind, str):
        depth = _depth(shape)
        if depth < 2:
            raise TypeError(f"a polygon is vertices or a geometry, not {shape!r:.60}")
        for rings in [[shape]] if depth == 2 else [shape] if depth == 3 else shape:
            yield rings, False
    elif kind == "Feature":
        yield from _parts(shape["geometry"], systems, collected)
    elif kind in ("GeometryCollection", "FeatureCollection"):
        for member in shape["geometries" if kind == "GeometryCollection" else "features"]:
            yield from _parts(member, systems, collected=True)
    elif kind == "Polygon":
        yield shape["coordinates"], True
    elif kind == "MultiPolygon":
        yield from ((rings, True) for rings in shape["coordinates"])
    elif not (collected and kind in _WITHOUT_AREA):
        raise ValueError(f"a {kind} is not a polygon")
    elif len(shape["coordinates"]):
        note(_shapely.LEFT_OUT)


def _vertices(ring: Any) -> tuple[Array, Names]:
    """The first two coordinates, or the two that are named as x and y, and then their names."""
    is_plain = type(ring) in (list, tuple) and type(ring[0]) in (list, tuple)
    table = None if is_plain else table_of(ring, "a ring")
    if table and any(table.names):
        if len(table.names) == 2:
            return table.read("a ring").reshape(-1, 2), table.names
        return read_rows(ring, "a ring", _PLANE)[0][:2]
    if is_plain and set(map(len, ring)) != {2}:
        ring = [vertex[:2] for vertex in ring]  # Z and M may be missing, or not numbers
    array = as_array(ring, "a ring")
    if array.ndim != 2 or array.shape[1] < 2:
        raise ValueError(f"a ring must have the shape (vertices, 2), not {array.shape}")
    return as_numbers(array[:, :2], "a ring"), ()


def _each_polygon(polygons: Any, systems: set[str]) -> Iterable[Any]:
    whole = getattr(polygons, "__geo_interface__", polygons)
    if isinstance(whole, Mapping):
        if "type" not in whole and "features" not in whole:
            raise TypeError("a mapping of polygons must be GeoJSON; for a dict write its .values()")
        systems.add(declared_crs(whole))
        return whole.get("features", [whole])
    if "geometry" in getattr(whole, "columns", ()):
        raise TypeError("for the polygons of a frame, write frame['geometry']")
    if isinstance(whole, str | bytes) or hasattr(whole, "columns"):
        return [whole]
    every = list(whole)
    # One ring alone is a batch of one.
    first = every[0] if every else None
    is_vertex = not hasattr(first, "__geo_interface__") and not isinstance(first, Mapping)
    return [every] if is_vertex and _depth(first) == 1 and len(every[0]) == 2 else every


def _joined(rings: list[tuple[Array, Names]]) -> tuple[Array, Names]:
    """All vertices in one order: that of the first ring's names if every ring has some."""
    shared = rings[0][1] if rings and all(names for _, names in rings) else ()
    arrays: list[Array] = [np.empty((0, 2))]
    for vertices, names in rings:
        if names:
            chosen = match_point("a ring", names, Axes(shared) if shared else _PLANE)
            give_notes(chosen.notes)
            vertices = vertices[:, chosen.positions]
        arrays.append(vertices)
    return np.concatenate(arrays, dtype=np.float64), shared


def _offsets(ends: Any) -> Array:
    return np.array(ends, np.int64).reshape(-1, 1)


def _one_system(systems: set[str]) -> str:
    first, *others = sorted(systems - {""}) or [""]
    for other in others:
        if not _native.same_crs(first, other):
            note(f"polygons: some are in {first:.60}, and some in {other:.60}; reproject them")
    return first


@lru_cache(256)
def _has_y_first(axes: Axes) -> bool:
    return not axes.globe and _native.read_axes(axes, "")[1] == (1, 0)


class Polygons(Ranges):
    """Polygons, prepared once for any number of queries.

    Each is an array of vertices, a list of such rings, a GeoJSON mapping, or anything with a
    `__geo_interface__`, such as a Shapely polygon. A multipolygon or a geometry collection is the
    union of its polygons. A feature collection stands for its features. Z and M are ignored.
    A GeoDataFrame, a GeoSeries or a layer from `read` gives its geometries and their CRS.
    """

    _x_first = False  # every ring is a geometry's; the pickles of 1.0 do not say
    _last_moved: tuple[System, Self] | None = None

    def __init__(self, polygons: Iterable[Any] | Layer) -> None:
        super().__init__("polygon", None)
        self._x_first = True
        if isinstance(polygons, Layer):
            if polygons._outlines is None:
                raise TypeError(f"{polygons!r:.200} has no polygons")
            self._crs = polygons._crs
            self._hold(polygons._outlines)
            return
        polygons = list(polygons) if isinstance(polygons, Iterator) else polygons
        found = geometries_of(polygons)
        if found is None:
            self._hold(self._gather(polygons, set()))
        elif (shapes := _shapely.in_bulk(found.cells)) is not None:
            self._crs = found.crs
            self._hold(_shapely.outlines_of(shapes))
        else:
            self._hold(self._gather(found.cells, {found.crs}))

    def _hold(self, parts: tuple[Array, ...]) -> None:
        self._parts = tuple(parts)
        self._count = len(parts[-1]) - 1
        self._prepared: dict[tuple[int, ...], Prepared] = {(0, 1): self._prepare((0, 1))}

    def _gather(self, polygons: Any, systems: set[str]) -> _shapely.Outlines:
        """Converts them one by one, and learns their names and their system."""
        rings: list[tuple[Array, Names]] = []
        part_ends, polygon_ends = [0], [0]
        for row, polygon in enumerate(_each_polygon(polygons, systems)):
            try:
                for part, x_first in _parts(polygon, systems):
                    self._x_first &= x_first
                    rings += [_vertices(ring) for ring in part if len(ring)]
                    part_ends.append(len(rings))
            except KeyError as error:
                raise ValueError(f"polygons, row {row}: the geometry lacks {error}") from None
            except (TypeError, ValueError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"polygons, row {row}: {error}") from None
            polygon_ends.append(len(part_ends) - 1)
        vertices, self._names = _joined(rings)
        self._crs = _one_system(systems)
        ring_ends = np.cumsum([0, *(len(ring) for ring, _ in rings)])
        return _shapely.Outlines(vertices, *map(_offsets, (ring_ends, part_ends, polygon_ends)))

    def _moved(self, system: System) -> Self:
        """The vertices are reprojected, and the edges between them are straight again."""
        if not is_foreign(self._crs, system):
            return self
        if (last := self._last_moved) and last[0] == system:
            note_moved(self._crs, system, "ranges")
            return last[1]
        vertices = move(self._parts[0], self._crs, system, "ranges")
        if vertices is None:
            return self
        moved = object.__new__(type(self))
        moved.__dict__.update(self.__dict__, _last_moved=None)
        moved._hold((vertices, *self._parts[1:]))
        self._last_moved = system, moved
        return moved

    def _prepare(self, order: tuple[int, ...]) -> Prepared:
        vertices, *offsets = self._parts
        vertices = vertices if order == (0, 1) else vertices[:, ::-1]
        return Prepared(_native.polygons(vertices, *offsets), vertices, *offsets)

    def _arranged(self, axes: Axes) -> tuple[None, Prepared, Axes]:
        order: tuple[int, ...] = (0, 1)
        if self._names and len(axes.names) > 1:
            order, notes, _ = match_point(
                "a ring", self._names, axes._replace(names=axes.names[:2])
            )
            give_notes(notes)
            axes = axes._replace(order_noted=True)
        elif self._x_first and _has_y_first(axes):
            order, axes = (1, 0), axes._replace(order_noted=True)
        if order not in self._prepared:
            self._prepared[order] = self._prepare(order)
        return None, self._prepared[order], axes

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_prepared": None, "_last_moved": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if len(state["_parts"]) == 3:  # 1.0 kept each polygon as one part
            vertices, rings, polygons = state["_parts"]
            self._parts = (vertices, rings, polygons, _offsets(range(len(polygons))))
        self._prepared = {(0, 1): self._prepare((0, 1))}
