"""Stand-ins for the two transformers of sklearn.neighbors, which make graphs of neighbours.

Put one in a Pipeline before an estimator with metric="precomputed". This module needs scikit-learn,
and `import rangefold` does not import it.
"""

from __future__ import annotations

from math import inf
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import sklearn
from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import validation

from rangefold import _native
from rangefold._arrays import Array, choice
from rangefold._kdtree import KDTree
from rangefold._kdtree_input import doubles
from rangefold._kdtree_sparse import empty_records

__all__ = ["KNeighborsTransformer", "RadiusNeighborsTransformer"]

_NORMS = {
    "euclidean": 2,
    "l2": 2,
    "manhattan": 1,
    "cityblock": 1,
    "l1": 1,
    "chebyshev": inf,
    "infinity": inf,
}


class _GraphTransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    mode: str
    algorithm: str
    leaf_size: int
    metric: str
    p: float
    metric_params: dict[str, Any] | None
    n_jobs: int | None

    def _check_reach(self) -> None:
        """Checks the parameter that says which points are neighbours."""
        raise NotImplementedError

    def _neighbours(self, centres: Array) -> tuple[Array, Array, Array]:
        """The distances, the ids and the offsets of the rows, as a CSR matrix takes them."""
        raise NotImplementedError

    def _norm(self) -> float:
        choice(self.metric, ("minkowski", *_NORMS), "metric")
        extras = dict(self.metric_params or {})
        p: float = _NORMS.get(self.metric, extras.pop("p", self.p))
        if any(value is not None for value in extras.values()):
            raise ValueError(f"metric_params takes only p, not {', '.join(extras)}")
        if p not in (1, 2, inf):
            raise ValueError(f"p must be 1, 2 or infinity, not {p}")
        return p

    def _threads(self) -> int:
        return int(effective_n_jobs(self.n_jobs))

    def _points(self, X: ArrayLike, reset: bool) -> Array:
        # scikit-learn 1.6 turned the method into a function.
        validate = getattr(validation, "validate_data", None) or type(self)._validate_data
        return doubles(validate(self, X, reset=reset, dtype=np.float64, order="C"))

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Indexes a copy of the samples, and returns the transformer.

        X: the samples, as a dense table with a row for each.
        y: ignored.
        """
        choice(self.mode, ("distance", "connectivity"), "mode")
        self._check_reach()
        self._p = self._norm()
        self.tree_ = KDTree(self._points(X, reset=True), copy_data=True)
        self.n_samples_fit_ = self._n_features_out = self.tree_.n
        self.effective_metric_ = {1: "manhattan", 2: "euclidean", inf: "chebyshev"}[self._p]
        self.effective_metric_params_: dict[str, Any] = {}
        return self

    def transform(self, X: ArrayLike) -> Any:
        """A CSR matrix with a row for each sample of `X`, and a column for each fitted sample.

        A row holds its neighbours, and distances of 0 are stored. In the mode "distance" the
        nearest comes first, as scikit-learn's estimators expect.

        X: the samples whose neighbours are wanted.
        """
        validation.check_is_fitted(self)
        choice(self.mode, ("distance", "connectivity"), "mode")
        self._check_reach()
        centres = self._points(X, reset=False)
        distances, ids, offsets = self._neighbours(centres)
        values = distances if self.mode == "distance" else np.ones(len(ids))
        wants_array = sklearn.get_config().get("sparse_interface") == "sparray"
        graph = sparse.csr_array if wants_array else sparse.csr_matrix
        return graph((values, ids, offsets), shape=(len(centres), self.n_samples_fit_))


class KNeighborsTransformer(_GraphTransformer):
    """Turns samples into the graph of their nearest neighbours among the fitted samples.

    mode: "distance" stores each neighbour's distance, and "connectivity" stores 1.
    n_neighbors: the neighbours in a row. The mode "distance" gives one more, because a fitted
        sample is its own nearest neighbour.
    metric: "minkowski", "euclidean", "manhattan" or "chebyshev", or scikit-learn's other name for
        one of those.
    p: the norm of "minkowski": 1, 2 or infinity.
    metric_params: None, or a dict whose "p" stands in for `p`.
    n_jobs: the number of threads, as scikit-learn counts them: None is one, and -1 is all.
    algorithm, leaf_size: accepted as scikit-learn accepts them; they change nothing.

    Fitting sets `tree_`, which is a KDTree, `n_samples_fit_`, `n_features_in_`,
    `effective_metric_`, `effective_metric_params_` and, for named columns, `feature_names_in_`.
    """

    def __init__(
        self,
        *,
        mode: str = "distance",
        n_neighbors: int = 5,
        algorithm: str = "auto",
        leaf_size: int = 30,
        metric: str = "minkowski",
        p: float = 2,
        metric_params: dict[str, Any] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.mode, self.n_neighbors = mode, n_neighbors
        self.algorithm, self.leaf_size = algorithm, leaf_size
        self.metric, self.p, self.metric_params = metric, p, metric_params
        self.n_jobs = n_jobs

    def _check_reach(self) -> None:
        count: Any = self.n_neighbors
        if not isinstance(count, Integral) or count < 1:
            raise ValueError(f"n_neighbors must be an integer from 1 up, not {count!r}")

    def _neighbours(self, centres: Array) -> tuple[Array, Array, Array]:
        k = int(self.n_neighbors) + (self.mode == "distance")
        if k > self.n_samples_fit_:
            raise ValueError(
                f"Expected n_neighbors <= n_samples_fit, but a row needs {k} neighbours "
                f"and n_samples_fit = {self.n_samples_fit_}"
            )
        distances, ids = self.tree_.query(centres, k, p=self._p, workers=self._threads())
        return distances.ravel(), ids.ravel(), np.arange(len(centres) + 1) * k


class RadiusNeighborsTransformer(_GraphTransformer):
    """Turns samples into the graph of the fitted samples that are within a radius of them.

    mode: "distance" stores each neighbour's distance, and "connectivity" stores 1.
    radius: the greatest distance of a neighbour.
    metric, p, metric_params, n_jobs, algorithm, leaf_size: as for KNeighborsTransformer.

    Fitting sets the same attributes as for KNeighborsTransformer.
    """

    def __init__(
        self,
        *,
        mode: str = "distance",
        radius: float = 1.0,
        algorithm: str = "auto",
        leaf_size: int = 30,
        metric: str = "minkowski",
        p: float = 2,
        metric_params: dict[str, Any] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.mode, self.radius = mode, radius
        self.algorithm, self.leaf_size = algorithm, leaf_size
        self.metric, self.p, self.metric_params = metric, p, metric_params
        self.n_jobs = n_jobs

    def _check_reach(self) -> None:
        radius: Any = self.radius
        if not isinstance(radius, Real) or not float(radius) >= 0:
            raise ValueError(f"radius must be a number from 0 up, not {radius!r}")

    def _neighbours(self, centres: Array) -> tuple[Array, Array, Array]:
        search = (float(self.radius), self._p, 0, self._threads())
        found = _native.kd_distances(self.tree_._tree, centres, *search, False, empty_records)
        offsets = np.searchsorted(found["i"], np.arange(len(centres) + 1))
        distances, ids = found["v"].copy(), found["j"].copy()
        if self.mode == "distance":
            _sort_rows(distances, ids, offsets)
        return distances, ids, offsets


def _sort_rows(distances: Array, ids: Array, offsets: Array) -> None:
    """Rows of one length are sorted together, as a table, which spares a loop over all rows."""
    lengths = np.diff(offsets)
    rows = lengths.argsort()
    for group in np.split(rows, np.flatnonzero(np.diff(lengths[rows])) + 1):
        starts = offsets[group, None]
        places = starts + np.arange(lengths[group[0]])
        sources = starts + distances[places].argsort(axis=1, kind="stable")
        distances[places], ids[places] = distances[sources], ids[sources]
