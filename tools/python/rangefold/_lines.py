"""Lines, and the points within a distance of geometries of any type."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rangefold._axes import Axes
from rangefold._geometries import are_areas, has_outlines
from rangefold._layer import Layer
from rangefold._library import SHAPES
from rangefold._notes import note
from rangefold._outlined import Outlined
from rangefold._placing import names_centres
from rangefold._polygons import Polygons
from rangefold._shapely import COLLECTED, LINE, POLYGON, Outlines, Parts, offsets_of
from rangefold._shapes import Prepared, Ranges
from rangefold._tables import check_row_labels, numbers


class Lines(Outlined):
    """Lines, prepared once for any number of queries.

    A query gives a radius, and takes the points within that distance of each line.

    lines: each is an array of vertices, a list of such paths, a GeoJSON mapping, or anything with a
        `__geo_interface__`, such as a Shapely line. A multi-line or a geometry collection is the
        union of its members, and a point is a path of one vertex. Z and M are ignored. A
        GeoDataFrame, a GeoSeries or a layer from `read` gives its geometries and their coordinate
        reference system.
    """

    _what = "line"

    def __init__(self, lines: Iterable[Any] | Layer) -> None:
        super().__init__("line", None)
        parts = self._take(lines)
        if (areas := parts.kinds == POLYGON).any():
            raise ValueError(
                f"lines, row {parts.row_of(int(areas.argmax()))}: a Polygon is not a line; take "
                "its .boundary, or give the geometries themselves to a query with a radius"
            )
        self._hold(parts.outlines)

    def _arranged(self, axes: Axes) -> tuple[None, Prepared, Axes]:
        if self._radii is None:
            raise TypeError("lines need a radius, as in index.count(lines, 50)")
        return super()._arranged(axes)


def _retraced(given: Parts) -> Outlines:
    """Each line becomes a ring that runs there and back, and so encloses nothing."""
    (vertices, rings, parts, rows), kinds = given
    sizes = np.diff(rings[:, 0])
    is_line = np.repeat(kinds % COLLECTED == LINE, np.diff(parts[:, 0]))
    longer = np.where(is_line, 2 * sizes - 1, sizes)
    ends = offsets_of(longer)
    steps = np.arange(ends[-1, 0]) - np.repeat(ends[:-1, 0], longer)
    last = np.repeat(sizes - 1, longer)
    return Outlines(
        vertices[np.repeat(rings[:-1, 0], longer) + last - np.abs(last - steps)], ends, parts, rows
    )


class _Geometries(Outlined):
    """Any mix of polygons, lines and points, for a query with a radius."""

    _what = "polygon"

    def __init__(self, geometries: Any) -> None:
        super().__init__("line", None)
        parts = self._take(geometries)
        has_areas = (parts.kinds == POLYGON).any()
        self._is_retraced = has_areas and (parts.kinds % COLLECTED == LINE).any()
        if has_areas:
            self._shape = SHAPES["polygon"].number
        self._hold(_retraced(parts) if self._is_retraced else parts.outlines)

    def _arranged(self, axes: Axes) -> tuple[None, Prepared, Axes]:
        # A ring holds the points on its edges as the map draws them, which a line there does not.
        if self._is_retraced and axes.globe:
            raise ValueError(
                "on the globe, one query cannot take both lines and polygons; ask for each in turn"
            )
        return super()._arranged(axes)


def as_ranges(centres: Any, radius: ArrayLike | None, axes: Axes) -> tuple[Any, ArrayLike | None]:
    """Makes a batch of lines or polygons, which takes the radius. Other arguments stay."""
    if radius is None:
        is_bare = not isinstance(centres, Ranges) and are_areas(centres)
        return Polygons(centres) if is_bare else centres, None
    if isinstance(radius, str):  # which has a message of its own
        return centres, radius
    if not isinstance(centres, Ranges) and has_outlines(centres):
        if names_centres(centres, axes):
            note(
                "centres: the columns that are named as coordinates are read; for the points near "
                "the lines or polygons beside them, give .geometry"
            )
            return centres, radius
        check_row_labels(centres, "geometries", radius, "radius")
        centres = _Geometries(centres)
    if isinstance(centres, Outlined) and centres._radii is None:
        return centres._within(numbers(radius, "radius")), None
    return centres, radius
