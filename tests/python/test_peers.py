"""The package against SciPy, scikit-learn and NumPy."""

import numpy as np
import pytest
import rangefold as rf
from scipy.spatial import ConvexHull, Delaunay, cKDTree
from sklearn.neighbors import BallTree, KDTree

RNG = np.random.default_rng(9)
POINTS, CENTRES = RNG.random((3000, 3)), RNG.random((600, 3))
WEIGHTS = RNG.integers(-50, 50, 3000)


@pytest.mark.parametrize("kind", ["bbd", "kd"])
@pytest.mark.parametrize("period", [None, 1.0])
def test_balls_and_neighbours_are_scipys(kind, period):
    index, tree = (
        rf.Index(POINTS, WEIGHTS, kind=kind, periodic=period),
        cKDTree(POINTS, boxsize=period),
    )
    radii = np.linspace(0, 0.2, len(CENTRES))
    lists = tree.query_ball_point(CENTRES, radii, return_sorted=True)
    assert [ids.tolist() for ids in index.list(CENTRES, radii)] == lists.tolist()
    assert index.count(CENTRES, radii).tolist() == [len(ids) for ids in lists]
    assert index.any(CENTRES, radii).tolist() == [bool(ids) for ids in lists]
    assert index.sum(CENTRES, radii).tolist() == [WEIGHTS[ids].sum() for ids in lists]
    least = [WEIGHTS[ids].min() if ids else np.nan for ids in lists]
    np.testing.assert_array_equal(index.min(CENTRES, radii), least)
    most = index.max(CENTRES, radii, empty=-99)
    assert most.dtype == np.int64
    assert most.tolist() == [WEIGHTS[ids].max(initial=-99) for ids in lists]
    assert index.argmax(CENTRES, radii).tolist() == [
        ids[WEIGHTS[ids].argmax()] if ids else -1 for ids in lists
    ]
    distances, ids = tree.query(CENTRES, 40)
    np.testing.assert_allclose(index.nearest(CENTRES, 40)[0], distances, 1e-14)
    np.testing.assert_array_equal(index.nearest(CENTRES, 40)[1], ids)
    np.testing.assert_array_equal(index.kth(CENTRES, 40)[1], ids[:, -1])


def test_pairs_and_several_radii_are_scipys():
    index, tree = rf.Index(POINTS), cKDTree(POINTS)
    pairs = index.list(radius=0.05, exclude_self=True).pairs()
    assert {(a, b) for a, b in pairs.tolist() if a < b} == tree.query_pairs(0.05)
    radii = [0.01, 0.1, 0.3]
    assert index.count(None, [radii]).sum(0).tolist() == tree.count_neighbors(tree, radii).tolist()


def test_cubes_and_the_globe_are_scikit_learns():
    expected = KDTree(POINTS[:, :2], metric="chebyshev").query_radius(
        CENTRES[:, :2], 0.1, count_only=True
    )
    for kind in ["bbd", "range-tree", "trie"]:
        index = rf.Index(POINTS[:, :2], kind=kind)
        np.testing.assert_array_equal(index.count(rf.Cubes(CENTRES[:, :2], 0.1)), expected)
    places = (POINTS[:, :2] - 0.5) * [360, 180]
    radians = np.radians(places[:, ::-1])
    np.testing.assert_array_equal(
        rf.Index(places, lonlat=True).count(radius=900e3),
        BallTree(radians, metric="haversine").query_radius(
            radians, 900e3 / 6371008.8, count_only=True
        ),
    )


def test_convex_shapes_are_qhulls():
    index, corners = rf.Index(POINTS), CENTRES[:80].reshape(20, 4, 3)
    expected = [(Delaunay(own).find_simplex(POINTS) >= 0).sum() for own in corners]
    assert index.count(rf.Simplices(corners)).tolist() == expected
    planes = np.array([ConvexHull(own).equations for own in corners])
    assert index.count(rf.Polytopes(planes[..., :3], -planes[..., 3])).tolist() == expected
    below = (POINTS @ CENTRES.T <= 0.7).sum(0)
    np.testing.assert_array_equal(index.count(rf.Halfspaces(CENTRES, 0.7)), below)
    inside = (CENTRES[:, None] <= POINTS).all(2).sum(1)
    np.testing.assert_array_equal(index.count(rf.Boxes(CENTRES, [np.inf] * 3)), inside)


def test_polygons_in_every_form():
    square = [[0, 0], [4, 0], [4, 4], [0, 4]]
    hole = [[0.5, 0.5], [2.5, 0.5], [2.5, 2.5], [0.5, 2.5]]
    index = rf.Index(np.argwhere(np.ones((6, 6))))
    geometry = {"type": "Polygon", "coordinates": [square, hole]}
    shapely_like = type("Shape", (), {"__geo_interface__": geometry})()
    forms = [np.array(square), [square, hole], geometry, shapely_like, None]
    assert index.count(rf.Polygons(forms)).tolist() == [25, 21, 21, 21, 0]
    collection = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": geometry}],
    }
    assert index.count(rf.Polygons(collection), boundary="half-open").tolist() == [12]


def test_slack_is_kept_by_every_structure():
    points, centres = POINTS[:, :2], CENTRES[:, :2]
    low, exact, high = (
        cKDTree(points).query_ball_point(centres, r, return_length=True) for r in (0.27, 0.3, 0.33)
    )
    sketch = rf.Sketch("ball", 0.03, 0, [1, 1])
    sketch.add(points)
    for structure, eps in [
        (rf.Index(points), 0.1),
        (rf.Index(points, kind="tradeoff", eps=0.1), 0.1),
        (sketch, 0),
    ]:
        found = structure.count(centres, 0.3, eps)
        lower, upper = structure.bounds("count", centres, 0.3, eps)
        assert ((low <= found) & (found <= high) & (lower <= exact) & (exact <= upper)).all()
        assert (structure.count(centres, 0.3, eps, side="inner") <= exact).all()
