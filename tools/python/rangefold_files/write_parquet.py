"""Writes Parquet, and GeoParquet 1.1 with WKB if the rows have geometries."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .results import Results, Target
from .wire import BYTES, Wire
from .write_arrow import record_batches, schema_of
from .write_crs import parse_crs

_GROUP_ROWS = 1 << 17


def _row_groups(batches: Iterable[Any]) -> Iterator[Any]:
    waiting, rows = [], 0
    for batch in batches:
        waiting.append(batch)
        rows += batch.num_rows
        if rows >= _GROUP_ROWS:
            yield pa.Table.from_batches(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.Table.from_batches(waiting)


def _geo_metadata(name: str, geometry: str, crs: Any) -> str:
    column = {
        "encoding": "WKB",
        # Polygons may stand among multipolygons, and an empty list promises nothing.
        "geometry_types": [] if geometry == "MultiPolygon" else [geometry],
        # Without this member, the system would be longitude and latitude.
        "crs": crs.to_json_dict() if crs else None,
    }
    return json.dumps({"version": "1.1.0", "primary_column": name, "columns": {name: column}})


def write(wire: Wire, target: Target) -> int:
    crs = parse_crs(wire, target.crs)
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
