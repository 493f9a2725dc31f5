"""Polygons, from arrays of vertices, GeoJSON mappings, Shapely, GeoPandas and layers."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rangefold._layer import Layer
from rangefold._notes import note
from rangefold._outlined import Outlined
from rangefold._shapely import LINE, POINT, POLYGON, Outlines, Parts, offsets_of


def _areas_of(given: Parts) -> Outlines:
    """The lines and points of a collection are left out, and any others refused."""
    (vertices, rings, parts, rows), kinds = given
    kept = kinds == POLYGON
    if kept.all():
        return given.outlines
    if (bare := np.isin(kinds, (LINE, POINT))).any():
        part = int(bare.argmax())
        raise ValueError(
            f"polygons, row {given.row_of(part)}: a "
            f"{'LineString' if kinds[part] == LINE else 'Point'} is not a polygon; a query with a "
            "radius takes the points within that distance of any geometry"
        )
    note("polygons: the points and lines of a collection are left out")
    ring_counts, ring_sizes = np.diff(parts[:, 0]), np.diff(rings[:, 0])
    kept_rings = np.repeat(kept, ring_counts)
    return Outlines(
        vertices[np.repeat(kept_rings, ring_sizes)],
        offsets_of(ring_sizes[kept_rings]),
        offsets_of(ring_counts[kept]),
        offsets_of(kept)[rows[:, 0]],
    )


class Polygons(Outlined):
    """Polygons, prepared once for any number of queries.

    A query with a radius also takes the points within that distance of them.

    polygons: each is an array of vertices, a list of such rings, a GeoJSON mapping, or anything
        with a `__geo_interface__`, such as a Shapely polygon. A multipolygon or a geometry
        collection is the union of its polygons. A feature collection stands for its features. Z and
        M are ignored. A GeoDataFrame, a GeoSeries or a layer from `read` gives its geometries and
        their coordinate reference system.
    """

    _what = "polygon"

    def __init__(self, polygons: Iterable[Any] | Layer) -> None:
        super().__init__("polygon", None)
        self._hold(_areas_of(self._take(polygons)))
