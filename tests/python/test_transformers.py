"""The graph transformers, beside scikit-learn's own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from rangefold import neighbors as ours
from sklearn import neighbors as theirs
from sklearn.cluster import DBSCAN
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

NAMES = ("KNeighborsTransformer", "RadiusNeighborsTransformer")
METRICS = [{}, {"p": 1}, {"metric": "chebyshev", "n_jobs": -1}, {"metric": "l1", "p": 2}]


def samples(count, axes=3):
    return np.random.default_rng(count).normal(size=(count, axes))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("mode", ["distance", "connectivity"])
@pytest.mark.parametrize("metric", METRICS, ids=str)
@pytest.mark.parametrize("fitted", [samples(40), samples(400), samples(300, 40) / 8], ids=len)
def test_graphs_are_scikit_learns(name, mode, metric, fitted):
    own, other = (
        getattr(module, name)(mode=mode, algorithm="kd_tree", **metric).fit(fitted)
        for module in (ours, theirs)
    )
    assert own.get_params() == other.get_params()
    assert_array_equal(own.get_feature_names_out(), other.get_feature_names_out())
    for rows in (fitted, 1.5 * fitted[::3] + 0.01):
        graph, expected = own.transform(rows), other.transform(rows)
        assert (type(graph), graph.shape) == (type(expected), expected.shape)
        assert_array_equal(graph.indptr, expected.indptr)
        assert_allclose(graph.data, expected.data, 1e-12)
        assert_array_equal(graph.sorted_indices().indices, expected.sorted_indices().indices)


@pytest.mark.filterwarnings("error::sklearn.exceptions.EfficiencyWarning")
def test_pipelines_give_what_the_estimators_give_alone():
    points, new = samples(500), samples(60)
    vote = theirs.KNeighborsClassifier
    piped = make_pipeline(ours.KNeighborsTransformer(), vote(metric="precomputed"))
    labels = points[:, 0] * points[:, 1] > 0
    expected = vote().fit(points, labels).predict_proba(new)
    assert_array_equal(piped.fit(points, labels).predict_proba(new), expected)
    graph = ours.RadiusNeighborsTransformer(radius=0.4)
    clusters = make_pipeline(graph, DBSCAN(0.4, metric="precomputed")).fit_predict(points)
    assert_array_equal(clusters, DBSCAN(0.4).fit_predict(points))
    assert clusters.max() > 0


@pytest.mark.parametrize("name", NAMES)
def test_scikit_learns_checks_of_its_conventions(name):
    check_estimator(getattr(ours, name)())


def test_bad_parameters_are_named():
    for transformer, words in (
        (ours.KNeighborsTransformer(p=3), "1, 2 or infinity"),
        (ours.KNeighborsTransformer(metric_params={"p": 3}), "1, 2 or infinity"),
        (ours.KNeighborsTransformer(metric_params={"w": [1, 2, 3]}), "only p"),
        (ours.KNeighborsTransformer(metric="cosine"), "metric"),
        (ours.KNeighborsTransformer(mode="weights"), "mode"),
        (ours.KNeighborsTransformer(n_neighbors=0), "n_neighbors"),
        (ours.KNeighborsTransformer(n_neighbors=10), "n_samples_fit = 10"),
        (ours.RadiusNeighborsTransformer(radius=-1), "radius"),
    ):
        with pytest.raises(ValueError, match=words):
            transformer.fit_transform(samples(10))
    with pytest.raises(NotFittedError):
        ours.KNeighborsTransformer().transform(samples(10))
