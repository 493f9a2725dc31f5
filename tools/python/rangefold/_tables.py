"""Input that has columns: data frames, records, dicts, and one row of any of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from rangefold._arrays import Array, as_array, as_numbers, as_rows, is_label, is_missing, place
from rangefold._layer import Layer
from rangefold._notes import note

Names = tuple[str, ...]

_SAMPLED_ROWS = 100
_FEW_CELLS = 1000


class Table(NamedTuple):
    """Columns that are converted only when they are chosen, so the others may hold anything."""

    names: Names  # empty text for each, if none has one
    column: Callable[[int], Any]
    whole: Callable[[], Array] | None = None  # all at once, if each holds plain numbers
    selection: bool = True  # the columns were picked for the call, and are not all of a file's

    def label(self, position: int) -> str:
        return f"{position} ({self.names[position]!r})" if self.names[position] else str(position)

    def _converted(self, what: str, position: int) -> Array:
        return as_numbers(as_array(self.column(position), what), what, self.label(position))

    def _is_numeric(self, position: int) -> bool:
        """By the first rows. One number is enough, so that a stray word is reported."""
        try:
            column = np.asarray(self.column(position))
        except ValueError:
            return False
        if column.dtype.kind not in "OUST":
            return True
        cells = [cell for cell in column.flat[:_SAMPLED_ROWS] if not is_missing(cell)]
        return not cells or not all(map(is_label, cells))

    def heading(self) -> tuple[tuple[str, bool], ...]:
        """Each column's name, and whether it is numeric."""
        plain = self.whole is not None
        return tuple((name, plain or self._is_numeric(at)) for at, name in enumerate(self.names))

    def read(self, what: str, positions: Sequence[int] | None = None) -> Array:
        """The columns at these positions, or all of them, along the last axis."""
        every = list(range(len(self.names)))
        chosen = every if positions is None else list(positions)
        if self.whole and len(chosen) == len(every):
            array = self.whole()
            array = as_numbers(array if chosen == every else array[..., chosen], what)
        else:
            columns = [self._converted(what, position) for position in chosen]
            if len({column.shape for column in columns}) != 1:
                raise ValueError(f"{what} must have columns, all of one length")
            array = np.stack(columns, axis=-1)
        # The library would find a NaN too, but knows neither its column's name nor its position.
        if array.size and np.isnan(array.min()):
            cell, own = divmod(int(np.isnan(array).argmax()), len(chosen))
            where = place(what, array.shape[:-1], cell, self.label(chosen[own]))
            raise ValueError(f"{where}: the value is missing (NaN)")
        return array


def _name(label: object) -> str:
    if isinstance(label, tuple):  # the levels of a pandas MultiIndex
        return "_".join(filter(None, map(_name, label)))
    if not isinstance(label, str):
        return ""
    return label.replace("\0", " ").encode(errors="replace").decode()


@lru_cache(256)
def _names(labels: tuple[object, ...]) -> Names:
    """Among columns with names, one without goes by its position."""
    names = tuple(map(_name, labels))
    return tuple(name or str(at) for at, name in enumerate(names)) if any(names) else names


def _leaves(values: Array, ndim: int, name: str = "") -> Iterator[tuple[str, Array]]:
    """The columns of records with `ndim` dimensions, whose fields may be arrays or records."""
    if values.ndim > ndim:
        for at in range(values.shape[ndim]):
            yield from _leaves(np.moveaxis(values, ndim, 0)[at, ...], ndim, f"{name}_{at}")
    elif values.dtype.names:
        for field in values.dtype.names:
            yield from _leaves(values[field], ndim, f"{name}_{field}" if name else field)
    else:
        yield name, values


def _of_records(given: Any) -> Table:
    records = np.asarray(given)
    names, columns = zip(*_leaves(records, records.ndim), strict=True)
    plain = records.ndim > 0 and all(column.dtype.kind in "fi" for column in columns)
    if isinstance(given, np.ma.MaskedArray):
        masks = [mask for _, mask in _leaves(np.asarray(given.mask), records.ndim)]
        if any(mask.any() for mask in masks):
            columns, plain = tuple(map(np.ma.MaskedArray, columns, masks)), False
    whole = partial(structured_to_unstructured, records) if plain else None
    return Table(_names(names), columns.__getitem__, whole)


def _of_pandas(frame: Any) -> Table:
    # Asking for the types takes longer than converting a small frame.
    types = [frame.to_numpy().dtype] if frame.size < _FEW_CELLS else frame.dtypes
    plain = all(isinstance(own, np.dtype) and own.kind in "fi" for own in types)
    names = _names(tuple(frame.columns.tolist()))
    return Table(names, lambda at: frame.iloc[:, at], frame.to_numpy if plain else None)


