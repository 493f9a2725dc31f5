"""Writes Parquet, and GeoParquet 1.1 with WKB if the rows have geometries."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .geoarrow import definitions
from .results import Results, Target
from .wire import BYTES, Wire
from .write_arrow import record_batches, schema_of
from .write_crs import parse_crs

# A group is written while the program prepares the next.
_GROUP_ROWS = 1 << 17
_GROUP_BYTES = 1 << 23


def _row_groups(batches: Iterable[Any]) -> Iterator[Any]:
    waiting, rows, size = [], 0, 0
    for batch in batches:
        waiting.append(batch)
        rows += batch.num_rows
        size += batch.get_total_buffer_size()
        if rows >= _GROUP_ROWS or size >= _GROUP_BYTES:
            yield pa.Table.from_batches(waiting)
            waiting, rows, size = [], 0, 0
    if waiting:
        yield pa.Table.from_batches(waiting)


def _projjson(wire: Wire, declared: str) -> Any:
    if declared in definitions:
        return definitions[declared]
    crs = parse_crs(wire, declared)
    return crs.to_json_dict() if crs else None


def _geo_metadata(name: str, geometry: str, crs: Any) -> str:
    column = {
        "encoding": "WKB",
        # Polygons may stand among multipolygons, and an empty list promises nothing.
        "geometry_types": [] if geometry.startswith(("Multi", "Unknown")) else [geometry],
        # Without this member, the system would be longitude and latitude.
        "crs": crs,
    }
    return json.dumps({"version": "1.1.0", "primary_column": name, "columns": {name: column}})


def write(wire: Wire, target: Target) -> int:
    crs = _projjson(wire, target.crs)
    results = Results(wire)
    geometry = results.free_name("geometry")
    schema = schema_of(results, geometry)
    with pq.ParquetWriter(
        target.file,
        schema,
        use_dictionary=[field.name for field in results.fields if field.kind == BYTES],
        write_statistics=[field.name for field in results.fields],
        store_schema=False,  # Text is then read as plain strings.
    ) as writer:
        for group in _row_groups(record_batches(results, schema)):
            writer.write_table(group)
        if results.geometry:
            writer.add_key_value_metadata({"geo": _geo_metadata(geometry, results.geometry, crs)})
    return results.rows
