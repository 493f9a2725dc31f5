"""The interface of scipy.spatial.KDTree, over an index."""

from __future__ import annotations

from functools import cached_property, partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._kdtree_input import (
    box_of,
    centres_of,
    doubles,
    ranks_of,
    threads_of,
    weights_of,
    wrapped_into,
)
from rangefold._kdtree_sparse import FORMS, empty_pairs
from rangefold._threads import interruptibly

_ALL_THREADS = 0
_QUICK_ROWS = 1_000_000  # a larger build listens for Ctrl-C
_MOST_RANKED = 1 << 22  # neighbours held at once, where only some ranks are wanted
_POINTS_PER_BALL = 200  # a pair count passes over about this many points in the time of one count
_DERIVED = ("n", "m", "mins", "maxes", "indices", "_space", "_tree")

Weights = ArrayLike | tuple[ArrayLike | None, ArrayLike | None] | None


class KDTree:
    """A stand-in for `scipy.spatial.KDTree`, for the Minkowski norms p = 1, 2 and infinity.

    data: the points, with a row for each point and a column for each axis. A packed array of
        doubles is kept without a copy, and must not be changed afterwards.
    copy_data: whether to keep a copy of `data` in every case.
    boxsize: the period of every axis or of each, where 0 is none. The data must lie from 0 up to
        the period.
    leafsize, compact_nodes, balanced_tree: accepted as SciPy accepts them; they change nothing.

    The methods share these parameters.

    x: the points to search around, of the shape (..., m).
    other: a second KDTree with the same number of axes, or this tree itself.
    p: the norm: 1 for Manhattan, 2 for Euclidean or infinity for Chebyshev distance.
    workers: the number of threads, or -1 for all. A method without `workers` may use all.

    The attributes `data`, `leafsize` and `boxsize` hold those arguments. `n` is the number of
    points, and `m` the number of axes.
    """

    def __init__(
        self,
        data: ArrayLike,
        leafsize: int = 10,
        compact_nodes: bool = True,
        copy_data: bool = False,
        balanced_tree: bool = True,
        boxsize: ArrayLike | None = None,
    ) -> None:
        points = doubles(data)
        if points.ndim != 2 or points.shape[1] == 0:
            raise ValueError(f"data must be of shape (n, m), with m from 1 up, not {points.shape}")
        if leafsize < 1:
            raise ValueError("leafsize must be at least 1")
        self.data: Array = points.copy() if copy_data else points
        self.leafsize: int = int(leafsize)
        self.boxsize: Array | None = None if boxsize is None else box_of(boxsize, points)
        self._build()

    def _build(self) -> None:
        box = self.boxsize
        self.n: int = self.data.shape[0]
        self.m: int = self.data.shape[1]
        # Two trees with equal spaces can be searched together. Small calls compare them inline.
        self._space = box.tolist() if box is not None and box.any() else self.m
        build = partial(_native.kd_build, self.data, box)
        self._tree = interruptibly(build, self.n > _QUICK_ROWS)

    def __getstate__(self) -> dict[str, Any]:
        """The constructor's arguments, and whatever a subclass or a user has added."""
        return {name: value for name, value in vars(self).items() if name not in _DERIVED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.data = doubles(self.data)
        self.boxsize = None if self.boxsize is None else doubles(self.boxsize)
        self._build()

    @cached_property
    def mins(self) -> Array:
        """The least coordinate on each axis; zeros without points."""
        return self.data.min(axis=0) if self.n else np.zeros(self.m)

    @cached_property
    def maxes(self) -> Array:
        """The greatest coordinate on each axis; zeros without points."""
        return self.data.max(axis=0) if self.n else np.zeros(self.m)

    @cached_property
    def indices(self) -> Array:
        """The numbers of all points, in the order in which a search meets them."""
        links = _native.kd_links(self._tree, self.data[:1], inf, 2, 0, 1, empty_pairs)
        return np.ascontiguousarray(links[:, 1])

    @property
    def size(self) -> int:
        """The number of nodes in the tree, with its leaves. The tree is not SciPy's."""
        return _native.kd_nodes(self._tree)

    def query(
        self,
        x: ArrayLike,
        k: ArrayLike = 1,
        eps: float = 0.0,
        p: float = 2.0,
        distance_upper_bound: float = inf,
        workers: int | None = 1,
    ) -> tuple[Any, Any]:
        """The distances and the row numbers of the nearest points to each point of `x`.

        The last axis of both results has the neighbours, nearest first, and is left out if `k` is
        1. A missing neighbour has an infinite distance and the number `n`.

        k: the number of neighbours, or a list of the ranks that are wanted, from 1.
        eps: each distance may be up to 1 + eps times the true one.
        distance_upper_bound: only points nearer than this distance count.
        """
        ranks = ranks_of(k)
        centres = centres_of(x, self.m)
        search = (float(distance_upper_bound), p, eps, threads_of(workers))
        if not isinstance(ranks, int):
            return self._query_ranks(centres, ranks, search)
        shape = centres.shape[:-1] if ranks == 1 else (*centres.shape[:-1], ranks)
        distances, ids = np.empty(shape), np.empty(shape, np.intp)
        _native.kd_nearest(self._tree, centres, *search, distances, ids)
        return (distances, ids) if shape else (float(distances), ids[()])

    def _query_ranks(
        self, centres: Array, ranks: Array, search: tuple[float, float, float, int]
    ) -> tuple[Array, Array]:
        columns = np.minimum(ranks - 1, self.n)  # every rank above n is missing alike
        most = int(columns.max()) + 1
        rows, step = centres.reshape(-1, self.m), _MOST_RANKED // most + 1
        shape = (len(rows), len(ranks))
        distances, ids = np.empty(shape), np.empty(shape, np.intp)
        for first in range(0, len(rows) or 1, step):
            part = rows[first : first + step]
            found = np.empty((len(part), most)), np.empty((len(part), most), np.intp)
            _native.kd_nearest(self._tree, part, *search, *found)
            distances[first : first + step] = found[0].take(columns, axis=1)
            ids[first : first + step] = found[1].take(columns, axis=1)
        whole = (*centres.shape[:-1], len(ranks))
        return distances.reshape(whole), ids.reshape(whole)

    def query_ball_point(
        self,
        x: ArrayLike,
        r: ArrayLike,
        p: float = 2.0,
        eps: float = 0.0,
        workers: int | None = 1,
        return_sorted: bool | None = None,
        return_length: bool = False,
    ) -> Any:
        """The row numbers of the points within a distance of each point of `x`.

        One point gives a list, and an array of points gives an array of lists.

        r: the distance, for all points or for each.
        eps: points up to r (1 + eps) away may be included too.
        return_sorted: accepted as SciPy accepts it; lists are always sorted.
        return_length: whether to give the length of each list instead of the list.
        """
        centres = centres_of(x, self.m)
        shape, threads = centres.shape[:-1], threads_of(workers)
        radii: Any = r if isinstance(r, float) else doubles(r)
        if not isinstance(radii, float) and radii.ndim == 0:
            radii = float(radii)
        if not isinstance(radii, float):
            if radii.shape != shape:
                radii = np.full(shape, radii)
            if radii.size and not radii.min() >= 0:
                return self._query_some_balls(centres, radii, p, eps, workers, return_length)
        if return_length:
            counts = np.empty(shape, np.intp)
            _native.kd_count(self._tree, centres, radii, p, eps, threads, counts)
            return counts if shape else counts[()]
        cells = np.empty(shape, object) if shape else None
        lists = _native.kd_lists(self._tree, centres, radii, p, eps, threads, cells)
        return lists if shape else lists[0]

    def _query_some_balls(
        self, centres: Array, radii: Array, p: float, eps: float, workers: int | None, lengths: bool
    ) -> Any:
        """A ball whose radius is negative or NaN is empty."""
        rows, sound = centres.reshape(-1, self.m), radii.ravel() >= 0
        ask = partial(self.query_ball_point, p=p, eps=eps, workers=workers, return_length=lengths)
        answers = ask(rows, -1.0)
        answers[sound] = ask(rows[sound], radii.ravel()[sound])
        return answers.reshape(radii.shape)[()]

    def _beside(self, other: KDTree) -> KDTree:
        """The other tree, in this one's periodic box."""
        if not isinstance(other, KDTree):
            kind = type(other)
            raise TypeError(
                f"other must be a rangefold.KDTree, not a {kind.__module__}.{kind.__name__}"
            )
        if other.m != self.m:
            raise ValueError(f"the trees have different dimensionality: {self.m} and {other.m}")
        if other._space == self._space:
            return other
        return KDTree(wrapped_into(self.boxsize, other.data), boxsize=self.boxsize)

    def query_ball_tree(
        self, other: KDTree, r: float, p: float = 2.0, eps: float = 0.0
    ) -> list[list[int]]:
        """For each point of this tree, a sorted list of the points of `other` within a distance.

        r: the distance.
        eps: points up to r (1 + eps) away may be included too.
        """
        if type(other) is not KDTree or other._space != self._space:
            other = self._beside(other)
        lists: list[list[int]] = _native.kd_lists(
            other._tree, self._tree, float(r), p, eps, _ALL_THREADS, None
        )
        return lists

    def query_pairs(
        self, r: float, p: float = 2.0, eps: float = 0.0, output_type: str = "set"
    ) -> Any:
        """The pairs (i, j) of points within a distance of each other, with i < j.

        r: the distance.
        eps: pairs up to r (1 + eps) apart may be included too.
        output_type: "set", for a set of tuples, or "ndarray", for an array of two columns.
        """
        if output_type == "set":
            return _native.kd_links(self._tree, None, float(r), p, eps, _ALL_THREADS, None)
        if output_type == "ndarray":
            return _native.kd_links(self._tree, None, float(r), p, eps, _ALL_THREADS, empty_pairs)
        raise ValueError(f"Invalid output type {output_type!r}; give 'set' or 'ndarray'")

    def count_neighbors(
        self,
        other: KDTree,
        r: ArrayLike,
        p: float = 2.0,
        weights: Weights = None,
        cumulative: bool = True,
    ) -> Any:
        """The number of pairs of a point of this tree and a point of `other` within a distance.

        r: the distance, or a sequence of distances, each of which gives a result.
        weights: makes a pair count as the product of its two weights. Give a tuple of this tree's
            weights and the other's, where None is all ones, or one array if `other` is this tree.
        cumulative: if false, the distances must not fall, and each result leaves out the pairs of
            the distance before.
        """
        if not isinstance(weights, tuple):
            if weights is not None and other is not self:
                raise ValueError("two different trees need a tuple of two weights")
            weights = (weights, weights)
        other, given = self._beside(other), doubles(r)
        if given.ndim > 1:
            raise ValueError("r must be either a single value or a one-dimensional array of values")
        first, second = weights
        own = weights_of(first, self.n)
        others = own if second is first and other is self else weights_of(second, other.n)
        radii = given.ravel()
        if not cumulative and not (radii[1:] >= radii[:-1]).all():
            raise ValueError("r must be non-decreasing for non-cumulative counting")
        # A negative radius or NaN holds no pair.
        places = radii.argsort(kind="stable")
        places = places[radii[places] >= 0]
        bins = self._pair_bins(other, radii[places], p, own, others)
        totals = np.zeros(len(radii), bins.dtype)
        totals[places] = bins.cumsum() if cumulative else bins
        if given.ndim:
            return totals
        return int(totals[0]) if own is None and others is None else totals[0]

    def _pair_bins(
        self, other: KDTree, radii: Array, p: float, own: Array | None, others: Array | None
    ) -> Array:
        """For each of the ascending radii, the pairs that the radius before does not hold."""
        if self.n > other.n:
            return other._pair_bins(self, radii, p, others, own)
        counts, products = np.zeros(len(radii), np.intp), np.zeros(len(radii))
        weighted = own is not None or others is not None
        bins: Array = products if weighted else counts
        if len(radii) == 0:
            return bins
        if other is self and own is others:
            # The library counts each pair once, and no point with itself.
            _native.kd_pairs(self._tree, None, radii, p, 0, 0, None, own, counts, products)
            bins *= 2
            bins[0] += self.n if own is None else own @ own
        elif not weighted and self.n * len(radii) * _POINTS_PER_BALL < other.n:
            each, before = np.empty(self.n, np.intp), 0
            for at, radius in enumerate(radii.tolist()):
                _native.kd_count(other._tree, self._tree, radius, p, 0, _ALL_THREADS, each)
                counts[at] = each.sum() - before
                before += counts[at]
        else:
            _native.kd_pairs(other._tree, self._tree, radii, p, 0, 0, own, others, counts, products)
        return bins

    def sparse_distance_matrix(
        self, other: KDTree, max_distance: float, p: float = 2.0, output_type: str = "dok_matrix"
    ) -> Any:
        """The distances from each point i of this tree to the points j of `other` that are near it.

        max_distance: the greatest distance that is stored. Distances of 0 are stored too.
        output_type: "dok_matrix" or "coo_matrix", which need SciPy; "dict", with the keys (i, j);
            or "ndarray", for records with the fields i, j and v.
        """
        try:
            allocate, make_matrix = FORMS[output_type]
        except KeyError:
            message = f"Invalid output type {output_type!r}; give one of {', '.join(FORMS)}"
            raise ValueError(message) from None
        if type(other) is not KDTree or other._space != self._space:
            other = self._beside(other)
        r = float(max_distance)
        # The fewer points are the centres.
        if self.n > other.n:
            found = _native.kd_distances(self._tree, other._tree, r, p, 0.0, 0, True, allocate)
        else:
            found = _native.kd_distances(other._tree, self._tree, r, p, 0.0, 0, False, allocate)
        return found if make_matrix is None else make_matrix(found, (self.n, other.n))
