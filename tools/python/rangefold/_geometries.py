"""Finds the geometries of an input: a frame, a series, an array, a list, a layer or one alone."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rangefold import _shapely
from rangefold._arrays import Array, is_missing
from rangefold._crs import crs_text, declared_crs
from rangefold._layer import Layer

_CONTENTS = {"coordinates", "geometry", "geometries", "features"}
_SIMPLE = ("Point", "LineString", "Polygon")
_TYPES = {*_SIMPLE, *(f"Multi{own}" for own in _SIMPLE), "LinearRing", "GeometryCollection"}
_TYPES |= {"Feature", "FeatureCollection"}


class Geometries(NamedTuple):
    cells: Array  # of objects, one for each row
    crs: str = ""
    has_columns: bool = False  # they stand beside other columns
    single: bool = False


def _is_geometry(cell: Any) -> bool:
    if isinstance(cell, Mapping):
        kind = cell.get("type")
        return isinstance(kind, str) and kind in _TYPES and not _CONTENTS.isdisjoint(cell)
    # The type is asked first, as the attribute of a large geometry takes long to compute.
    return hasattr(type(cell), "__geo_interface__") or hasattr(cell, "__geo_interface__")


def _objects(cells: Any) -> Array:
    """NumPy would look into a geometry of Shapely 1, which is a sequence."""
    return np.fromiter(cells, object, len(cells))


def _of_sequence(given: Any) -> Geometries | None:
    dtype = getattr(given, "dtype", None)
    if getattr(dtype, "name", "") == "geometry":  # of GeoPandas
        return Geometries(np.asarray(given), crs_text(getattr(given, "crs", None)))
    if dtype is not None and (dtype != np.dtype(object) or given.ndim != 1):
        return None
    first = next((cell for cell in given if not is_missing(cell)), None)
    if not _is_geometry(first):
        return None
    return Geometries(_objects(given) if dtype is None else np.asarray(given), declared_crs(first))


def _of_one(given: Any) -> Geometries | None:
    if not _is_geometry(given):
        return None
    shape = given if hasattr(given, "geom_type") else getattr(given, "__geo_interface__", given)
    if isinstance(shape, Mapping) and "features" in shape:
        return Geometries(_objects(shape["features"]), declared_crs(shape))
    return Geometries(_objects([given]), declared_crs(shape), single=True)


def _of_row(row: Any) -> Geometries | None:
    cell = getattr(row, "geometry", None)
    return Geometries(_objects([cell]), "", True, True) if _is_geometry(cell) else None


def geometries_of(given: Any) -> Geometries | None:
    """None for input that has no geometry objects, as a `Layer` has not."""
    if isinstance(given, np.ndarray):
        return _of_sequence(given) if given.dtype == object else None
    if given is None or isinstance(given, float | int | str | Layer):
        return None
    if isinstance(given, list | tuple):
        return _of_row(given) if hasattr(given, "_fields") else _of_sequence(given)
    if hasattr(given, "iloc") and given.ndim == 2:
        column = getattr(given, "geometry", None)
        found = _of_sequence(column) if getattr(column, "ndim", 0) == 1 else None
        return found and found._replace(has_columns=True)
    if hasattr(given, "iloc"):
        is_row = given.dtype == object and "geometry" in given.index
        return _of_row(given) if is_row else _of_sequence(given)
    if getattr(getattr(given, "dtype", None), "name", "") == "geometry":
        return _of_sequence(given)
    return _of_one(given)


def _point_of(cell: Any) -> tuple[float, ...] | None:
    """The coordinates, of which an empty or missing point has none; None for anything else."""
    shape = getattr(cell, "__geo_interface__", cell)
    if is_missing(shape) or getattr(cell, "is_empty", False):
        return ()
    if not isinstance(shape, Mapping):
        return None
    kind, coordinates = shape.get("type"), shape.get("coordinates")
    if kind == "Feature" and "geometry" in shape:
        return _point_of(shape["geometry"])
    if kind == "MultiPoint" and coordinates is not None and len(coordinates) == 1:
        return tuple(coordinates[0])
    return tuple(coordinates) if kind == "Point" and coordinates is not None else None


def read_point_cells(cells: Array) -> Array | int:
    """Rows of x, y and z, with NaN for what is lacking; or the first row that is no point."""
    if (shapes := _shapely.in_bulk(cells)) is not None:
        other = _shapely.first_other_than_point(shapes)
        return _shapely.points_of(shapes) if other is None else other
    rows = []
    for row, cell in enumerate(cells):
        point = _point_of(cell)
        if point is None:
            return row
        rows.append((*point, np.nan, np.nan, np.nan)[:3])
    return np.array(rows, np.float64).reshape(-1, 3)


def has_outlines(given: Any) -> bool:
    """Whether the input stands for lines or polygons, where a query has a radius."""
    if isinstance(given, Layer):
        return given._parts is not None and given._points is None
    found = geometries_of(given)
    if found is None:
        return False
    if (shapes := _shapely.in_bulk(found.cells)) is not None:
        return _shapely.first_other_than_point(shapes) is not None
    return any(_point_of(cell) is None for cell in found.cells)


def are_areas(given: Any) -> bool:
    """Whether the input stands for polygons, where a query has no radius."""
    if isinstance(given, Layer):
        return given._parts is not None
    found = geometries_of(given)
    if found is None:
        return False
    points = read_point_cells(found.cells)
    return isinstance(points, int) or bool(np.isnan(points).all())
