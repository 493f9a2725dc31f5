"""Arrays of Shapely 2 geometries, converted without a step in Python for each of them."""

import sys
from typing import Any, NamedTuple

import numpy as np

from rangefold._arrays import Array, is_missing
from rangefold._notes import note

# Shapely's numbers for the types. A missing geometry has -1.
_POINT, _POLYGON, _MULTIPOINT, _MULTIPOLYGON, _COLLECTION = 0, 3, 4, 6, 7

LEFT_OUT = "polygons: the points and lines of a collection are left out"


class Outlines(NamedTuple):
    """Polygons as the library takes them. Each level holds offsets into the one before it."""

    vertices: Array
    rings: Array
    parts: Array
    rows: Array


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
    """The polygons within the geometries, however deeply nested, and the row of each."""
    shapely = _library()
    rows, types = np.arange(len(shapes)), shapely.get_type_id(shapes)
    filled = (types >= 0) & ~shapely.is_empty(shapes)
    wrong = filled & ~np.isin(types, (_POLYGON, _MULTIPOLYGON, _COLLECTION))
    if wrong.any():
        row = int(wrong.argmax())
        raise ValueError(f"polygons, row {row}: a {shapes[row].geom_type} is not a polygon")
    parts, owners = [shapes[:0]], [rows[:0]]
    while len(shapes):
        simple = filled & (types == _POLYGON)
        nested = filled & np.isin(types, (_MULTIPOLYGON, _COLLECTION))
        if (filled & ~simple & ~nested).any():
            note(LEFT_OUT)
        parts.append(shapes[simple])
        owners.append(rows[simple])
        shapes, within = shapely.get_parts(shapes[nested], return_index=True)
        rows, types = rows[nested][within], shapely.get_type_id(shapes)
        filled = ~shapely.is_empty(shapes)
    rows = np.concatenate(owners)
    order = np.argsort(rows, kind="stable")
    return np.concatenate(parts)[order], rows[order]


def _offsets(sizes: Array) -> Array:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])[:, np.newaxis]


def _ring_sizes(parts: Array, ring_counts: Array) -> Array:
    """Taking a ring copies it, so a shell's size is found as what its holes leave of the whole."""
    shapely = _library()
    shells = _offsets(ring_counts)[:-1, 0]
    owners = np.repeat(np.arange(len(parts)), ring_counts)
    numbers = (np.arange(len(owners)) - shells[owners] - 1).astype(np.intc)
    holes = numbers >= 0
    sizes = np.zeros(len(owners), np.int64)
    rings = shapely.get_interior_ring(parts[owners[holes]], numbers[holes])
    sizes[holes] = shapely.get_num_coordinates(rings)
    sizes[shells] = shapely.get_num_coordinates(parts) - np.add.reduceat(sizes, shells)
    return sizes


def outlines_of(shapes: Array) -> Outlines:
    shapely = _library()
    parts, rows = _simple_parts(shapes)
    ring_counts = shapely.get_num_interior_rings(parts) + 1
    ring_sizes = _ring_sizes(parts, ring_counts)
    filled = ring_sizes > 0
    return Outlines(
        shapely.get_coordinates(parts),
        _offsets(ring_sizes[filled]),
        _offsets(filled)[_offsets(ring_counts)[:, 0]],
        _offsets(np.bincount(rows, minlength=len(shapes))),
    )
