"""Several statistics of several columns from one walk, for all points or by category."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native, _saved
from rangefold._arrays import Array
from rangefold._batch import Batch, Centres, Options, settings_of
from rangefold._categories import Categories, categories_of
from rangefold._columns import Attaching, Weights
from rangefold._library import STATISTICS, StatisticInfo, look_up
from rangefold._tables import Table, check_row_labels, table_of

_EXTREMES = ("min", "max")


class Wanted(NamedTuple):
    """One column of results."""

    statistic: StatisticInfo
    weights: Weights
    with_ids: bool


class _Item(NamedTuple):
    """A word of `of`, such as sum:price."""

    statistic: StatisticInfo
    column: str  # empty for none, or for weights that have no name

    @property
    def name(self) -> str:
        return f"{self.statistic.name}_{self.column}" if self.column else self.statistic.name


def _item_of(word: object) -> _Item:
    if not isinstance(word, str):
        raise TypeError(f'of must have words such as "count" and "sum:price", not {word!r:.60}')
    name, _, column = word.partition(":")
    statistic = look_up(name.strip(), STATISTICS, "a statistic")
    if column and not statistic.needs_weights:
        raise ValueError(f"{statistic.name} takes no column; write it without {':' + column!r}")
    return _Item(statistic, column)


def _items_of(of: str | Iterable[str]) -> list[_Item]:
    words = map(str.strip, of.split(",")) if isinstance(of, str) else of
    items = list(dict.fromkeys(map(_item_of, words)))
    if not items:
        raise ValueError('of needs a statistic, such as "count" or "sum:price"')
    return items


def _column_named(table: Table, name: str) -> Any:
    if table.names.count(name) > 1:
        raise ValueError(f"weights has several columns named {name!r}")
    if name not in table.names:
        raise KeyError(f"no column is named {name!r}; there are {list(filter(None, table.names))}")
    return table.column(table.names.index(name))


def fill_empty(extreme: str, empty: float, values: Array, ids: Array | None = None) -> Array:
    """Minima or maxima, with `empty` for an empty range. A sketch has no ids to tell those by."""
    if ids is not None:
        none = ids < 0
    elif values.dtype == np.int64:
        none = values == (2**63 - 1 if extreme == "min" else -(2**63))
    else:
        none = np.isnan(values)
    result: Array = np.where(none, empty, values)[()]
    return result


def _by_name(items: list[_Item], results: list[Array], by: Categories | None) -> dict[str, Array]:
    if by is None:
        return {item.name: values[()] for item, values in zip(items, results, strict=True)}
    named, endings = {}, by._names()
    for item, values in zip(items, results, strict=True):
        for at, ending in enumerate(endings):
            name = f"{item.name}_{ending}"
            if name in named:
                raise ValueError(f"two results would be named {name!r}; rename a column or a label")
            named[name] = values[..., at][()]
    return named


class Summarising(Attaching):
    """The walk that `summary` shares with the folds by category."""

    def _summarise(
        self, batch: Batch, wanted: Sequence[Wanted], by: Categories | None
    ) -> list[tuple[Array, ...]]:
        """For each column its values, and then any ids. Categories go along the last axis."""
        categories = None if by is None else self._categories(by)
        count = 1 if by is None else len(by._values)
        # Where no point has a label, the library is given one category, which is then cut off.
        size = batch.rows * batch.columns, max(count, 1)
        columns = tuple(
            (
                statistic.number,
                weights.handle,
                np.empty(size, statistic.types[weights.integers]),
                np.empty(size, np.int64) if with_ids else None,
            )
            for statistic, weights, with_ids in wanted
        )
        self._run(_native.summary, batch, columns, categories)
        shape = batch.shape if by is None else (*batch.shape, count)
        return [
            tuple(own[:, :count].reshape(shape) for own in (values, ids) if own is not None)
            for _, _, values, ids in columns
        ]


class Summaries(Summarising):
    def _weights_named(self, name: str, given: Any, table: Table | None) -> Weights:
        if not name:
            if table and len(table.names) > 1:
                raise ValueError('weights has several columns; name one in of, as in "sum:NAME"')
            return self._weights(table.column(0) if table else given)
        if table:
            return self._weights(_column_named(table, name), f"weights, column {name!r}")
        if getattr(given, "name", None) == name:  # a Series
            return self._weights(given)
        # The columns that the program saved with a trie know nothing of its later updates.
        if given is None and self._kind != "trie" and _saved.has_weights(self._index):
            return self._saved_weights(name)
        raise ValueError(f"the column {name!r} needs weights= to be a mapping or a table with it")

    def _saved_weights(self, name: str) -> Weights:
        values = _saved.unpack(self._index, name).values
        assert values is not None
        return Weights(self._attach(values), values.dtype == np.int64)

    def summary(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        of: str | Iterable[str],
        weights: Any = None,
        by: Any = None,
        empty: float = np.nan,
        **options: Unpack[Options],
    ) -> dict[str, Array]:
        """Several statistics of each range from one walk, as a dict that pd.DataFrame takes.

        of: such as "count,mean:price,std:price", or a list of such words. The statistics are count,
            any, sum, mean, std (which divides by the count), min and max. The results are named
            "count", "mean_price" and so on.
        weights: the columns, as a mapping or a table. A statistic that names none is of the only
            column, or without this argument of the weights of the index.
        by: a label for each point, or the name of a column. Each result then comes once for each
            value, as in "count_VALUE".
        empty: the minimum or maximum of an empty range.
        """
        items, settings = _items_of(of), settings_of(eps, options)
        table = table_of(weights, "weights")
        if table and isinstance(by, str):
            by = _column_named(table, by)
        check_row_labels(weights, "weights", by, "by")
        categories = categories_of(by)
        with self._lock:
            batch = self._batch(centres, radius, settings)
            names = dict.fromkeys(item.column for item in items if item.statistic.needs_weights)
            attached = {name: self._weights_named(name, weights, table) for name in names}
            with_ids = () if self._kind == "sketch" else _EXTREMES
            wanted = [
                Wanted(statistic, attached.get(column, Weights()), statistic.name in with_ids)
                for statistic, column in items
            ]
            found = self._summarise(batch, wanted, categories)
        results = [
            fill_empty(statistic.name, empty, *own) if statistic.name in _EXTREMES else own[0]
            for (statistic, _), own in zip(items, found, strict=True)
        ]
        return _by_name(items, results, categories)
