"""The containers of KDTree's pairs. SciPy is imported only to make one of its matrices."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rangefold._arrays import Array

_RECORD = np.dtype([("i", np.intp), ("j", np.intp), ("v", np.float64)], align=True)


def empty_pairs(count: int) -> Array:
    return np.empty((count, 2), np.intp)


def empty_records(count: int) -> Array:
    return np.empty(count, _RECORD)


def coo_of(records: Array, shape: tuple[int, int]) -> Any:
    from scipy.sparse import coo_matrix

    # Given the type that it would choose, SciPy neither searches the indices nor copies them.
    index = np.int32 if max(shape) < 2**31 else np.int64
    places = records["i"].astype(index), records["j"].astype(index)
    return coo_matrix((records["v"].copy(), places), shape)


def dok_of(entries: dict[tuple[int, int], float], shape: tuple[int, int]) -> Any:
    from scipy.sparse import dok_matrix

    # Assignment would take a microsecond an entry, and drop the distances of 0. Depending on its
    # version, a dok_matrix either has a dict or is one.
    matrix = dok_matrix(shape)
    store = getattr(matrix, "_dict", matrix)
    if isinstance(store, dict):
        dict.update(store, entries)  # type: ignore[arg-type]
    if matrix.nnz == len(entries):
        return matrix
    records = np.array([(*key, value) for key, value in entries.items()], _RECORD)
    return coo_of(records, shape).todok()


# For each output type: what allocates its records, or None for a dict, and what makes its matrix.
FORMS: dict[str, tuple[Callable[[int], Array] | None, Callable[..., Any] | None]] = {
    "dok_matrix": (None, dok_of),
    "coo_matrix": (empty_records, coo_of),
    "dict": (None, None),
    "ndarray": (empty_records, None),
}
