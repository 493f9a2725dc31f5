"""Batches of ranges other than balls."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array, numbers, table

# As the library numbers them.
SHAPES = ("ball", "cube", "box", "halfspace", "simplex", "polytope", "polygon")


class Ranges:
    """A batch of ranges of one shape. Queries take one in place of centres and a radius."""

    def __init__(self, shape: str, rows: Array | None, radii: Array | None = None) -> None:
        self._shape = SHAPES.index(shape)
        self._rows = rows
        self._radii = radii
        self._polygons: _native.Handle | None = None
        self._count = 0 if rows is None else len(rows)

    def __len__(self) -> int:
        return self._count


def _batch(given: ArrayLike, what: str, ndim: int) -> Array:
    """One range alone is a batch of one."""
    array = numbers(given, what)
    if array.ndim not in (ndim - 1, ndim):
        raise ValueError(f"{what} must have {ndim} dimensions, not the shape {array.shape}")
    return array if array.ndim == ndim else array[np.newaxis]


def _flattened(array: Array) -> Array:
    return array.reshape(len(array), array.shape[1] * array.shape[2])


def _planes(normals: Array, offsets: ArrayLike) -> Array:
    each = np.broadcast_to(numbers(offsets, "offsets"), normals.shape[:-1])
    return np.concatenate([normals, each[..., np.newaxis]], axis=-1, dtype=np.float64)


class Boxes(Ranges):
    """low <= p <= high, for corners of the shape (m, d). Sides may be infinite."""

    def __init__(self, lows: ArrayLike, highs: ArrayLike) -> None:
        corners = np.broadcast_arrays(_batch(lows, "lows", 2), _batch(highs, "highs", 2))
        super().__init__("box", np.concatenate(corners, axis=1, dtype=np.float64))


class Cubes(Ranges):
    """|p - centre| <= radius on every axis. Without centres, one around each point."""

    def __init__(self, centres: ArrayLike | None, radius: ArrayLike) -> None:
        rows = None if centres is None else _batch(centres, "centres", 2)
        super().__init__("cube", rows, numbers(radius, "radius"))


class Halfspaces(Ranges):
    """normal . p <= offset, for normals of the shape (m, d)."""

    def __init__(self, normals: ArrayLike, offsets: ArrayLike) -> None:
        super().__init__("halfspace", _planes(_batch(normals, "normals", 2), offsets))


class Polytopes(Ranges):
    """Intersections of halfspaces, with normals of the shape (m, k, d) and offsets of (m, k).

    An infinite offset pads a polytope that has fewer.
    """

    def __init__(self, normals: ArrayLike, offsets: ArrayLike) -> None:
        super().__init__("polytope", _flattened(_planes(_batch(normals, "normals", 3), offsets)))


class Simplices(Ranges):
    """Triangles, tetrahedra and so on, with vertices of the shape (m, d + 1, d)."""

    def __init__(self, vertices: ArrayLike) -> None:
        super().__init__("simplex", _flattened(_batch(vertices, "vertices", 3)))


def _rings(polygon: Any) -> Iterator[Any]:
    shape = getattr(polygon, "__geo_interface__", polygon)
    if shape is None:
        return
    if not isinstance(shape, Mapping):
        yield from [shape] if len(shape) == 0 or np.ndim(shape[0]) == 1 else shape
    elif shape.get("type") == "Feature":
        yield from _rings(shape["geometry"])
    elif shape.get("type") == "Polygon":
        yield from shape["coordinates"]
    elif shape.get("type") == "MultiPolygon":
        yield from (ring for part in shape["coordinates"] for ring in part)
    else:
        raise ValueError(f"a {shape.get('type')} is not a polygon")


class Polygons(Ranges):
    """Polygons, prepared once for any number of queries.

    Each is an array of vertices, a list of such rings, a GeoJSON mapping, or anything with a
    `__geo_interface__`, such as a Shapely polygon. A feature collection stands for its features.
    """

    def __init__(self, polygons: Iterable[Any]) -> None:
        super().__init__("polygon", None)
        whole: Any = getattr(polygons, "__geo_interface__", polygons)
        if isinstance(whole, Mapping):
            whole = whole.get("features", [whole])
        rings: list[Array] = [np.empty((0, 2))]
        ends = [0]
        for polygon in whole:
            rings += [table(ring, "a ring")[:, :2] for ring in _rings(polygon) if len(ring)]
            ends.append(len(rings) - 1)
        self._parts = (
            np.concatenate(rings, dtype=np.float64),
            table(np.cumsum([len(ring) for ring in rings]), "rings"),
            table(ends, "polygons"),
        )
        self._polygons = _native.polygons(*self._parts)
        self._count = len(ends) - 1

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_polygons": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._polygons = _native.polygons(*self._parts)
