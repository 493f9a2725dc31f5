"""What release 1.1 added to Python and a signature does not show: keywords, names and pickles."""

import math
import pickle
from pathlib import Path

import pytest

rf = pytest.importorskip("rangefold")

FOLDER = Path(__file__).parent / "1.1"
POINTS, WEIGHTS = [[0, 0], [3, 4], [1, 1], [9, 9]], [1, 2, 4, 8]
ORIGIN = [0, 0]


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def test_constants():
    angles = rf.DEGREE, rf.ARCMIN * 60, rf.ARCSEC * 3600
    assert angles == pytest.approx([111195.0802335329] * 3, rel=1e-14)
    assert {"count", "sum", "mean", "min", "max", "any"} <= set(rf.FOLDS)
    assert {"quartic", "tophat", "linear", "epanechnikov", "gaussian", "inverse"} <= set(rf.KERNELS)
    assert {"euclidean", "manhattan", "chebyshev"} <= set(rf.METRICS)
    assert {"ball", "cube", "box", "halfspace", "simplex", "polytope"} <= set(rf.SHAPES)
    assert {"polygon", "line", "near-polygon"} <= set(rf.SHAPES)
    assert issubclass(rf.InputWarning, UserWarning)


def test_keywords_of_folds():
    index = rf.Index(POINTS)
    assert index.count(ORIGIN, 4, metric="chebyshev") == 3
    assert index.sum(ORIGIN, 5, weights=WEIGHTS, by=list("baba")).tolist() == [2, 5]
    found = index.summary(ORIGIN, 2, of="count,std:w", weights={"w": WEIGHTS})
    assert found == {"count": 2, "std_w": pytest.approx(1.5)}


def test_keywords_of_lists():
    index = rf.Index(POINTS)
    members = index.list(radius=2, distances=True, displacements=True, once=True, ordered=False)
    assert (members.pairs().tolist(), members.id_limit) == ([[0, 2]], 4)
    assert members.distances.tolist() == [math.sqrt(2)]
    assert members.displacements.tolist() == [[1, 1]]


def test_results_of_analyses():
    index = rf.Index(POINTS)
    assert index.tag([[3, 4], [1, 1]], 4).tolist() == [1, 0, 0, -1]
    assert index.pairs(radius=[2, 5]).tolist() == [1, 2]
    clusters, core = index.cluster(4, 3)
    assert (clusters.tolist(), core.tolist()) == ([0, 0, 0, -1], [False, False, True, False])
    assert index.density(ORIGIN, 2, weights=WEIGHTS) == pytest.approx(1.5 / math.pi)


def test_a_saved_index_keeps_its_crs():
    assert rf.Index.open(FOLDER / "saved/projected.rf").crs == "EPSG:32633"


def test_pickled_ranges():
    index, own = rf.Index(POINTS), unpickled("additions")
    assert index.count(own["lines"], 2.5).tolist() == [2]
    assert index.count(own["overlapping parts"]).tolist() == [3]
    assert index.count(own["ranges of rows"]).tolist() == [2]
    assert index.count(own["ranges near a polygon"]).tolist() == [3]


def test_pickled_results_and_labels():
    own = unpickled("additions")
    assert own["categories"].values.tolist() == ["elm", "oak"]
    assert rf.Index(POINTS).count(ORIGIN, 5, by=own["categories"]).tolist() == [1, 2]
    members = own["members"]
    assert (members.pairs().tolist(), members.id_limit) == ([[0, 1]], 4)
    assert (members.distances.tolist(), members.displacements.tolist()) == ([1], [[0, 1]])
    assert (type(own["warning"]), str(own["warning"])) == (rf.InputWarning, "a note")


def test_pickled_layers():
    own = unpickled("additions")
    points = own["layer of points"]
    assert (points.crs, points["w"].tolist()) == ("EPSG:32633", WEIGHTS)
    assert rf.Index(points).count(radius=2).tolist() == [2, 1, 2, 1]
    assert rf.Index(POINTS).count(own["layer of polygons"]).tolist() == [2]


def test_pickled_indexes():
    own = unpickled("additions")
    projected = own["index with a crs"]
    assert (projected.crs, projected.sum([500000, 4000000], 5)) == ("EPSG:32633", 7)
    # Its table had the latitude first, so bare centres are in doubt, and get a note.
    with pytest.warns(rf.InputWarning):
        assert own["index with swapped axes"].count([10, 50], 1000) == 1


def test_pickled_trees():
    tree, periodic = unpickled("trees")
    assert (tree.n, tree.m, tree.leafsize, tree.boxsize) == (4, 2, 3, None)
    assert (tree.data.tolist(), tree.mins.tolist(), tree.maxes.tolist()) == (POINTS, [0, 0], [9, 9])
    assert sorted(tree.indices) == [0, 1, 2, 3]
    assert tree.query([3, 3]) == (1, 1)
    assert periodic.query_pairs(2) == {(0, 2), (0, 3)}


# Any scikit-learn but the one that made a pickle warns of it.
@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_pickled_transformers():
    pytest.importorskip("sklearn")
    nearest, within = unpickled("transformers")
    assert nearest.transform([[3, 3]]).toarray().tolist() == [[0, 1, 4, 0]]
    assert within.transform([ORIGIN]).toarray().tolist() == [[1, 0, 1, 0]]
    assert (nearest.tree_.n, nearest.n_samples_fit_, nearest.n_features_in_) == (4, 4, 2)
    assert (nearest.effective_metric_, nearest.effective_metric_params_) == ("manhattan", {})
