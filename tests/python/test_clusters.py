"""Clusters, against scikit-learn's DBSCAN."""

import numpy as np
import pytest
import rangefold as rf
from sklearn.cluster import DBSCAN

# A grid with duplicates, pairs on boundaries, and border points that several clusters reach.
POINTS = np.random.default_rng(19).integers(0, 90, (3000, 2)) / 4


def check(found, model):
    labels, core = found
    assert (labels.dtype, core.dtype) == (np.int64, bool)
    assert labels.max() > 1
    np.testing.assert_array_equal(labels, model.labels_)
    np.testing.assert_array_equal(np.flatnonzero(core), model.core_sample_indices_)


@pytest.mark.parametrize(
    ("metric", "radius", "min_points"),
    [
        ("euclidean", 0.25, 1),
        ("euclidean", 0.25, 3),
        ("euclidean", 0.5, 7),
        ("euclidean", 1.25, 38),
        ("manhattan", 1.25, 29),
        ("chebyshev", 1.25, 54),
    ],
)
def test_labels_are_scikit_learns(metric, radius, min_points):
    model = DBSCAN(radius, min_samples=min_points, metric=metric, algorithm="kd_tree").fit(POINTS)
    for offset, threads in [(0, 1), (4e6, 3)]:
        index = rf.Index(POINTS + offset, threads=threads)
        check(index.cluster(radius, min_points, metric=metric), model)


def test_labels_on_the_globe_are_those_of_the_haversine():
    places = np.random.default_rng(1).uniform([-180, 70], [180, 90], (2500, 2))
    model = DBSCAN(np.radians(0.7), min_samples=5, metric="haversine")
    model.fit(np.radians(places[:, ::-1]))
    check(rf.Index(places, lonlat=True).cluster(0.7 * rf.DEGREE, min_points=5), model)


def test_clusters_wrap_around_a_periodic_box():
    points = POINTS[:1200]
    apart = np.abs(points[:, np.newaxis] - points)
    distances = np.sqrt((np.minimum(apart, 22.5 - apart) ** 2).sum(axis=2))
    model = DBSCAN(0.75, min_samples=4, metric="precomputed").fit(distances)
    check(rf.Index(points, periodic=22.5).cluster(0.75, 4), model)


def test_small_cases():
    index = rf.Index([[0, 0], [5, 0], [1, 0]])
    assert index.cluster(1)[0].tolist() == [0, 1, 0]
    assert index.cluster(1, boundary="open")[0].tolist() == [0, 1, 2]
    assert index.cluster(9, 10**30)[0].tolist() == [-1, -1, -1]
    assert [own.shape for own in rf.Index(np.empty((0, 2))).cluster(1)] == [(0,), (0,)]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"radius": [1, 2]}, TypeError, "one number"),
        ({"radius": -1}, ValueError, "radi"),
        ({"radius": 1, "min_points": 0}, ValueError, "at least 1"),
        ({"radius": 1, "min_points": 2.5}, TypeError, "one integer"),
        ({"radius": 1, "min_samples": 2}, TypeError, "min_points"),
        ({"radius": 1, "eps": 0.5}, TypeError, "is its radius"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        rf.Index([[0, 0], [1, 1]]).cluster(**arguments)
