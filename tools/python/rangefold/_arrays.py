"""From arrays of any type to what the library reads, without a copy where the layout allows."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_MOST_ROWS = 4_000_000_000
_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
_INTEGERS = (int, np.integer, np.bool_)
# By name, so that pandas need not be imported.
_MISSING = ("NoneType", "NAType", "NaTType", "MaskedConstant")

_TIME_ADVICE = "; give times as numbers in a unit, such as (t - t.min()) / np.timedelta64(1, 's')"
_SHAPE_ADVICE = "; give points by their coordinates, and polygons as rangefold.Polygons(shapes)"


def place(what: str, shape: tuple[int, ...], cell: int, column: str = "") -> str:
    """Where a cell is, in the library's words. `column` is the one that the array stands for."""
    row, within = divmod(cell, int(np.prod(shape[1:])))
    if column or len(shape) > 1:
        return f"{what}, row {row}, column {column or within}"
    return f"{what}, row {row}" if shape else what


def is_missing(cell: object) -> bool:
    return type(cell).__name__ in _MISSING or isinstance(cell, float) and cell != cell


def is_label(cell: object) -> bool:
    """Text, a geometry or the like, as opposed to a quantity, even one that cannot be read."""
    return not (isinstance(cell, _TIMES) or _is_real(cell))


def _advice(cell: object) -> str:
    if isinstance(cell, _TIMES):
        return _TIME_ADVICE
    return _SHAPE_ADVICE if hasattr(cell, "__geo_interface__") else ""


def _is_real(cell: Any) -> bool:
    # float() takes all of these, and drops a unit, an imaginary part or an underscore.
    if isinstance(cell, (*_TIMES, np.complexfloating)) or isinstance(cell, str) and "_" in cell:
        return False
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True


def _check_cells(cells: Array, what: str, column: str) -> None:
    for at, cell in enumerate(cells.flat):
        missing = type(cell).__name__ in _MISSING
        if missing or not _is_real(cell):
            where = place(what, cells.shape, at, column)
            if missing:
                raise ValueError(f"{where}: the value is missing")
            if isinstance(cell, str):
                raise ValueError(f"{where}: {str(cell)!r:.60} is not a number")
            raise TypeError(f"{where}: a {type(cell).__name__} is not a real number{_advice(cell)}")


def _from_objects(cells: Array, what: str, column: str) -> Array:
    types = set(map(type, cells.flat))
    if np.timedelta64 in types or not all(issubclass(own, (*_INTEGERS, float)) for own in types):
        _check_cells(cells, what, column)
    if not all(issubclass(own, _INTEGERS) for own in types):
        return cells.astype(np.float64)
    try:
        return cells.astype(np.int64)
    except OverflowError:
        raise OverflowError(f"{what} must fit in int64, or be floats") from None


def as_array(given: Any, what: str) -> Array:
    """An array of any type, with its mask. A column of tuples or lists is a table."""
    if isinstance(given, np.ma.MaskedArray):
        return given
    try:
        if isinstance(given, list | tuple) and given and isinstance(given[0], np.ma.MaskedArray):
            return np.ma.stack(given)  # type: ignore[no-any-return]
        array = np.asarray(given)
        if array.dtype == object and array.ndim == 1 and len(array):
            nested = all(isinstance(cell, list | tuple | np.ndarray) for cell in array)
            array = np.asarray(array.tolist()) if nested else array
    except ValueError as error:
        raise ValueError(f"{what} must have rows of one length") from error
    if array.dtype == object and array.ndim == 0 and array[()] is given and not _is_real(given):
        advice = "; put it in list(...)" if hasattr(given, "__next__") else _advice(given)
        if type(given).__name__ not in _MISSING:
            raise TypeError(f"{what} must be numbers, not a {type(given).__name__}{advice}")
    return array


def as_numbers(array: Array, what: str, column: str = "") -> Array:
    """Native float64, float32 or int64. A cell that is masked or missing is an error."""
    if array.ndim and len(array) > _MOST_ROWS:  # before a copy or the results run out of memory
        raise OverflowError(f"{what}: {len(array)} rows are more than the limit of {_MOST_ROWS}")
    if isinstance(array, np.ma.MaskedArray):
        if array.mask.any():
            where = place(what, array.shape, int(array.mask.argmax()), column)
            raise ValueError(f"{where}: the value is masked")
        array = np.asarray(array)
    kind = array.dtype.kind
    if kind == "O" or column and kind == "U":
        return _from_objects(array.astype(object, copy=False), what, column)
    if kind not in "fiub":
        text = "; convert text with np.asarray(text, float)" if kind in "US" else ""
        subject = f"{what}, column {column}," if column else what
        advice = _TIME_ADVICE if kind in "mM" else text
        raise TypeError(f"{subject} must be real numbers, not {array.dtype}{advice}")
    if kind == "f":
        return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    if kind == "u" and array.size and array.max() > np.uint64(2**63 - 1):
        raise OverflowError(f"{what} must fit in int64, or be floats")
    return array.astype(np.int64, copy=False)


def as_rows(array: Array, what: str, columns: int | None = None) -> Array:
    """Rows and columns. A flat array is one row of `columns`, or else a column."""
    shape = array.shape
    if array.ndim == 1 and columns and columns > 1:
        array = array.reshape(-1, columns) if len(array) == 0 else array[np.newaxis]
    elif array.ndim < 2:
        array = array.reshape(-1, 1)
    if array.ndim != 2 or (columns and array.shape[1] != columns):
        across = len(shape) == 2 and shape[0] == columns != 1
        advice = "; for an array of each axis, write np.column_stack([x, y])" if across else ""
        wanted = f"(rows, {columns or 'dimensions'})"
        raise ValueError(f"{what} must have the shape {wanted}, not {shape}{advice}")
    return array


def choice(given: str, names: Sequence[str], what: str) -> int:
    if not isinstance(given, str) or given not in names:
        raise ValueError(f"{what} must be one of {', '.join(names)}, not {given!r:.60}")
    return names.index(given)
