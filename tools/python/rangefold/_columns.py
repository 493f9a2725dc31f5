"""Columns with a value for each point: the weights and the categories that queries take."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array, as_array
from rangefold._base import Base
from rangefold._categories import Categories
from rangefold._notes import note
from rangefold._tables import column_of
from rangefold._threads import interruptibly


class Weights(NamedTuple):
    """As the library takes them. A sketch keeps its own, and needs no handle."""

    handle: _native.Handle | None = None
    integers: bool = False


class Attaching(Base):
    """Gives columns to the library. The caller holds the lock until its query is done."""

    def _check_length(self, length: int, what: str) -> None:
        wanted = self._id_limit()
        if length == wanted:
            return
        if wanted == len(self):
            raise ValueError(f"{what} has {length} rows for {wanted} points")
        each = "id up to the highest" if self._extras.rows is None else "input row, even if skipped"
        raise ValueError(f"{what} has {length} rows, and needs {wanted}: one for each {each}")

    def _check_keeps_points(self, keyword: str, advice: str) -> None:
        if self._kind == "sketch":
            raise NotImplementedError(f"a sketch keeps no points, so takes no {keyword}; {advice}")

    def _attach(self, values: Array) -> _native.Handle:
        return interruptibly(lambda: _native.attach(self._index, values), self._kind == "tradeoff")

    def _own_weights(self) -> Weights:
        if self._kind == "sketch":
            return Weights(None, self._info()["integers"])
        values = self._extras.values
        if values is None:
            raise ValueError("this index has no weights; give weights= to the query or the index")
        if self._attached is None:
            self._attached = self._attach(values)
        return Weights(self._attached, values.dtype == np.int64)

    def _weights(self, given: Any = None, what: str = "weights") -> Weights:
        """The weights that a query was given, or else those of the index."""
        if given is None:
            return self._own_weights()
        self._check_keeps_points("weights=", "give them to add()")
        rows = self._extras.rows
        if rows is not None and np.ndim(given):
            self._check_length(len(given), what)
            given = _zero_other_rows(as_array(given, what), rows)
        values = column_of(given, what)
        self._check_length(len(values), what)
        check_finite(values, what)
        values = values if rows is None else values[rows]
        return Weights(self._attach(values), values.dtype == np.int64)

    def _optional_weights(self, given: Any, by_default: bool) -> _native.Handle | None:
        """For a query that can do without. True stands for the index's own, and False for none."""
        if given is None:
            given = by_default and self._extras.values is not None
        if isinstance(given, bool | np.bool_):
            return self._own_weights().handle if given else None
        return self._weights(given).handle

    def _categories(self, by: Categories) -> _native.Handle:
        """The handle is kept for as long as the caller keeps `by`."""
        self._check_keeps_points("by=", "make a sketch for each category")
        handle = self._attached_categories.get(by)
        if handle is None:
            self._check_length(len(by._codes), "by")
            codes = by._codes if self._extras.rows is None else by._codes[self._extras.rows]
            if missing := np.count_nonzero(codes < 0):
                note(f"by has no label for {missing} of the points, which are in no category")
            labels, count = codes.astype(np.int64)[:, np.newaxis], max(len(by._values), 1)
            handle = _native.attach_categories(self._index, labels, count)
            self._attached_categories[by] = handle
        return handle


def check_finite(weights: Array, what: str) -> None:
    """The library would find these too, but knows neither the column's name nor the input row."""
    if weights.dtype.kind == "f" and not (is_finite := np.isfinite(weights)).all():
        row = int(is_finite.argmin())
        raise ValueError(f"{what}, row {row}: the weight is {weights[row, 0]}, not finite")


def _zero_other_rows(column: Array, rows: Array) -> Array:
    """A row that the program skipped may hold anything."""
    is_skipped = np.ones(len(column), bool)
    is_skipped[rows] = False
    cleared = column.copy()
    cleared[is_skipped] = 0
    return cleared
