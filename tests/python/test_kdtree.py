"""KDTree beside SciPy's, in what SciPy's own tests leave out: ties, sizes, weights and errors."""

import copy
import gc
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from rangefold import KDTree
from scipy import spatial

NORMS = (1, 2, np.inf)
# Points, centres and axes. Small trees and those of over 32 axes are scanned; the rest are indexed.
SIZES = [(30, 20, 2), (700, 90, 3), (40, 2000, 1), (3000, 2, 2), (300, 20, 35)]


def grid_points(count, axes, seed):
    """Quarters, so that there are duplicates, ties, and points at exactly a radius."""
    return np.random.default_rng(seed).integers(0, 16, (count, axes)) / 4


class Case:
    def __init__(self, size, p, periodic):
        points, centres, axes = size
        self.p = p
        box = np.resize([4.0, 0.0], axes) if periodic else None
        self.points, self.centres = grid_points(points, axes, 1), grid_points(centres, axes, 2)
        self.ours = [KDTree(rows, boxsize=box) for rows in (self.centres, self.points)]
        self.theirs = [spatial.KDTree(rows, boxsize=box) for rows in (self.centres, self.points)]
        offsets = abs(self.centres[:, None] - self.points)
        if periodic:
            offsets = np.where(box > 0, np.minimum(offsets, box - offsets), offsets)
            self.centres = self.centres - 3 * box
        self.distances = np.linalg.norm(offsets, p, axis=2)
        self.r = max(np.ceil(4 * np.quantile(self.distances, 0.02)) / 4, 0.25)


@pytest.fixture(
    scope="module",
    params=[(size, p, periodic) for size in SIZES for p in NORMS for periodic in (False, True)],
    ids=str,
)
def case(request):
    return Case(*request.param)


def test_ties_go_to_the_lower_row_and_the_bound_is_open(case):
    tree, order = case.ours[1], case.distances.argsort(axis=1, kind="stable")[:, :9]
    nearest = np.take_along_axis(case.distances, order, 1)
    for bound in (np.inf, case.r, 0):
        distances, ids = tree.query(case.centres, 9, 0, case.p, bound)
        assert_array_equal(distances, np.where(nearest < bound, nearest, np.inf))
        assert_array_equal(ids, np.where(nearest < bound, order, tree.n))
    ids = tree.query(case.centres, [9, 10**12, 2], p=case.p)[1]
    assert_array_equal(ids.T, [order[:, 8], np.full(len(ids), tree.n), order[:, 1]])


def test_balls_are_closed_and_may_each_have_a_radius(case):
    tree = case.ours[1]
    for r in (case.r, np.resize([case.r, -1, 0, np.nan, np.inf], len(case.centres))):
        inside = case.distances <= np.reshape(r, (-1, 1))
        lists = tree.query_ball_point(case.centres, r, case.p, workers=2)
        assert lists.tolist() == [np.flatnonzero(row).tolist() for row in inside]
        lengths = tree.query_ball_point(case.centres, r, case.p, return_length=True)
        assert_array_equal(lengths, inside.sum(axis=1))


@pytest.mark.parametrize("eps", [0.3, 5])
def test_slack_stays_within_scipys_limits(case, eps):
    tree = case.ours[1]
    lengths = tree.query_ball_point(case.centres, case.r, case.p, eps, return_length=True)
    assert (lengths >= (case.distances <= case.r).sum(axis=1)).all()
    assert (lengths <= (case.distances <= case.r * (1 + eps)).sum(axis=1)).all()
    found = tree.query(case.centres, 3, eps, case.p)[0]
    assert (found <= (1 + eps) * np.sort(case.distances)[:, :3]).all()


