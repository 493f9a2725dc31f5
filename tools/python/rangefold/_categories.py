"""Labels of any type, as the numbered categories that the library takes."""

from __future__ import annotations

from typing import Any

import numpy as np

from rangefold import _native
from rangefold._arrays import Array, is_missing

_MOST_VALUES = _native.RF_MAX_CATEGORIES
# Integers that span no more than this are numbered through a table, which is quicker than sorting.
_TABLED_SPAN = 1 << 16

# The distinct values in order, and each label's position among them; -1 for a missing label.
Numbered = tuple[Array, Array]


def _check_count(count: int, advice: str = "group the labels first, as np.digitize does") -> None:
    if count > _MOST_VALUES:
        raise ValueError(f"by has {count} values, more than the limit of {_MOST_VALUES}; {advice}")


def _number_objects(cells: list[Any]) -> Numbered:
    try:
        codes = dict.fromkeys(cells, -1)
        values = sorted(cell for cell in codes if not is_missing(cell) and cell == cell)
    except TypeError as error:
        raise TypeError(f"by must have labels that can be put in order: {error}") from None
    codes.update(zip(values, range(len(values)), strict=True))
    numbers = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
    return np.fromiter(values, object, len(values)), numbers


def _number_plain(labels: Array) -> Numbered:
    """For an array without missing labels."""
    if labels.dtype.kind in "iub" and len(labels):
        least, most = int(labels.min()), int(labels.max())
        if most - least < _TABLED_SPAN and most < 2**63:
            offsets = labels.astype(np.int64, copy=False) - least
            is_used = np.bincount(offsets) > 0
            values = (np.flatnonzero(is_used) + least).astype(labels.dtype)
            return values, (np.cumsum(is_used) - 1)[offsets]
    if labels.dtype.kind in "OT":
        return _number_objects(labels.tolist())
    values = np.unique(labels)
    _check_count(len(values))
    return values, np.searchsorted(values, labels)


def _number_array(given: Any) -> Numbered:
    # NumPy would make text of the NaN in ["a", nan], and a table of a list of tuples.
    is_mixed = isinstance(given, list | tuple) and not all(isinstance(own, int) for own in given)
    if is_mixed:
        return _number_objects(given)
    labels = np.asarray(given)
    if labels.ndim == 2 and labels.shape[1] == 1:
        labels = labels[:, 0]
    if labels.ndim != 1:
        raise ValueError(f"by must have one label for each point, not the shape {labels.shape}")
    missing = labels != labels if labels.dtype.kind in "fmM" else np.zeros(len(labels), bool)
    if isinstance(given, np.ma.MaskedArray):
        missing |= np.ma.getmaskarray(given).ravel()  # type: ignore[no-untyped-call]
    if not missing.any():
        return _number_plain(labels)
    codes = np.full(len(labels), -1)
    values, codes[~missing] = _number_plain(labels[~missing])
    return values, codes


def _number(given: Any) -> Numbered:
    if isinstance(given, str):
        raise TypeError(f"by must be labels; for a column, write frame[{given!r}]")
    categorical = getattr(given, "array", given)
    if hasattr(categorical, "categories") and hasattr(categorical, "codes"):
        _check_count(len(categorical.categories), "try remove_unused_categories()")
        return np.array(categorical.categories), categorical.codes
    if hasattr(given, "factorize"):  # pandas, whose nullable integers NumPy would round
        codes, distinct = given.factorize()
        values, places = _number_array(np.asarray(distinct))
        return values, np.append(places, -1)[codes]
    return _number_array(given)


def _name_of(value: object) -> str:
    """A value as it ends the name of a column. A whole number has no decimal point."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


class Categories:
    """A label for each point, made ready for `by=` in any number of queries.

    labels: numbers, text, times or other values that can be sorted, up to 1,024 distinct ones. A
        point whose label is missing is in no category.
    """

    def __init__(self, labels: Any) -> None:
        self._values, codes = _number(labels)
        _check_count(len(self._values))
        self._codes = codes.astype(np.int16)

    @property
    def values(self) -> Array:
        """The distinct labels, in the order of the results.

        They ascend, but a pandas categorical gives all its categories in their own order.
        """
        return self._values.copy()

    def __repr__(self) -> str:
        return f"<rangefold.Categories: {len(self._values)} values for {len(self._codes)} points>"

    def _names(self) -> list[str]:
        return [_name_of(value) for value in self._values]


def categories_of(by: Any) -> Categories | None:
    return by if by is None or isinstance(by, Categories) else Categories(by)
