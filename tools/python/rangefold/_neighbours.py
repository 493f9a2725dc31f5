"""The nearest points to each centre."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._base import Base
from rangefold._batch import Located, Options, settings_of


class Neighbours(Base):
    def _search(
        self,
        name: str,
        centres: Located | None,
        k: int,
        radius: ArrayLike,
        eps: float,
        options: Options,
    ) -> tuple[Array, Array]:
        if not hasattr(k, "__index__") or np.ndim(k):
            advice = "call kth() for each rank" if np.ndim(k) else "a distance goes in radius="
            raise TypeError(f"k must be one integer, not {k!r:.60}; {advice}")
        if k < 1:
            raise ValueError("k must be at least 1")
        ranks = (k,) if name == "nearest" else ()
        with self._lock:
            batch = self._batch(centres, radius, settings_of(eps, options))
            size = (batch.rows, k if ranks else 1)
            distances, ids = np.empty(size), np.empty(size, np.int64)
            self._run(_native.neighbours, batch, k, not ranks, distances, ids)
        shape = batch.shape + ranks
        return distances.reshape(shape)[()], self._as_rows(ids.reshape(shape)[()])

    def nearest(
        self,
        centres: Located | None = None,
        k: int = 1,
        eps: float = 0,
        *,
        radius: ArrayLike = np.inf,
        **options: Unpack[Options],
    ) -> tuple[Array, Array]:
        """The distances and the ids of the points nearest to each centre, the nearest first.

        Both have the shape (m, k). A missing neighbour is NaN and -1, and ties go by id.

        k: how many neighbours to find.
        radius: how far to search.
        eps: the i-th distance may be up to (1 + eps) times the true one.
        """
        if not options and (found := self._query_single("nearest", centres, radius, eps, k)):
            distances = np.frombuffer(found[2][0])
            ids = self._as_rows(np.frombuffer(found[2][1], np.int64))
            return (distances[np.newaxis], ids[np.newaxis]) if found[1] else (distances, ids)
        return self._search("nearest", centres, k, radius, eps, options)

    def kth(
        self,
        centres: Located | None = None,
        k: int = 1,
        eps: float = 0,
        *,
        radius: ArrayLike = np.inf,
        **options: Unpack[Options],
    ) -> tuple[Array, Array]:
        """The distance and the id of only the k-th nearest point, which is quick for any k.

        k: the rank, from 1.
        radius: how far to search. A missing neighbour is NaN and -1.
        """
        return self._search("kth", centres, k, radius, eps, options)
