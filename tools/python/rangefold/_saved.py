"""The attachments of a saved index, which are those of the rangefold program."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array

_NAMES, _ROWS, _KEPT = b"rangefold/names", b"rangefold/rows", b"rangefold/kept rows"
_WEIGHTS = {b"rangefold/real": "<f8", b"rangefold/integer": "<i8"}


class Extras(NamedTuple):
    names: tuple[str, ...] = ()
    values: Array | None = None  # a column, with a row for each id
    rows: Array | None = None  # the input row of each id, if the program skipped some
    row_count: int = 0
    crs: bytes = b""  # as the program recorded it, after the names


def pack(extras: Extras, info: _native.Info) -> tuple[tuple[bytes, bytes], ...]:
    names = extras.names or ("",) * info["dimensions"]
    values, count = extras.values, info["points"]
    if extras.rows is not None:
        count = extras.row_count
        if values is not None:
            values = np.zeros((count, 1), values.dtype)
            values[extras.rows] = extras.values
    weights = []
    if values is not None:
        label = b"rangefold/integer" if values.dtype == np.int64 else b"rangefold/real"
        weights.append((label, values.astype(_WEIGHTS[label], copy=False).tobytes()))
    text = "".join(f"{name}\0" for name in names + ("weight",) * len(weights)).encode() + extras.crs
    if values is not None and len(values) != count:
        return ((_NAMES, text), *weights)  # a trie with gaps in its ids has no rows for the program
    return (
        (_NAMES, text),
        (_ROWS, count.to_bytes(8, "little")),
        (_KEPT, b"" if extras.rows is None else extras.rows.astype("<i8").tobytes()),
        *weights,
    )


def unpack(index: _native.Handle, weight: str | None) -> Extras:
    """`weight` names a column; without it the first is taken."""
    attached, info = _native.attachments(index), _native.describe(index)
    found, axes = dict(attached), info["dimensions"]
    names = found.get(_NAMES, b"").decode(errors="replace").split("\0")[:-1]
    columns = [np.frombuffer(data, _WEIGHTS[key]) for key, data in attached if key in _WEIGHTS]
    if weight is not None and weight not in names[axes : axes + len(columns)]:
        raise KeyError(f"no weight is named {weight!r}; there are {names[axes:]}")
    values = columns[names[axes:].index(weight) if weight else 0] if columns else None
    count = int.from_bytes(found.get(_ROWS, b""), "little")
    rows = np.frombuffer(found.get(_KEPT, b""), "<i8") if count > info["points"] else None
    if rows is not None:
        fits = values is None or len(values) == count
        if not fits or len(rows) != info["points"] or ((rows < 0) | (rows >= count)).any():
            raise ValueError("the saved index is damaged: its columns do not fit it")
        values = None if values is None else values[rows]
    own = tuple(names[:axes]) if len(names) >= axes and all(names[:axes]) else ()
    crs = found.get(_NAMES, b"").rpartition(b"\0")[2]
    return Extras(own, None if values is None else values[:, np.newaxis], rows, count, crs)