def test_pairs_are_scipys(case):
    (a, b), (c, d), r, p = case.ours, case.theirs, case.r, case.p
    assert a.query_ball_tree(b, r, p) == c.query_ball_tree(d, r, p)
    pairs = d.query_pairs(r, p)
    assert b.query_pairs(r, p) == pairs
    assert sorted(map(tuple, b.query_pairs(r, p, 0, "ndarray").tolist())) == sorted(pairs)
    for ours, theirs in (((a, b), (c, d)), ((b, a), (d, c))):
        expected = spatial.KDTree.sparse_distance_matrix(*theirs, r, p, "dict")
        assert KDTree.sparse_distance_matrix(*ours, r, p, "dict") == expected
        records = KDTree.sparse_distance_matrix(*ours, r, p, "ndarray").tolist()
        assert sorted(records) == sorted((*key, value) for key, value in expected.items())
        for form in ("dok", "coo"):
            matrix = KDTree.sparse_distance_matrix(*ours, r, p, f"{form}_matrix")
            assert (matrix.format, matrix.shape) == (form, (ours[0].n, ours[1].n))
            assert dict(matrix.todok().items()) == expected


def test_pair_counts_with_any_weights(case):
    (a, b), p = case.ours, case.p
    u, v = np.arange(a.n) % 5 - 1.0, np.arange(b.n) % 3 + 0.5
    radii = np.array([case.r, 0, -1, np.inf, case.r, np.nan])
    for own, others in ((None, None), (u, None), (None, v), (u, v)):
        products = np.outer(u * 0 + 1 if own is None else u, v * 0 + 1 if others is None else v)
        expected = [products[case.distances <= r].sum() for r in radii]
        counts = a.count_neighbors(b, radii, p, (own, others))
        assert counts.dtype.kind == ("i" if own is others else "f")
        assert_array_equal(counts, expected)
        assert_array_equal(b.count_neighbors(a, radii, p, (others, own)), expected)
    edges = [0, case.r / 2, case.r / 2, case.r]
    for weights in (None, u, (u, None), (u, u[::-1].copy())):
        totals = case.theirs[0].count_neighbors(case.theirs[0], edges, p, weights)
        assert_allclose(a.count_neighbors(a, edges, p, weights, False).cumsum(), totals)


def test_a_scan_and_the_index_agree_on_typed_decimals():
    points = 1e6 + np.random.default_rng(3).integers(0, 9, (200, 3)) / 10
    many = np.tile(points - 0.3, (3, 1))
    for tree in (KDTree(points), KDTree(points - 1e6, boxsize=0.9)):
        for p in NORMS:
            scanned, indexed = (tree.query(x, 20, p=p) for x in (many[:200], many))
            assert_array_equal(scanned, np.array(indexed)[:, :200])
            radii = indexed[0][:, 10]
            lists = tree.query_ball_point(many, radii, p)[:200]
            assert tree.query_ball_point(many[:200], radii[:200], p).tolist() == lists.tolist()


@pytest.mark.parametrize("shape", [(2,), (1, 2), (0, 2), (3, 0, 2), (2, 3, 2)])
@pytest.mark.parametrize("count", [0, 5, 400])
def test_shapes_and_types_are_scipys(shape, count):
    points, x = grid_points(count, 2, 4), np.ones(shape, np.float32)
    for ask in (
        *(lambda t, k=k: t.query(x, k)[0] for k in (1, 2.0, [1], range(1, 4))),
        lambda t: t.query_ball_point(x, 1, return_length=True),
        lambda t: t.query_ball_point(x, np.ones(shape[:-1])),
        lambda t: t.count_neighbors(t, 1),
        lambda t: t.count_neighbors(t, []),
        lambda t: t.maxes,
    ):
        own, other = ask(KDTree(points)), ask(spatial.KDTree(points))
        assert (type(own), np.shape(own)) == (type(other), np.shape(other))
        assert np.asarray(own).dtype == np.asarray(other).dtype
    assert sorted(KDTree(points).indices) == list(range(count))


