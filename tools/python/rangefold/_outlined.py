"""What polygons and lines share: taking them from arrays, GeoJSON, Shapely and layers."""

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
from rangefold._library import SHAPES
from rangefold._notes import give_notes, note
from rangefold._shapely import COLLECTED, LINE, POINT, POLYGON, Outlines, Parts
from rangefold._shapes import Prepared, Ranges
from rangefold._tables import Names, table_of

_KINDS = {"Polygon": POLYGON, "LineString": LINE, "LinearRing": LINE, "Point": POINT}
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


def _bare_parts(shape: Any, what: str) -> Iterator[tuple[Iterable[Any], int, bool]]:
    depth = _depth(shape)
    if depth < 2:
        raise TypeError(f"a {what} is vertices or a geometry, not {shape!r:.60}")
    if what == "polygon":
        for rings in [[shape]] if depth == 2 else [shape] if depth == 3 else shape:
            yield rings, POLYGON, False
    else:
        for path in [shape] if depth == 2 else shape:
            yield [path], LINE, False


def _parts(
    geometry: Any, what: str, systems: set[str], collected: int = 0
) -> Iterator[tuple[Iterable[Any], int, bool]]:
    """Each part's rings and kind, and whether they are a geometry's, in which x comes first.

    Bare vertices are a `what`. `systems` gathers each declared CRS.
    """
    shape = getattr(geometry, "__geo_interface__", geometry)
    if is_missing(shape) or getattr(geometry, "is_empty", False) is True:
        return
    if isinstance(shape, str | bytes):
        raise TypeError(
            f"text is not a {what}; parse it first, with json.loads or shapely.wkt.loads"
        )
    is_geojson = isinstance(shape, Mapping) and shape.keys() & {"type", "coordinates", "geometry"}
    name = shape["type"] if is_geojson else None
    if is_geojson:
        systems.add(declared_crs(shape))
    if not isinstance(name, str):
        yield from _bare_parts(shape, what)
    elif name == "Feature":
        yield from _parts(shape["geometry"], what, systems, collected)
    elif name in ("GeometryCollection", "FeatureCollection"):
        for member in shape["geometries" if name == "GeometryCollection" else "features"]:
            yield from _parts(member, what, systems, COLLECTED)
    elif (kind := _KINDS.get(name.removeprefix("Multi"))) is None:
        raise ValueError(f"a {name} is not a {what}")
    else:
        for member in shape["coordinates"] if name.startswith("Multi") else [shape["coordinates"]]:
            if kind == POLYGON:
                yield member, kind, True
            elif len(member):
                yield [member if kind == LINE else [member]], kind + collected, True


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


def _each_row(given: Any, what: str, systems: set[str]) -> Iterable[Any]:
    whole = getattr(given, "__geo_interface__", given)
    if isinstance(whole, Mapping):
        if "type" not in whole and "features" not in whole:
            raise TypeError(f"a mapping of {what}s must be GeoJSON; for a dict write its .values()")
        systems.add(declared_crs(whole))
        return whole.get("features", [whole])
    if "geometry" in getattr(whole, "columns", ()):
        raise TypeError(f"for the {what}s of a frame, write frame['geometry']")
    if isinstance(whole, str | bytes) or hasattr(whole, "columns"):
        return [whole]
    every = list(whole)
    # One ring or path alone is a batch of one.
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


def as_offsets(ends: Any) -> Array:
    return np.array(ends, np.int64).reshape(-1, 1)


def _one_system(systems: set[str], what: str) -> str:
    first, *others = sorted(systems - {""}) or [""]
    for other in others:
        if not _native.same_crs(first, other):
            note(f"{what}s: some are in {first:.60}, and some in {other:.60}; reproject them")
    return first


@lru_cache(256)
def _has_y_first(axes: Axes) -> bool:
    return not axes.globe and _native.read_axes(axes, "")[1] == (1, 0)


