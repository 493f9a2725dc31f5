"""The columns of a saved index. The native half lays them out, with the program's own code."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array

# The names, the weights, the input row of each point, the number of input rows, and the CRS.
Packed = tuple[tuple[str, ...], Array | None, Array | None, int, str]


class Extras(NamedTuple):
    names: tuple[str, ...] = ()
    values: Array | None = None  # a column, with a row for each id
    rows: Array | None = None  # the input row of each id, if the program skipped some
    row_count: int = 0
    crs: str = ""  # as the input declared it


def pack(extras: Extras, info: _native.Info) -> Packed:
    names = extras.names or ("",) * info["dimensions"]
    values, kept, count = extras.values, None, info["points"]
    if extras.rows is not None:
        kept, count = extras.rows[:, np.newaxis], extras.row_count
        if values is not None:
            missing = np.nan if values.dtype.kind == "f" else 0
            values = np.full((count, 1), missing, values.dtype)
            values[extras.rows] = extras.values
    if values is not None:
        values = np.ascontiguousarray(values, np.int64 if values.dtype == np.int64 else np.float64)
    return (*names, "weight"), values, kept, count, extras.crs


def has_weights(index: _native.Handle) -> bool:
    """Whether the index was opened from a file with columns of weights."""
    return bool(_native.read_columns(index)[1])


def unpack(index: _native.Handle, weight: str | None) -> Extras:
    """`weight` names a column; without it the first is taken."""
    encoded, columns, kept, count, crs = _native.read_columns(index)
    names = [name.decode(errors="replace") for name in encoded]
    axes, weights = names[: len(names) - len(columns)], names[len(names) - len(columns) :]
    if weight is not None and weight not in weights:
        raise KeyError(f"no weight is named {weight!r}; there are {weights}")
    rows = None if kept is None else np.frombuffer(kept, np.int64)
    values = None
    if columns:
        data, integers = columns[weights.index(weight) if weight else 0]
        values = np.frombuffer(data, np.int64 if integers else np.float64)[:, np.newaxis]
        values = values if rows is None else values[rows]
    declared = crs.decode(errors="replace").partition("\0")[0]
    return Extras(tuple(axes) if all(axes) else (), values, rows, count, declared)
