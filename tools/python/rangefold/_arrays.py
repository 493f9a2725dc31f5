"""From what users have to what the library reads, without a copy where the layout allows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def numbers(given: ArrayLike, what: str) -> Array:
    """Native float64, float32 or int64. What is masked or missing becomes NaN."""
    if isinstance(given, np.ma.MaskedArray) and given.mask.any():
        given = np.where(given.mask, np.nan, given.data)
    array = np.asarray(given)
    if array.dtype.names:
        array = structured_to_unstructured(array)
    if array.dtype.kind == "O":
        whole = all(isinstance(cell, int | np.integer) for cell in array.flat)
        return array.astype(np.int64 if whole else np.float64)
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{what} must be real numbers, not {array.dtype}")
    if array.dtype.kind == "f":
        return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    if array.dtype.kind == "u" and array.size and array.max() > np.uint64(2**63 - 1):
        raise OverflowError(f"{what} must fit in int64")
    return array.astype(np.int64, copy=False)


def table(given: ArrayLike, what: str, columns: int | None = None) -> Array:
    """Rows and columns. A flat array is one row of `columns`, or else a column."""
    array = numbers(given, what)
    if array.ndim == 1 and columns and columns > 1:
        array = array.reshape(-1, columns) if len(array) == 0 else array[np.newaxis]
    elif array.ndim < 2:
        array = array.reshape(-1, 1)
    if array.ndim != 2 or (columns and array.shape[1] != columns):
        wanted = f"(rows, {columns or 'dimensions'})"
        raise ValueError(f"{what} must have the shape {wanted}, not {np.shape(given)}")
    return array


def id_column(given: ArrayLike) -> Array:
    ids = table(given, "ids", 1)
    if ids.dtype != np.int64 and ids.size:
        raise TypeError("ids must be integers")
    return np.ascontiguousarray(ids, np.int64)


def axis_row(given: ArrayLike, what: str, columns: int) -> Array:
    """One packed row of doubles, from a number for every axis or one for each."""
    array = numbers(given, what)
    if array.shape not in [(), (columns,)]:
        raise ValueError(f"{what} must be one number, or {columns}")
    return np.full((1, columns), array, np.float64)


def names_of(given: object) -> tuple[str, ...]:
    """A data frame's or a structured array's column names; none if they are not text."""
    names = getattr(given, "column_names", getattr(given, "columns", None))
    if names is None:
        names = getattr(getattr(given, "dtype", None), "names", None) or ()
    return tuple(names) if all(isinstance(name, str) for name in names) else ()


def in_order(given: ArrayLike, what: str, columns: int, names: Sequence[str]) -> Array:
    """A table whose columns, if they have these names, are put in their order."""
    array, own = table(given, what, columns), names_of(given)
    if own and own != tuple(names) and sorted(own) == sorted(names):
        return array[:, [own.index(name) for name in names]]
    return array


def choice(given: str, names: Sequence[str], what: str) -> int:
    if given not in names:
        raise ValueError(f"{what} must be one of {', '.join(names)}, not {given!r}")
    return names.index(given)