class Outlined(Ranges):
    """Ranges that are made of vertices, and are prepared once for any number of queries."""

    _what: str  # that bare vertices stand for
    _x_first = False  # every ring is a geometry's; the pickles of 1.0 do not say
    _last_moved: tuple[System, Self] | None = None
    _origin: Self | None = None  # of a batch that only adds a radius

    def _take(self, given: Iterable[Any] | Layer) -> Parts:
        """Also learns the names of the axes, and the system."""
        self._x_first = True
        if isinstance(given, Layer):
            if given._parts is None:
                raise TypeError(f"{given!r:.200} has no {self._what}s")
            self._crs = given._crs
            return given._parts
        given = list(given) if isinstance(given, Iterator) else given
        found = geometries_of(given)
        if found is None:
            return self._gather(given, set())
        if (shapes := _shapely.in_bulk(found.cells)) is None:
            return self._gather(found.cells, {found.crs})
        self._crs = found.crs
        return _shapely.parts_of(shapes)

    def _hold(self, parts: tuple[Array, ...]) -> None:
        self._parts = tuple(parts)
        self._count = len(parts[-1]) - 1
        self._prepared: dict[tuple[int, ...], Prepared] = {(0, 1): self._prepare((0, 1))}

    def _gather(self, given: Any, systems: set[str]) -> Parts:
        """Converts them one by one."""
        what = self._what
        rings: list[tuple[Array, Names]] = []
        part_ends, row_ends, kinds = [0], [0], []
        for row, geometry in enumerate(_each_row(given, what, systems)):
            try:
                for part, kind, x_first in _parts(geometry, what, systems):
                    self._x_first &= x_first
                    rings += [_vertices(ring) for ring in part if len(ring)]
                    if len(rings) > part_ends[-1]:
                        part_ends.append(len(rings))
                        kinds.append(kind)
            except KeyError as error:
                raise ValueError(f"{what}s, row {row}: the geometry lacks {error}") from None
            except (TypeError, ValueError) as error:
                fault = TypeError if isinstance(error, TypeError) else ValueError
                raise fault(f"{what}s, row {row}: {error}") from None
            row_ends.append(len(kinds))
        vertices, self._names = _joined(rings)
        self._crs = _one_system(systems, what)
        ring_ends = np.cumsum([0, *(len(ring) for ring, _ in rings)])
        outlines = Outlines(vertices, *map(as_offsets, (ring_ends, part_ends, row_ends)))
        return Parts(outlines, np.array(kinds, np.uint8))

    def _are_lines(self) -> bool:
        return self._shape == SHAPES["line"].number

    def _within(self, radii: Array) -> Self:
        """The points within a distance. What has been prepared is shared."""
        near = object.__new__(type(self))
        near.__dict__.update(self.__dict__, _origin=self, _radii=radii)
        near._shape = SHAPES["line" if self._are_lines() else "near-polygon"].number
        return near

    def _moved(self, system: System) -> Self:
        """The vertices are reprojected, and the edges between them are straight again."""
        if self._origin is not None and self._radii is not None:
            return self._origin._moved(system)._within(self._radii)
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
        vertices, rings, parts, rows = self._parts
        vertices = vertices if order == (0, 1) else vertices[:, ::-1]
        if self._are_lines():  # each part has one ring, so the rows count paths as well as parts
            handle = _native.lines(vertices, rings, rows)
        else:
            handle = _native.polygons(vertices, rings, parts, rows)
        return Prepared(handle, vertices, rings, parts, rows)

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
        return {**self.__dict__, "_prepared": None, "_last_moved": None, "_origin": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if len(state["_parts"]) == 3:  # 1.0 kept each polygon as one part
            vertices, rings, polygons = state["_parts"]
            self._parts = (vertices, rings, polygons, as_offsets(range(len(polygons))))
        self._prepared = {(0, 1): self._prepare((0, 1))}
