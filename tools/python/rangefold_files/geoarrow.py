"""Finds a table's geometry and its CRS in GeoParquet's or GeoArrow's metadata, and sends it."""

import json
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import columns
from .wire import BYTES, INTEGERS, REALS, TRUTHS, Refusal, Wire

LONGITUDE_LATITUDE = "OGC:CRS84"

# The number of each encoding in tools/io/converted/shapes.c, and how deep its lists are nested.
_ENCODINGS = {
    "wkt": (-1, 0),
    "wkb": (0, 0),
    "point": (1, 0),
    "linestring": (2, 1),
    "polygon": (3, 2),
    "multipoint": (4, 1),
    "multilinestring": (5, 2),
    "multipolygon": (6, 3),
}


class Geometry(NamedTuple):
    field: int
    encoding: str
    crs: str = ""
    has_arcs: bool = False  # Its edges follow the globe.


def name_crs(crs: Any) -> str:
    """An authority's code where there is one, else WKT. `crs` is PROJJSON, other text, or None."""
    if isinstance(crs, str) and crs.lstrip().startswith("{"):
        crs = json.loads(crs)
    if not isinstance(crs, dict):
        return str(crs or "")
    if code := crs.get("id") or next(iter(crs.get("ids", [])), None):
        return f"{code['authority']}:{code['code']}"
    import pyproj

    system = pyproj.CRS.from_json_dict(crs)
    authority = system.to_authority(min_confidence=100)
    return ":".join(authority) if authority else str(system.to_wkt())


def _declare(field: int, encoding: str, facts: dict[str, Any], default_crs: str) -> Geometry:
    if encoding not in _ENCODINGS:
        raise Refusal(f"its geometries have the encoding {encoding}; write them as WKB")
    crs = name_crs(facts.get("crs", default_crs))
    if facts.get("crs_type") == "srid":  # Only the file's writer knows what that stands for.
        crs = ""
    return Geometry(field, encoding, crs, facts.get("edges") not in (None, "planar"))


def declared_geometry(schema: pa.Schema) -> Geometry | None:
    """GeoParquet's primary column, else the first that has a type of GeoArrow's."""
    if text := (schema.metadata or {}).get(b"geo"):
        geo = json.loads(text)
        described = geo.get("columns", {})
        # A tool that drops a column may leave the metadata as it was.
        for name in (geo.get("primary_column"), *described):
            if name in described and name in schema.names:
                facts = described[name]
                encoding = facts.get("encoding", "WKB").lower()
                return _declare(schema.names.index(name), encoding, facts, LONGITUDE_LATITUDE)
    for i, field in enumerate(schema):
        metadata = field.metadata or {}
        family, _, encoding = metadata.get(b"ARROW:extension:name", b"").decode().partition(".")
        if family in ("geoarrow", "ogc") and encoding != "box":
            facts = json.loads(metadata.get(b"ARROW:extension:metadata") or "{}")
            return _declare(i, encoding, facts, "")
    return None


def _reals(array: pa.Array) -> NDArray[np.float64]:
    values = columns.numbers_of(array).astype(np.float64, copy=False)
    nulls = columns.nulls_of(array)
    return values if nulls is None else np.where(nulls, np.nan, values)


def _vertices(array: pa.Array) -> NDArray[np.float64]:
    """A row of x, y and any z for each. A measure is dropped."""
    kind = array.type
    if pa.types.is_struct(kind):
        names = [field.name for field in kind]
        return np.column_stack([_reals(array.field(axis)) for axis in "xyz" if axis in names])
    width = kind.list_size
    values = _reals(array.values.slice(array.offset * width, len(array) * width))
    axes = 2 if kind.value_field.name == "xym" else min(width, 3)
    return np.ascontiguousarray(values.reshape(-1, width)[:, :axes])


def send_geometries(wire: Wire, geometry: Geometry, array: pa.Array) -> None:
    """The encoding, a width and whether any is null; which are; each level's offsets; the data."""
    code, depth = _ENCODINGS[geometry.encoding]
    array = columns.plain(array)
    nulls = columns.nulls_of(array)
    levels = []
    data: Any
    if code <= 0:
        offsets, data = columns.bytes_of(array)
        # Points all have one length, so they need no offsets.
        width = int(offsets[1]) if (np.diff(offsets) == offsets[1]).all() else 0
        levels = [] if width else [offsets]
    else:
        for _ in range(depth):
            offsets, start = columns.offsets_of(array)
            levels.append(offsets)
            array = array.values.slice(start, int(offsets[-1]))
        data = _vertices(array)
        width = data.shape[1]
    wire.send_integers(code, width, nulls is not None)
    if nulls is not None:
        wire.send(TRUTHS, nulls)
    for offsets in levels:
        wire.send(INTEGERS, offsets)
    wire.send(BYTES if code <= 0 else REALS, data)
