"""The options of lists, sparse matrices, tags and metrics, against SciPy."""

import gc
import pickle
import subprocess
import sys

import numpy as np
import pytest
import rangefold as rf
from scipy.spatial import cKDTree

RANDOM = np.random.default_rng(18)
POINTS = RANDOM.integers(0, 16, (2000, 3)) / 4  # a grid with duplicates, and points on boundaries
CENTRES = POINTS[:60]
ORDERS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}

in_every_space = pytest.mark.parametrize("period", [None, 4])
with_every_metric = pytest.mark.parametrize("metric", rf.METRICS)


def both(period):
    return rf.Index(POINTS, periodic=period), cKDTree(POINTS, boxsize=period)


def test_every_metric_is_compared():
    assert tuple(ORDERS) == rf.METRICS


@in_every_space
@with_every_metric
@pytest.mark.parametrize("ordered", [True, False])
def test_the_sparse_matrix_is_that_of_scipy(period, metric, ordered):
    index, tree = both(period)
    members = index.list(CENTRES, 0.75, distances=True, ordered=ordered, metric=metric)
    found = members.to_sparse().tocoo()
    wanted = cKDTree(CENTRES, boxsize=period).sparse_distance_matrix(
        tree, 0.75, ORDERS[metric], output_type="ndarray"
    )
    assert found.shape == (len(CENTRES), len(POINTS))
    assert sorted(zip(found.row, found.col, found.data, strict=True)) == sorted(wanted.tolist())
    assert np.count_nonzero(found.data == 0) > len(CENTRES)


@in_every_space
@with_every_metric
def test_once_gives_the_pairs_of_scipy(period, metric):
    index, tree = both(period)
    found = index.list(radius=0.5, once=True, metric=metric).pairs().tolist()
    assert list(map(tuple, found)) == sorted(tree.query_pairs(0.5, ORDERS[metric]))


@in_every_space
@with_every_metric
def test_counts_tags_and_neighbours_go_by_the_metric(period, metric):
    (index, tree), order = both(period), ORDERS[metric]
    held = tree.query_ball_point(CENTRES, 0.75, order)
    assert index.count(CENTRES, 0.75, metric=metric).tolist() == [len(ids) for ids in held]
    tags = np.full(len(POINTS), -1)
    for row in reversed(range(len(held))):
        tags[held[row]] = row
    assert index.tag(CENTRES, 0.75, metric=metric).tolist() == tags.tolist()
    distances, _ = tree.query(CENTRES, 30, p=order)
    assert np.array_equal(index.nearest(CENTRES, 30, metric=metric)[0], distances)
    assert np.array_equal(index.kth(CENTRES, 30, metric=metric)[0], distances[:, -1])
    # One centre would take the quick way, which knows no options.
    assert index.count(CENTRES[0], 0.75, metric=metric) == len(held[0])
    assert index.list(CENTRES[0], 0.75, metric=metric).ids.tolist() == sorted(held[0])
    assert np.array_equal(index.nearest(CENTRES[0], 30, metric=metric)[0], distances[0])


@in_every_space
def test_displacements_lead_to_the_nearest_image(period):
    members = both(period)[0].list(CENTRES, 0.75, displacements=True, distances=True)
    gc.collect()
    for own in (members, members[::-3], pickle.loads(pickle.dumps(members))):
        assert np.array_equal(np.linalg.norm(own.displacements, axis=1), own.distances)
    rows, ids = members.pairs().T
    wanted = POINTS[ids] - CENTRES[rows]
    wanted -= period * np.round(wanted / period) if period else 0
    assert np.array_equal(members.displacements, wanted)
    assert np.array_equal(members[[5]].distances, members.distances[rows == 5])


def test_distances_on_the_globe_are_those_of_nearest():
    index = rf.Index(POINTS[:, :2] + [178, 60], lonlat=True)
    members = index.list([-179.9, 61], 5e4, distances=True)
    distances, ids = index.nearest([-179.9, 61], len(members.ids))
    assert np.array_equal(members.distances, distances[np.argsort(ids)])


def test_lists_have_only_what_was_asked_for():
    index = rf.Index(POINTS)
    plain, nothing = index.list(CENTRES, 0.5), index.list(CENTRES[:0], 1, displacements=True)
    assert plain.distances is plain.displacements is nothing.distances is None
    assert nothing.displacements.shape == (0, 3)
    assert set(plain.to_sparse().data) == {1}
    assert index.list([0.1] * 3, 0, distances=True).to_sparse().nnz == 0


def test_changing_the_matrix_leaves_the_list():
    members = rf.Index(POINTS).list(CENTRES, 0.5, distances=True, ordered=False)
    before, matrix = pickle.dumps(members), members.to_sparse()
    matrix.sort_indices()
    matrix.eliminate_zeros()
    assert pickle.dumps(members) == before


def test_a_matrix_without_copies_shares_the_lists_arrays():
    members = rf.Index(POINTS).list(CENTRES, 0.5, distances=True, ordered=False)
    copied, shared = members.to_sparse(), members.to_sparse(copy=False)
    assert np.shares_memory(shared.data, members.distances)
    assert np.shares_memory(shared.indices, members.ids)
    del members
    shared.check_format()
    copied.sort_indices()
    shared.sort_indices()
    for part in ("data", "indices", "indptr"):
        assert np.array_equal(getattr(shared, part), getattr(copied, part))


def test_scipy_is_imported_only_for_a_matrix():
    script = (
        "import sys, rangefold; rangefold.Index([[0, 0]]).list([0, 0], 1, distances=True);"
        "sys.exit('scipy' in sys.modules or 'pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_trie_has_a_tag_for_each_id():
    trie = rf.Index([[0, 0], [1, 1], [2, 2]], kind="trie")
    trie.remove([1])
    trie.insert([[0, 1]], ids=[4])
    assert trie.tag(rf.Boxes([[0, 1], [0, 0]], [[2, 2], [2, 2]])).tolist() == [1, -1, 0, -1, 0]
    assert rf.Index(POINTS[:0]).tag(CENTRES, 1).shape == (0,)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda i: i.count([1, 1], 1, metric="cosine"), "euclidean, manhattan, chebyshev"),
        (lambda i: i.count(rf.Boxes([[0, 0]], [[1, 1]]), metric="manhattan"), "ball"),
        (lambda i: rf.Index([[0, 0]], lonlat=True).nearest([0, 0], metric="manhattan"), "globe"),
        (lambda i: i.list([1, 1], 1, once=True), "around"),
        (lambda i: i.list(rf.Boxes([[0, 0]], [[1, 1]]), distances=True), "distance"),
        (lambda i: i.count([1, 1], 1, distances=True), r"list\(distances=True\)"),
        (lambda i: i.list([1, 1], 1, sorted=False), "once, ordered"),
        (lambda i: i.tag([1, 1], [[1, 2]]), "one radius"),
    ],
)
def test_what_cannot_be_combined_says_so(call, words):
    with pytest.raises((TypeError, ValueError, NotImplementedError), match=words):
        call(rf.Index(POINTS[:, :2]))
