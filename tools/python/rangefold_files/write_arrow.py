"""Results as Arrow's record batches, for the writers that take those."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from .results import Cells, Results
from .wire import BYTES, INTEGERS, REALS, TRUTHS

_TYPES = {BYTES: pa.large_string(), INTEGERS: pa.int64(), REALS: pa.float64(), TRUTHS: pa.bool_()}


def schema_of(results: Results, geometry: str) -> Any:
    fields = [(field.name, _TYPES[field.kind]) for field in results.fields]
    return pa.schema(fields + [(geometry, pa.large_binary())] * bool(results.geometry))


def _array(cells: Cells, kind: Any, rows: int) -> Any:
    valid = None if cells.valid is None else np.packbits(cells.valid, bitorder="little")
    values = np.packbits(cells.values, bitorder="little") if kind == pa.bool_() else cells.values
    parts = [valid, values] if cells.offsets is None else [valid, cells.offsets, values]
    buffers = [None if part is None else pa.py_buffer(part) for part in parts]
    return pa.Array.from_buffers(kind, rows, buffers)


def record_batches(results: Results, schema: Any) -> Iterator[Any]:
    for batch in results:
        pairs = zip(batch.columns, schema.types, strict=True)
        arrays = [_array(cells, kind, batch.rows) for cells, kind in pairs]
        yield pa.RecordBatch.from_arrays(arrays, schema=schema)
