"""Pairs of points, counted in bins of distance."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._batch import Centres, Located, Options, Settings, settings_of
from rangefold._columns import check_finite
from rangefold._folds import Folding, FoldOptions
from rangefold._tables import check_row_labels, column_of, numbers


def _bins_of(radius: ArrayLike | None) -> Array:
    if radius is None:
        raise TypeError("pairs need radii; for those among the points write radius=[1, 2, 5]")
    radii = numbers(radius, "radius")
    if radii.size == 0 or radii.shape[:-1] not in ((), (1,)):
        raise ValueError(
            f"radius must be one list of ascending radii for all centres, not of the shape "
            f"{radii.shape}"
        )
    return radii


def _centre_column(given: ArrayLike, count: int) -> Array:
    values = column_of(given, "centre_weights")
    if len(values) != count:
        raise ValueError(f"centre_weights has {len(values)} rows for {count} centres")
    check_finite(values, "centre_weights")
    return values


class Pairing(Folding):
    def _pair(
        self,
        centres: Centres,
        radius: ArrayLike | None,
        settings: Settings,
        weights: ArrayLike | None = None,
        centre_weights: ArrayLike | None = None,
        with_bounds: bool = False,
    ) -> tuple[Array, ...]:
        """The counts or the sums of products, and then any bounds."""
        radii = _bins_of(radius)
        row = radii.reshape(1, -1)
        with self._lock:
            batch = self._batch(centres, row, settings)
            handle = self._optional_weights(weights, by_default=False)
            column = None if centre_weights is None else _centre_column(centre_weights, batch.rows)
            products = None if handle is None and column is None else np.empty(row.shape)
            counts = np.empty(row.shape, np.int64)
            bounds = tuple(np.empty_like(counts) if with_bounds else None for _ in range(2))
            self._run(_native.pairs, batch, handle, column, products, (counts, *bounds))
        found = (counts if products is None else products, *bounds)
        return tuple(own.reshape(radii.shape[-1:])[()] for own in found if own is not None)

    def pairs(
        self,
        centres: Located | None = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        weights: ArrayLike | None = None,
        centre_weights: ArrayLike | None = None,
        **options: Unpack[Options],
    ) -> Array:
        """For each of the ascending radii, the pairs within it and beyond the one before.

        A pair is a centre and a point. Without centres, each pair of distinct points counts once.
        With either kind of weights, the result is the sum of the products of each pair's two.

        weights: a number for each point, or True for those of the index.
        centre_weights: a number for each centre.
        """
        if centres is None and centre_weights is not None:
            raise TypeError("centre_weights need centres; among the points, weights= weighs both")
        check_row_labels(centres, "centres", centre_weights, "centre_weights")
        return self._pair(centres, radius, settings_of(eps, options), weights, centre_weights)[0]

    def bounds(
        self,
        fold: str,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[FoldOptions],
    ) -> tuple[Array, Array]:
        """A lower and an upper bound on the exact answers, from a query with slack.

        fold: one of the `FOLDS`, such as "count", or "pairs" for the counts of `pairs`. Bounds take
            no `by`.
        """
        if fold != "pairs":
            return super().bounds(fold, centres, radius, eps, **options)
        if options.keys() & {"weights", "centre_weights"}:
            raise NotImplementedError(
                "pairs have bounds on their counts, and none on weighted sums"
            )
        _, lower, upper = self._pair(centres, radius, settings_of(eps, options), with_bounds=True)
        return lower, upper