def _of_series(row: Any) -> Table | None:
    if row.index.dtype.kind != "O" or len(row) > _FEW_CELLS:
        return None
    names, cells = _names(tuple(row.index.tolist())), row.to_numpy()
    whole = cells.view if cells.dtype.kind in "fi" else None
    return Table(names, cells.__getitem__, whole) if any(names) else None


def _of_frame(frame: Any, labels: tuple[Any, ...]) -> Table:
    def column(position: int) -> Any:
        if isinstance(labels[position], str):
            with suppress(LookupError, TypeError):
                return frame[labels[position]]
        return np.asarray(frame)[:, position]

    return Table(_names(labels), column)


def _of_cells(labels: Iterable[object], cells: Iterable[object]) -> Table:
    return Table(_names(tuple(labels)), list(cells).__getitem__)


def _of_rows(rows: Sequence[Any], what: str) -> Table | None:
    """A list of named rows, or of tables."""
    first = table_of(rows[0], what, series_is_row=True)
    if first is None or not any(first.names):
        return None
    tables = []
    for number, row in enumerate(rows):
        own = table_of(row, what, series_is_row=True)
        if own is None and np.shape(row)[-1:] == (len(first.names),):
            own = _of_cells(first.names, np.moveaxis(np.asanyarray(row), -1, 0))
        if own is None or sorted(own.names) != sorted(first.names):
            raise ValueError(f"{what}, row {number}: its columns are not those of row 0")
        tables.append(own)

    def column(at: int) -> list[Any]:
        name = first.names[at]
        return [
            own.column(at if own.names[at] == name else own.names.index(name)) for own in tables
        ]

    return Table(first.names, column)


def _of_layer(layer: Layer) -> Table:
    names = _names(layer.columns) if layer._named else ("",) * len(layer.columns)
    return Table(names, list(layer._columns.values()).__getitem__, selection=False)


def table_of(given: Any, what: str, series_is_row: bool = False) -> Table | None:
    """None for a plain array. A Series is a column, unless the caller says that it is a row."""
    if type(given) is np.ndarray and not given.dtype.names:
        return None
    if isinstance(given, Table):
        return given
    if isinstance(given, Layer):
        return _of_layer(given)
    if isinstance(given, float | int):
        return None
    if isinstance(given, list | tuple):
        if hasattr(given, "_fields"):
            return _of_cells(given._fields, given)
        return _of_rows(given, what) if given else None
    if isinstance(given, Mapping):
        is_geojson = "type" in given and given.keys() & {"coordinates", "geometries", "features"}
        has_names = given and all(isinstance(key, str) for key in given)
        return _of_cells(given, given.values()) if has_names and not is_geojson else None
    if hasattr(given, "iloc"):
        if given.ndim == 2:
            return _of_pandas(given)
        return _of_series(given) if series_is_row else None
    if getattr(given, "nlevels", 1) > 1:  # a pandas MultiIndex
        return _of_pandas(given.to_frame(index=False))
    if getattr(getattr(given, "dtype", None), "names", None):
        return _of_records(given)
    if hasattr(given, "collect"):
        raise TypeError(f"{what} must be a table that is in memory; call its collect()")
    # Arrow's `columns` are the columns themselves.
    labels = getattr(given, "column_names", None) or getattr(given, "columns", None)
    return None if labels is None else _of_frame(given, tuple(labels))


def numbers(given: Any, what: str) -> Array:
    """Input of any shape whose names, if it has any, do not matter."""
    table = None if isinstance(given, Mapping) else table_of(given, what)
    return table.read(what) if table else as_numbers(as_array(given, what), what)


def column_of(given: Any, what: str) -> Array:
    """One number for each row."""
    if isinstance(given, str):
        raise TypeError(f"{what} must be numbers; for a column, write frame[{given!r}]")
    return as_rows(numbers(given, what), what, 1)


def id_column(given: Any) -> Array:
    ids = column_of(given, "ids")
    if ids.size and isinstance(np.asarray(given).flat[0], bool | np.bool_):
        raise TypeError("ids must be integers; for a mask, write np.flatnonzero(mask)")
    if ids.dtype != np.int64 and ids.size:
        raise TypeError("ids must be integers")
    return np.ascontiguousarray(ids, np.int64)


def check_row_labels(table: Any, table_name: str, other: Any, name: str) -> None:
    """Rows are paired by position, where pandas would pair them by label."""
    if not (hasattr(table, "iloc") and hasattr(other, "iloc")):
        return
    ours, theirs = table.index, other.index
    if len(ours) == len(theirs) and not ours.equals(theirs) and theirs.isin(ours).all():
        note(
            f"{name} and {table_name} have the same row labels in different orders, and are paired "
            f"by position; to pair them by label write {name}.loc[{table_name}.index], and to keep "
            f"this write {name}.to_numpy()"
        )
