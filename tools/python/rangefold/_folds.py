"""The folds, which give one result for each range."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._batch import Centres, Options, settings_of
from rangefold._categories import categories_of
from rangefold._columns import Weights
from rangefold._library import FOLDS, STATISTICS, look_up
from rangefold._summary import Summarising, Wanted, fill_empty
from rangefold._tables import check_row_labels


class FoldOptions(Options, total=False):
    weights: ArrayLike | None
    by: Any


class Folding(Summarising):
    """A fold, such as `count` or `sum`, gives an array with a result for each range.

    On an index, but not on a sketch, the folds also take these:

    weights: a number for each point, which stands in for the index's own weights.
    by: a label for each point, or `Categories`. The results then have a last axis, with an element
        for each distinct label.
    """

    def _fold(
        self,
        fold: str,
        centres: Centres,
        radius: ArrayLike | None,
        eps: float,
        options: FoldOptions,
        extras: str = "",
    ) -> tuple[Array, ...]:
        """The results, and then the "ids" or the "bounds"."""
        info, settings = look_up(fold, FOLDS, "fold"), settings_of(eps, options, FoldOptions)
        given, by = options.get("weights"), options.get("by")
        if given is not None and not info.needs_weights:
            raise TypeError(f"{fold} takes no weights; sum() adds them up")
        if by is not None and extras == "bounds":
            raise NotImplementedError(
                'there are no bounds by category; query with side="inner" and with side="outer"'
            )
        check_row_labels(given, "weights", by, "by")
        categories = categories_of(by)
        with self._lock:
            batch = self._batch(centres, radius, settings)
            weights = self._weights(given) if info.needs_weights else Weights()
            if categories is not None:
                column = Wanted(look_up(fold, STATISTICS, "fold"), weights, extras == "ids")
                return self._summarise(batch, [column], categories)[0]
            dtype = info.types[weights.integers]
            types = (dtype, np.int64, dtype, dtype)
            wanted = (True, extras == "ids", extras == "bounds", extras == "bounds")
            outputs = tuple(
                np.empty((batch.rows, batch.columns), own) if asked else None
                for own, asked in zip(types, wanted, strict=True)
            )
            self._run(_native.fold, batch, fold, weights.handle, outputs)
        return tuple(own.reshape(batch.shape)[()] for own in outputs if own is not None)

    def _extreme(
        self,
        fold: str,
        centres: Centres,
        radius: ArrayLike | None,
        eps: float,
        empty: float,
        options: FoldOptions,
    ) -> Array:
        extras = "" if self._kind == "sketch" else "ids"
        return fill_empty(fold, empty, *self._fold(fold, centres, radius, eps, options, extras))

    def count(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The number of points in each range."""
        if not options and (found := self._query_single("count", centres, radius, eps)):
            counts: Any = np.array([found[2]], np.int64) if found[1] else np.int64(found[2])
            return counts  # type: ignore[no-any-return]
        return self._fold("count", centres, radius, eps, options)[0]

    def any(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """Whether each range holds a point."""
        return self._fold("any", centres, radius, eps, options)[0]

    def sum(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The sum of the weights in each range; exact for integers."""
        return self._fold("sum", centres, radius, eps, options)[0]

    def mean(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The mean of the weights in each range; NaN for an empty one."""
        return self._fold("mean", centres, radius, eps, options)[0]

    def min(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        empty: float = np.nan,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The least weight in each range.

        empty: the result for an empty range. If it is an integer, integer weights give integers.
        """
        return self._extreme("min", centres, radius, eps, empty, options)

    def max(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        empty: float = np.nan,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The greatest weight in each range.

        empty: the result for an empty range. If it is an integer, integer weights give integers.
        """
        return self._extreme("max", centres, radius, eps, empty, options)

    def ask(
        self,
        fold: str,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The results of a fold that is chosen by name.

        fold: one of the `FOLDS`. An empty range gives what the C library does, which for the "min"
            of integers is the greatest int64.
        """
        return self._fold(fold, centres, radius, eps, options)[0]

    def bounds(
        self,
        fold: str,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> tuple[Array, Array]:
        """A lower and an upper bound on the exact answers, from a query with slack.

        fold: one of the `FOLDS`, such as "count". Bounds take no `by`.
        """
        _, lower, upper = self._fold(fold, centres, radius, eps, options, "bounds")
        return lower, upper


class FoldingIds(Folding):
    """The folds that name a point, which a sketch cannot."""

    def ask_ids(
        self,
        fold: str,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The id of the point that a fold names in each range; -1 for an empty one.

        fold: "min" or "max".
        """
        return self._as_rows(self._fold(fold, centres, radius, eps, options, "ids")[1])

    def argmin(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The lowest id with the least weight in each range; -1 for an empty one."""
        return self.ask_ids("min", centres, radius, eps, **options)

    def argmax(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The lowest id with the greatest weight in each range; -1 for an empty one."""
        return self.ask_ids("max", centres, radius, eps, **options)
