"""Pair counts, against SciPy."""

import numpy as np
import pandas as pd
import pytest
import rangefold as rf
from scipy.spatial import cKDTree
from sklearn.neighbors import BallTree

RANDOM = np.random.default_rng(19)
POINTS = RANDOM.integers(0, 24, (2500, 3)) / 4  # a grid with duplicates, and pairs on boundaries
CENTRES = RANDOM.integers(0, 24, (300, 3)) / 4
WEIGHTS, CENTRE_WEIGHTS = RANDOM.normal(size=len(POINTS)), RANDOM.integers(-3, 9, len(CENTRES))
RADII = np.array([0, 0.25, 0.6, 1.25, 2, 2.75])
POWERS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}


def in_bins(totals):
    return np.diff(totals, prepend=0)


@pytest.mark.parametrize("metric", rf.METRICS)
@pytest.mark.parametrize(("period", "offset"), [(None, 0), (None, 4e6), (6, 0)])
def test_counts_are_scipys(metric, period, offset):
    index = rf.Index(POINTS + offset, periodic=period)
    tree, others = cKDTree(POINTS, boxsize=period), cKDTree(CENTRES, boxsize=period)
    across = index.pairs(CENTRES + offset, RADII, metric=metric)
    assert across.dtype == np.int64
    assert across.tolist() == in_bins(tree.count_neighbors(others, RADII, POWERS[metric])).tolist()
    among = (tree.count_neighbors(tree, RADII, POWERS[metric]) - len(POINTS)) // 2
    assert index.pairs(radius=RADII, metric=metric).tolist() == in_bins(among).tolist()


def test_counts_on_the_globe_are_scikit_learns():
    places = np.random.default_rng(1).uniform([-180, 60], [180, 90], (1500, 2))
    radians, degrees = np.radians(places[:, ::-1]), np.array([0.5, 3, 20, 70])
    tree = BallTree(radians, metric="haversine")
    totals = [tree.query_radius(radians, r, count_only=True).sum() for r in np.radians(degrees)]
    found = rf.Index(places, lonlat=True).pairs(radius=degrees * rf.DEGREE)
    assert (2 * found.cumsum() + len(places)).tolist() == totals


def test_weighted_sums_are_scipys_on_any_number_of_threads():
    tree, others = cKDTree(POINTS), cKDTree(CENTRES)
    index = rf.Index(POINTS, WEIGHTS, threads=3)
    for own, theirs in [(WEIGHTS, CENTRE_WEIGHTS), (None, CENTRE_WEIGHTS), (WEIGHTS, None)]:
        expected = tree.count_neighbors(others, RADII, weights=(own, theirs))
        found = index.pairs(CENTRES, RADII, weights=own, centre_weights=theirs)
        np.testing.assert_allclose(found, in_bins(expected), atol=1e-7)
    among = (tree.count_neighbors(tree, RADII, weights=WEIGHTS) - WEIGHTS @ WEIGHTS) / 2
    found = index.pairs(radius=RADII, weights=True)
    np.testing.assert_allclose(found, in_bins(among), atol=1e-7)
    alone = rf.Index(POINTS, threads=1).pairs(radius=RADII, weights=WEIGHTS)
    assert found.tolist() == alone.tolist()
    assert index.pairs(radius=RADII).dtype == np.int64


def test_bounds_hold_the_exact_counts():
    index, radii = rf.Index(np.random.default_rng(2).random((20000, 2))), [0.1, 0.2, 0.4]
    exact = index.pairs(radius=radii)
    lower, upper = index.bounds("pairs", radius=radii, eps=0.1)
    for counts in (exact, index.pairs(radius=radii, eps=0.1)):
        assert ((lower <= counts) & (counts <= upper)).all()
    assert (lower < upper).any()
    assert np.array_equal(index.bounds("pairs", radius=radii), [exact, exact])


def test_the_forms_of_centres_and_radii():
    index = rf.Index(pd.DataFrame({"x": [0, 3, 3], "y": [0, 4, 0]}))
    assert index.pairs(radius=4).shape == ()
    assert index.pairs(radius=4) == 2
    assert index.pairs(radius=[[3, 4, 5]]).tolist() == [1, 1, 1]
    assert index.pairs(radius=[3, 4, 5], boundary="open").tolist() == [0, 1, 1]
    assert index.pairs([0, 0], [1, 9], centre_weights=2).tolist() == [2, 4]
    assert index.pairs(pd.DataFrame({"y": [4], "x": [3]}), [0, 9]).tolist() == [1, 2]
    assert index.pairs(np.empty((0, 2)), [1, 2]).tolist() == [0, 0]
    assert rf.Index(np.empty((0, 2))).pairs(radius=[1, 2]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"centres": [1, 2]}, TypeError, "write radius="),
        ({"radius": []}, ValueError, "one list"),
        ({"radius": [[1], [2]]}, ValueError, "one list"),
        ({"radius": [2, 1]}, ValueError, "ascend"),
        ({"radius": 1, "weights": True}, ValueError, "no weights"),
        ({"radius": 1, "weights": [1]}, ValueError, "1 rows for 2 points"),
        ({"radius": 1, "centre_weights": [1, 2]}, TypeError, "need centres"),
        ({"centres": [0, 0], "radius": 1, "centre_weights": [1, 2]}, ValueError, "for 1 centres"),
        ({"centres": [0, 0], "radius": 1, "centre_weights": np.nan}, ValueError, "row 0"),
        ({"radius": 1, "cumulative": True}, TypeError, "cumsum"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        rf.Index([[0, 0], [1, 1]]).pairs(**arguments)


def test_weighted_sums_have_no_bounds():
    with pytest.raises(NotImplementedError, match="bounds on their counts"):
        rf.Index(POINTS).bounds("pairs", radius=1, weights=WEIGHTS)
