"""Making and updating indexes over points, or over boxes. Their queries are inherited."""

from __future__ import annotations

import os
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._angles import EARTH_RADIUS
from rangefold._arrays import Array, choice
from rangefold._axes import Axes, check_precision, read_axis_values, read_points, read_rows
from rangefold._base import Path, limits_of
from rangefold._batch import Located
from rangefold._clusters import Clustering
from rangefold._densities import Smoothing
from rangefold._folds import FoldingIds
from rangefold._lists import Listing
from rangefold._neighbours import Neighbours
from rangefold._notes import note
from rangefold._pairs import Pairing
from rangefold._placing import place_new
from rangefold._saved import Extras
from rangefold._summary import Summaries
from rangefold._tables import check_row_labels, column_of, id_column
from rangefold._threads import interruptibly
from rangefold._turns import no_fork

_KINDS = ("bbd", "kd", "range-tree", "trie", "tradeoff")
_QUICK_ROWS = 1_000_000


def _periods(periodic: ArrayLike | None, axes: Axes) -> Array | None:
    if periodic is None:
        return None
    periods = read_axis_values(periodic, "periodic", axes)
    if periods.any() and np.asarray(periodic).dtype == bool:
        note("periodic is the length at which an axis wraps around, and True is taken as 1")
    return periods


