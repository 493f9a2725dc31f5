"""Finds a table's geometry and its CRS in GeoParquet's or GeoArrow's metadata, and sends it."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import columns
from .wire import BYTES, INTEGERS, REALS, TRUTHS, Wire

LONGITUDE_LATITUDE = "OGC:CRS84"

# The whole PROJJSON of each code that an input has defined. An output can then do without PROJ.
definitions: dict[str, dict[str, Any]] = {}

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
        name = f"{code['authority']}:{code['code']}"
        if {"type", "name", "coordinate_system"} <= crs.keys():
            definitions[name] = crs
        return name
    import pyproj

    system = pyproj.CRS.from_json_dict(crs)
    authority = system.to_authority(min_confidence=100)
    return ":".join(authority) if authority else str(system.to_wkt())


def is_readable(geometry: Geometry) -> bool:
    return geometry.encoding in _ENCODINGS


def is_native(geometry: Geometry) -> bool:
    return _ENCODINGS[geometry.encoding][0] > 0


def _declare(field: int, encoding: str, facts: dict[str, Any], default_crs: str) -> Geometry:
    crs = name_crs(facts.get("crs", default_crs))
    if facts.get("crs_type") == "srid":  # Only the file's writer knows what that stands for.
        crs = ""
    return Geometry(field, encoding, crs, facts.get("edges") not in (None, "planar"))


def declared_geometries(schema: pa.Schema) -> Iterator[Geometry]:
    """GeoParquet's columns, the primary one first, and then those with a type of GeoArrow's."""
    if text := (schema.metadata or {}).get(b"geo"):
        geo = json.loads(text)
        described = geo.get("columns", {})
        # A tool that drops a column may leave the metadata as it was.
        for name in (geo.get("primary_column"), *described):
            if name in described and name in schema.names:
                facts = described[name]
                encoding = facts.get("encoding", "WKB").lower()
                yield _declare(schema.names.index(name), encoding, facts, LONGITUDE_LATITUDE)
    for i, field in enumerate(schema):
        metadata = field.metadata or {}
        family, _, encoding = metadata.get(b"ARROW:extension:name", b"").decode().partition(".")
        if family in ("geoarrow", "ogc") and encoding != "box":
            facts = json.loads(metadata.get(b"ARROW:extension:metadata") or "{}")
            yield _declare(i, encoding, facts, "")


def _spell(value: Any, depth: int, axes: int) -> str:
    if depth:
        parts = [_spell(part, depth - 1, axes) for part in value or ()]
        return f"({', '.join(parts)})" if parts else "EMPTY"
    numbers = [value[axis] for axis in "xyz"[:axes]] if isinstance(value, dict) else value
    return " ".join("nan" if number is None else repr(number) for number in numbers[:axes])


def as_wkt(geometry: Geometry, array: pa.Array) -> pa.Array:
    """For a column in a native encoding that is not the table's own geometry."""
    depth = _ENCODINGS[geometry.encoding][1]
    vertices = array = columns.plain(array)
    for _ in range(depth):
        vertices = vertices.values
    axes = _vertices(vertices.slice(0, 0)).shape[1]
    word = geometry.encoding.upper() + " Z" * (axes == 3)

    def spell(value: Any) -> str:
        text = _spell(value, depth, axes)
        if not depth:
            text = "EMPTY" if text.startswith("nan nan") else f"({text})"
        return f"{word} {text}"

    # From buffers, because pyarrow looks for pandas when it is given a list.
    texts = ["" if value is None else spell(value) for value in array.to_pylist()]
    offsets = np.cumsum([0, *map(len, texts)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer("".join(texts).encode())]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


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
