"""The table that `read` returns."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from rangefold._arrays import Array
from rangefold._shapely import COLLECTED, LINE, POINT, POLYGON, Parts

POINT_AXES = ("geometry.x", "geometry.y", "geometry.z")


def _as_geojson(given: Parts) -> list[dict[str, Any] | None]:
    def cut(items: list[Any], offsets: Array) -> list[Any]:
        return [items[start:end] for start, end in pairwise(offsets[:, 0].tolist())]

    def member(rings: list[Any], kind: int) -> dict[str, Any]:
        if kind == POINT:
            return {"type": "Point", "coordinates": rings[0][0]}
        if kind == LINE:
            return {"type": "LineString", "coordinates": rings[0]}
        closed = [ring if ring[:1] == ring[-1:] else ring + ring[:1] for ring in rings]
        return {"type": "Polygon", "coordinates": closed}

    def whole(members: list[dict[str, Any]]) -> dict[str, Any] | None:
        types = {own["type"] for own in members}
        if len(types) != 1:
            return {"type": "GeometryCollection", "geometries": members} if members else None
        return {"type": f"Multi{types.pop()}", "coordinates": [m["coordinates"] for m in members]}

    vertices, rings, parts, rows = given.outlines
    members = map(member, cut(cut(vertices.tolist(), rings), parts), given.kinds % COLLECTED)
    return [whole(own) for own in cut(list(members), rows)]


def _name_of(given: Parts) -> str:
    kinds = set(np.unique(given.kinds % COLLECTED))
    return "polygons" if kinds <= {POLYGON} else "lines" if kinds == {LINE} else "geometries"


class Layer:
    """A file's columns as NumPy arrays, with its geometry and its coordinate reference system.

    `layer["name"]` is a column. `Index`, `Polygons`, `Lines` and every query take a layer.
    """

    def __init__(self, rows: int, columns: dict[str, Array], crs: str = "") -> None:
        self._rows, self._columns, self._crs = rows, columns, crs
        self._points: Array | None = None
        self._parts: Parts | None = None
        self._named = True  # the names of the columns are the file's own
        self._spatial = False  # by the format, the geometry outranks any column's name

    def __len__(self) -> int:
        """The number of rows."""
        return self._rows

    def __contains__(self, name: object) -> bool:
        """Whether a column has this `name`."""
        return name in self._columns

    def __getitem__(self, name: str) -> Array:
        """The column of this `name`: int64, float64 with NaN for no value, or strings."""
        if not isinstance(name, str) or name not in self._columns:
            raise KeyError(f"no column is named {name!r:.60}; there are {list(self._columns)}")
        return self._columns[name]

    def __repr__(self) -> str:
        shapes = "rows" if self._points is None else "points"
        shapes = _name_of(self._parts) if self._parts else shapes
        return f"<rangefold.Layer: {len(self)} {shapes}, with the columns {list(self._columns)}>"

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self._columns)

    @property
    def crs(self) -> str | None:
        """The coordinate reference system of the geometry, if the file has one."""
        return self._crs or None

    @property
    def points(self) -> Array | None:
        """The x, y and any z of a geometry of points or of a cloud; NaN where one is missing."""
        return self._points

    @property
    def geometry(self) -> Layer | None:
        """The points, lines or polygons with their CRS and no columns; None if it has none."""
        if self._points is None and self._parts is None:
            return None
        bare = Layer(self._rows, {}, self._crs)
        bare._points, bare._parts = self._points, self._parts
        return bare

    def to_pandas(self) -> Any:
        """A DataFrame. Points become `geometry.x` and so on, and other geometries GeoJSON."""
        import pandas as pd

        columns: dict[str, Any] = dict(self._columns)
        if self._points is not None:
            own = list(self._columns.values())[: self._points.shape[1]]
            is_cloud = len(own) > 2 and all(map(np.array_equal, own, self._points.T))
            columns |= {} if is_cloud else dict(zip(POINT_AXES, self._points.T, strict=False))
        if self._parts:
            columns[unused_name("geometry", columns)] = _as_geojson(self._parts)
        return pd.DataFrame(columns, index=pd.RangeIndex(self._rows))


def unused_name(name: str, columns: dict[str, Any]) -> str:
    """A name that is taken gets .1, .2 and so on."""
    unused, number = name, 0
    while unused in columns:
        number += 1
        unused = f"{name}.{number}"
    return unused