class Index(FoldingIds, Pairing, Smoothing, Summaries, Listing, Neighbours, Clustering):
    """A searchable copy of some points. A point's id is its row, from 0.

    points: an array of the shape (n, d), a table, point geometries or a layer from `read`. The
        index keeps their coordinate reference system.
    weights: a number for each point, for `sum`, `mean`, `min` and `max`.
    kind: the data structure. "bbd" and "kd" answer every query. "range-tree" is for boxes in 1-D
        and 2-D, "trie" is for boxes and takes updates, and "tradeoff" adds tables for balls with
        slack, and needs `eps`.
    lonlat: the points are longitude and latitude in degrees, and distances are metres on the Earth.
    periodic: the length at which every axis wraps around, or one for each; 0 for one that does not.
    boxes: each row is a box, lows then highs, and a range holds the boxes that it meets.
    eps: the least relative slack that the tables of a tradeoff index serve, from 0.001 to 0.5.
    gamma: from 2 to 1 / eps. A larger one makes those tables larger and queries faster. By default
        it is the largest that fits `max_memory`, or 2 GiB.
    radius_range: the least and the greatest radius that those tables cover.
    leaf_size: the most distinct points in a leaf of the tree, from 1 to 64.
    threads: for the build and for every query; by default, one for each core.
    max_memory: a cap in bytes on the index, its weights and the scratch memory of its queries.
    """

    def __init__(
        self,
        points: Located,
        weights: ArrayLike | None = None,
        *,
        kind: Literal["bbd", "kd", "range-tree", "trie", "tradeoff"] = "bbd",
        lonlat: bool = False,
        periodic: ArrayLike | None = None,
        boxes: bool = False,
        eps: float = 0,
        gamma: float | None = None,
        radius_range: tuple[float, float] | None = None,
        leaf_size: int | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        given, crs = place_new(points, lonlat, boxes)
        rows, names, swapped = read_points(given, lonlat, boxes)
        check_precision(rows)
        values = None if weights is None else column_of(weights, "weights").copy()
        if values is not None and len(values) != len(rows):
            raise ValueError(f"weights has {len(values)} rows for {len(rows)} points")
        check_row_labels(points, "points", weights, "weights")
        if kind != "tradeoff" and (eps or gamma or radius_range):
            raise ValueError(
                "eps, gamma and radius_range are for a tradeoff index; give eps to a query"
            )
        limits = limits_of(threads, max_memory)
        number = choice(kind, _KINDS, "kind")
        periods = _periods(periodic, Axes(names or ("",) * rows.shape[1]))
        least, most = radius_range or (0, 0)

        def build() -> _native.Handle:
            sphere, weighted = EARTH_RADIUS if lonlat else 0, int(values is not None)
            return _native.build(
                rows,
                limits,
                number,
                leaf_size or 0,
                sphere,
                periods,
                boxes,
                eps,
                gamma or 0,
                least,
                most,
                weighted,
            )

        index = interruptibly(build, kind == "tradeoff" or len(rows) > _QUICK_ROWS)
        self._adopt(index, Extras(names, values, crs=crs), limits, swapped)
        if values is not None:
            self._weights()

    @classmethod
    def open(
        cls,
        path: Path,
        weight: str | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Self:
        """Maps a saved index into memory.

        path: a file that `save` or the rangefold program wrote.
        weight: the name of a column that the program saved with the index; by default the first.
        threads, max_memory: as for a new index.
        """
        opened = cls.__new__(cls)
        opened._load(os.fsencode(path), True, weight, limits_of(threads, max_memory))
        if opened.kind == "sketch":
            raise ValueError(f"{os.fspath(path)} is a sketch; open it with Sketch.open")
        return opened

    @property
    def kind(self) -> str:
        """The data structure: "bbd", "kd", "range-tree", "trie" or "tradeoff"."""
        return self._kind

    def __repr__(self) -> str:
        return f"<rangefold.Index: {self.kind}, {len(self)} rows in {self.dimensions}-D>"

    def _check_updatable(self) -> None:
        if self._extras.rows is not None:
            raise NotImplementedError("an index that was built with skipped rows takes no updates")

    def insert(
        self, points: Located, weights: ArrayLike | None = None, *, ids: ArrayLike | None = None
    ) -> Array:
        """Adds points to an index of the kind "trie", and returns their ids.

        points: the new points, in any form that a new index takes.
        weights: a number for each new point. Give them exactly if the index has weights.
        ids: an unused id for each new point. By default they follow the highest so far.
        """
        self._check_updatable()
        with self._lock:
            info, old = self._info(), self._extras.values
            given, crs = self._place_update(points)
            (rows, names, _), _ = read_rows(given, "points", self._axes, corners=info["boxes"])
            check_precision(rows)
            own = id_column(info["next_id"] + np.arange(len(rows)) if ids is None else ids)
            if len(own) != len(rows):
                raise ValueError(f"there are {len(own)} ids for {len(rows)} points")
            if (weights is None) != (old is None):
                raise ValueError("give weights exactly if the index has them")
            values = None if weights is None else column_of(weights, "weights")
            if values is not None and (len(values) != len(rows) or not np.isfinite(values).all()):
                raise ValueError("each point needs one finite weight")
            check_row_labels(points, "points", weights, "weights")
            check_row_labels(points, "points", ids, "ids")
            with no_fork():
                _native.update("insert", self._index, rows, own)
                self._detach()
                if old is not None and values is not None:
                    grown = _grown(old, self._info()["next_id"], values)
                    grown[own[:, 0]] = values
                    self._extras = self._extras._replace(values=grown)
                if names and not self._extras.names and info["next_id"] == 0:
                    self._name_axes(names)
                self._declare(crs)
        return own[:, 0]

    def remove(self, ids: ArrayLike) -> None:
        """Removes the points with these `ids` from a trie: all of them, or after an error none."""
        self._check_updatable()
        own = id_column(ids)
        with self._lock, no_fork():
            _native.update("remove", self._index, None, own)
            self._detach()


def _grown(old: Array, rows: int, new: Array) -> Array:
    """The weights with that many rows, in a store that doubles, and of a type that holds both."""
    integers = (old.dtype == np.int64 or len(old) == 0) and new.dtype == np.int64
    dtype, store = np.int64 if integers else np.float64, old.base
    ours = isinstance(store, np.ndarray) and store.ndim == 2 and store.flags.writeable
    if store is None or not ours or store.dtype != dtype or len(store) < rows:
        store = np.zeros((2 * rows, 1), dtype)
        store[: len(old)] = old
    return store[:rows]
