"""Densities and kernel means, against scikit-learn and NumPy."""

import numpy as np
import pytest
import rangefold as rf
from scipy.spatial.distance import cdist
from sklearn.metrics.pairwise import haversine_distances
from sklearn.neighbors import KernelDensity, RadiusNeighborsRegressor

RANDOM = np.random.default_rng(19)
POINTS = RANDOM.integers(0, 64, (4000, 2)) / 8  # a grid with duplicates
CENTRES = np.vstack([POINTS[:20], RANDOM.integers(0, 512, (60, 2)) / 64])
WEIGHTS = RANDOM.uniform(1, 5, len(POINTS))
RADIUS = 1.3
PROFILES = {
    "tophat": np.ones_like,
    "linear": lambda u: 1 - u,
    "epanechnikov": lambda u: 1 - u**2,
    "quartic": lambda u: (1 - u**2) ** 2,
    "gaussian": lambda u: np.exp(-18 * u**2),
}


def shares(kernel, distances, radius=RADIUS):
    return np.where(distances <= radius, PROFILES[kernel](distances / radius), 0)


@pytest.mark.parametrize("kernel", ["tophat", "linear", "epanechnikov", "gaussian"])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_densities_are_scikit_learns(kernel, dimensions):
    points = np.random.default_rng(1).random((len(WEIGHTS), dimensions))
    centres, index = points[:50] + 0.01, rf.Index(points, WEIGHTS)
    reach = {"bandwidth" if kernel == "gaussian" else "radius": 0.2}
    for weights, given in [(WEIGHTS, None), (None, False), (WEIGHTS[::-1].copy(),) * 2]:
        # With one leaf, scikit-learn adds up the points and subtracts no bounds.
        model = KernelDensity(bandwidth=0.2, kernel=kernel, leaf_size=len(points))
        model.fit(points, sample_weight=weights)
        total = len(points) if weights is None else weights.sum()
        found = index.density(centres, kernel=kernel, weights=given, **reach)
        np.testing.assert_allclose(found, total * np.exp(model.score_samples(centres)), rtol=1e-6)


@pytest.mark.parametrize("offset", [0, 4e6])
@pytest.mark.parametrize(
    ("metric", "name", "area"),
    [("euclidean", "euclidean", np.pi), ("manhattan", "cityblock", 2), ("chebyshev",) * 2 + (4,)],
)
def test_the_quartic_is_the_default_and_exact_at_any_offset(metric, name, area, offset):
    expected = shares("quartic", cdist(CENTRES, POINTS, name)).sum(axis=1) * 3 / area / RADIUS**2
    found = rf.Index(POINTS + offset).density(CENTRES + offset, RADIUS, metric=metric)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("kernel", PROFILES)
def test_kernel_means_in_each_space(kernel):
    apart = np.abs(CENTRES[:, np.newaxis] - POINTS)
    angles = haversine_distances(*(np.radians(own[:, ::-1]) for own in (CENTRES, POINTS)))
    for space, unit, distances in [
        ({}, 1, cdist(CENTRES, POINTS)),
        ({"periodic": 8}, 1, np.linalg.norm(np.minimum(apart, 8 - apart), axis=2)),
        ({"lonlat": True}, rf.DEGREE, np.degrees(angles)),
    ]:
        own = shares(kernel, distances)
        found = rf.Index(POINTS, WEIGHTS, **space).mean(CENTRES, RADIUS * unit, kernel=kernel)
        np.testing.assert_allclose(found, own @ WEIGHTS / own.sum(axis=1), rtol=1e-10)


def test_inverse_distances():
    index = rf.Index(POINTS)
    model = RadiusNeighborsRegressor(RADIUS, weights="distance").fit(POINTS, WEIGHTS)
    found = index.mean(CENTRES, RADIUS, kernel="inverse:1", weights=WEIGHTS)
    np.testing.assert_allclose(found, model.predict(CENTRES), rtol=1e-12)
    line = rf.Index([[1.0], [-2.0]], [10, 20])
    assert line.mean(0, 3, kernel="inverse") == pytest.approx(12)


def test_slack_bounds_the_relative_error():
    index = rf.Index(np.random.default_rng(2).random((100_000, 2)) * 8)
    exact, rough = (index.density(CENTRES, 3, eps, kernel="gaussian") for eps in (0, 0.05))
    assert 0 < np.abs(rough / exact - 1).max() <= 0.05


def test_the_forms_of_centres_and_radii():
    index = rf.Index([[0, 0], [3, 4]], [2, 6])
    assert index.density([0, 0], 1, kernel="tophat") == pytest.approx(2 / np.pi)
    table = index.density(radius=[[1, 10]], kernel="tophat") * np.pi
    np.testing.assert_allclose(table, [[2, 0.08], [6, 0.08]])
    assert index.mean(radius=9, kernel="linear", exclude_self=True) == pytest.approx([6, 2])
    assert index.mean([0, 0], 4, kernel="gaussian", bandwidth=100) == pytest.approx(2)
    assert np.isnan(index.mean([[0, 0], [1, 3]], 1, kernel="quartic")).tolist() == [False, True]


@pytest.mark.parametrize(
    ("query", "arguments", "error", "words"),
    [
        ("density", {"kernel": "cosine"}, ValueError, "one of quartic, tophat"),
        ("density", {"kernel": "inverse"}, (ValueError, NotImplementedError), "inverse"),
        ("density", {"bandwidth": 1}, ValueError, "as far as radius"),
        ("density", {"kernel": "gaussian", "bandwidth": 0}, ValueError, "positive"),
        ("density", {"kernel": "gaussian", "bandwidth": "scott"}, ValueError, "positive"),
        ("mean", {"bandwidth": 1}, ValueError, "gaussian"),
        ("mean", {"kernel": "inverse:"}, ValueError, "power"),
        ("mean", {"kernel": "inverse:-1"}, ValueError, "power"),
        ("mean", {"kernel": "linear"}, ValueError, "no weights"),
        ("mean", {"kernel": "linear", "by": [0, 1]}, NotImplementedError, "no by"),
        ("sum", {"kernel": "linear"}, TypeError, "option of density"),
    ],
)
def test_bad_arguments(query, arguments, error, words):
    with pytest.raises(error, match=words):
        getattr(rf.Index([[0, 0], [1, 1]]), query)([0, 0], 1, **arguments)
