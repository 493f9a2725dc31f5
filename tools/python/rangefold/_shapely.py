"""Arrays of Shapely 2 geometries, converted without a step in Python for each of them."""

import sys
from typing import Any, NamedTuple

import numpy as np

from rangefold._arrays import Array, is_missing

# Shapely's numbers for the types. A missing geometry has -1.
_POINT, _POLYGON, _MULTIPOINT, _COLLECTION = 0, 3, 4, 7

# The kinds of parts, as tools/io/polygons.h numbers them. A line or a point has one open ring.
POLYGON, LINE, POINT, COLLECTED = 0, 1, 2, 4


class Outlines(NamedTuple):
    """Polygons as the library takes them. Each level holds offsets into the one before it."""

    vertices: Array
    rings: Array
    parts: Array
    rows: Array


class Parts(NamedTuple):
    """Geometries of any type."""

    outlines: Outlines
    kinds: Array  # of each part, plus COLLECTED for a line or a point within a collection

    def row_of(self, part: int) -> int:
        return int(np.searchsorted(self.outlines.rows[:, 0], part, "right")) - 1


def _library() -> Any:
    """Whoever has geometries has imported it. Shapely 1 has no functions of arrays."""
    shapely = sys.modules.get("shapely")
    return shapely if hasattr(shapely, "get_coordinates") else None


def in_bulk(cells: Array) -> Array | None:
    """The cells with None for each missing one, if all others are geometries of Shapely 2."""
    shapely = _library()
    if shapely is None:
        return None
    foreign = ~shapely.is_valid_input(cells)
    if not all(map(is_missing, cells[foreign])):
        return None
    return np.where(foreign, np.array(None), cells) if foreign.any() else cells


def first_other_than_point(shapes: Array) -> int | None:
    """The first row that is neither one point, nor empty, nor missing."""
    shapely = _library()
    types = shapely.get_type_id(shapes)
    rows = np.flatnonzero(types > _POINT)
    other = shapely.get_num_coordinates(shapes[rows]) > (types[rows] == _MULTIPOINT)
    return int(rows[other.argmax()]) if other.any() else None


def points_of(shapes: Array) -> Array:
    """Rows of x, y and z, with NaN for what a point lacks."""
    found, rows = _library().get_coordinates(shapes, include_z=True, return_index=True)
    if len(found) == len(shapes):
        return np.asarray(found)
    points = np.full((len(shapes), 3), np.nan)
    points[rows] = found
    return points


def _simple_parts(shapes: Array) -> tuple[Array, Array]:
    """The polygons, lines and points within the geometries, however nested, and the row of each."""
    shapely = _library()
    rows = np.arange(len(shapes))
    parts, owners = [shapes[:0]], [rows[:0]]
    while len(shapes):
        types = shapely.get_type_id(shapes)
        filled = (types >= 0) & ~shapely.is_empty(shapes)
        simple, nested = filled & (types < _MULTIPOINT), filled & (types >= _MULTIPOINT)
        parts.append(shapes[simple])
        owners.append(rows[simple])
        shapes, within = shapely.get_parts(shapes[nested], return_index=True)
        rows = rows[nested][within]
    rows = np.concatenate(owners)
    order = np.argsort(rows, kind="stable")
    return np.concatenate(parts)[order], rows[order]


def offsets_of(sizes: Array) -> Array:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])[:, np.newaxis]


def _ring_sizes(parts: Array, ring_counts: Array) -> Array:
    """Taking a ring copies it, so a shell's size is found as what its holes leave of the whole."""
    shapely = _library()
    shells = offsets_of(ring_counts)[:-1, 0]
    owners = np.repeat(np.arange(len(parts)), ring_counts)
    numbers = (np.arange(len(owners)) - shells[owners] - 1).astype(np.intc)
    holes = numbers >= 0
    sizes = np.zeros(len(owners), np.int64)
    rings = shapely.get_interior_ring(parts[owners[holes]], numbers[holes])
    sizes[holes] = shapely.get_num_coordinates(rings)
    sizes[shells] = shapely.get_num_coordinates(parts) - np.add.reduceat(sizes, shells)
    return sizes


def parts_of(shapes: Array) -> Parts:
    shapely = _library()
    parts, rows = _simple_parts(shapes)
    ring_counts = shapely.get_num_interior_rings(parts) + 1
    ring_sizes = _ring_sizes(parts, ring_counts)
    filled = ring_sizes > 0
    outlines = Outlines(
        shapely.get_coordinates(parts),
        offsets_of(ring_sizes[filled]),
        offsets_of(filled)[offsets_of(ring_counts)[:, 0]],
        offsets_of(np.bincount(rows, minlength=len(shapes))),
    )
    types = shapely.get_type_id(parts)
    kinds = np.select([types == _POLYGON, types == _POINT], [POLYGON, POINT], LINE)
    collected = (shapely.get_type_id(shapes) == _COLLECTION)[rows] & (kinds != POLYGON)
    return Parts(outlines, kinds + COLLECTED * collected)
