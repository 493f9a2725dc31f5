"""Clusters by DBSCAN, or by friends of friends."""

from __future__ import annotations

import sys
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._base import Base
from rangefold._batch import Options, settings_of


class Clustering(Base):
    def cluster(
        self, radius: ArrayLike, min_points: int = 1, **options: Unpack[Options]
    ) -> tuple[Array, Array]:
        """Two arrays: each point's cluster, or -1 for noise, and whether it is a core point.

        The clusters are those of scikit-learn's DBSCAN(eps=radius, min_samples=min_points).
        Of the options, it takes only `metric` and `boundary`.

        radius: one distance. Core points within it of each other are in one cluster.
        min_points: how many points a core point has within the radius, itself included.
        """
        if np.ndim(radius):
            raise TypeError("radius must be one number; cluster() takes the index's own points")
        if not hasattr(min_points, "__index__") or np.ndim(min_points):
            raise TypeError(f"min_points must be one integer, not {min_points!r:.60}")
        if min_points < 1:
            raise ValueError("min_points must be at least 1")
        settings = settings_of(0, options)
        with self._lock:
            batch = self._batch(None, radius, settings)
            size = self._info()["next_id"], 1
            labels, core = np.empty(size, np.int64), np.empty(size, bool)
            self._run(_native.cluster, batch, min(min_points, sys.maxsize), labels, core)
        return self._by_row(labels[:, 0], -1), self._by_row(core[:, 0], False)