def test_the_first_tree_gives_the_periodic_box():
    periodic, plain = KDTree([[0.25]], boxsize=4), KDTree([[3.75], [-1e-30]])
    assert periodic.query_ball_tree(plain, 0.5) == [[0, 1]]
    assert plain.query_ball_tree(periodic, 0.5) == [[], [0]]


class Named(KDTree):
    def __init__(self, data, name):
        super().__init__(data, 3, boxsize=4)
        self.name = name


def test_copies_keep_the_box_and_a_subclass():
    tree = Named(grid_points(500, 2, 5), "grid")
    for other in (pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree), copy.copy(tree)):
        assert (type(other), other.name, other.leafsize, other.n) == (Named, "grid", 3, 500)
        assert other.query_pairs(0.25) == tree.query_pairs(0.25)


@pytest.mark.parametrize("count", [5, 400])
def test_bad_input_is_named(count):
    tree = KDTree(grid_points(count, 2, 6))
    for error, words, call in (
        (ValueError, "1, 2 or infinity", lambda: tree.query([0, 0], p=3)),
        (ValueError, "1, 2 or infinity", lambda: tree.query_ball_point([0, 0], 1, 0.5)),
        (ValueError, "1, 2 or infinity", lambda: tree.query_ball_tree(tree, 1, np.nan)),
        (ValueError, "1, 2 or infinity", lambda: tree.query_pairs(1, 3)),
        (ValueError, "1, 2 or infinity", lambda: tree.count_neighbors(tree, 1, 3)),
        (ValueError, "1, 2 or infinity", lambda: tree.sparse_distance_matrix(tree, 1, 3)),
        (ValueError, "k must be", lambda: tree.query([0, 0], [0, 1])),
        (ValueError, "k must be", lambda: tree.query([0, 0], 1.5)),
        (ValueError, "eps must be", lambda: tree.query([0, 0], eps=-1)),
        (ValueError, "workers", lambda: tree.query([0, 0], workers=0)),
        (ValueError, "vectors of length 2", lambda: tree.query([0, 0, 0])),
        (ValueError, "finite", lambda: tree.query([0, np.inf])),
        (ValueError, "1e150", lambda: KDTree([[1e200]])),
        (ValueError, "broadcast", lambda: tree.query_ball_point(tree.data, [1, 2])),
        (ValueError, "output type", lambda: tree.query_pairs(1, output_type="list")),
        (ValueError, "output type", lambda: tree.sparse_distance_matrix(tree, 1, 2, "csr")),
        (ValueError, "dimensionality", lambda: tree.query_ball_tree(KDTree([[0]]), 1)),
        (ValueError, "weights", lambda: tree.count_neighbors(tree, 1, weights=[1])),
        (ValueError, "tuple", lambda: tree.count_neighbors(KDTree([[0, 0]]), 1, weights=[1])),
        (ValueError, "boxsize", lambda: KDTree([[0]], boxsize=-1)),
        (ValueError, "leafsize", lambda: KDTree([[0]], 0)),
        (TypeError, "rangefold.KDTree", lambda: tree.query_ball_tree(spatial.KDTree([[0]]), 1)),
    ):
        with pytest.raises(error, match=words):
            call()


def test_lists_leave_no_references_and_the_collector_as_it_was():
    tree = KDTree(grid_points(400, 2, 7))
    held = sys.getrefcount(tree.data)
    shared = tree.query_ball_tree(tree, 1)[399][-1]
    counts = sys.getrefcount(shared), sys.getrefcount(tree.data)
    assert (shared, counts) == (399, (2, held))
    assert gc.isenabled()


def test_the_tree_needs_neither_scipy_nor_scikit_learn():
    code = (
        "import sys, rangefold; t = rangefold.KDTree([[0]]);"
        "t.sparse_distance_matrix(t, 1, output_type='dict');"
        "sys.exit('scipy' in sys.modules or 'sklearn' in sys.modules)"
    )
    subprocess.run([sys.executable, "-B", "-c", code], check=True)
